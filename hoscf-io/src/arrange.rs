//! Turns a tensor as its file holds it into the one that was asked for.

use crate::error::{Error, Result};
use crate::reshape::{hint, reshape};
use crate::sparse::made_dense;
use crate::table::fixed_column;
use crate::{Format, Input, ReadOptions, SparseArray, Storage, Stored};

pub(crate) fn arrange(mut input: Input, options: &ReadOptions) -> Result<Input> {
    // A share of the rows shows too little, and chosen modes are meant.
    if let (Stored::Sparse(array), None, []) = (&input.stored, options.share, &*options.table.modes)
        && (input.format == Format::Table || input.labels.iter().any(|mode| mode.name().is_some()))
        && let Some(remark) = fixed_column(array, &input.labels)
    {
        input.doubt(remark);
    }
    if let Some(shape) = &options.shape {
        input = reshape(input, shape, options.allowance())?;
    } else if input.labels.iter().all(|mode| mode.list().is_none() || input.format == Format::Grid)
    {
        input.notes.extend(hint(input.stored.shape()));
    }
    input.stored = match input.stored {
        Stored::Sparse(array) => sparse(array, options, &mut input.notes)?,
        Stored::Edges(_) if options.absent || options.share.is_some() => {
            return Err(Error::Unsupported("--edges cannot be used with --absent or --mpi".into()));
        }
        Stored::Edges(edges) if options.storage == Storage::Dense => {
            Stored::Dense(edges.to_symmetric_dense(options.allowance())?)
        }
        _ if options.absent => {
            let cause = "--absent needs a file that lists entries, but this one is a dense array";
            return Err(Error::Unsupported(format!("{cause}; mark unknown entries by NaN")));
        }
        _ if options.share.is_some() => {
            let cause = "--mpi needs a .npy or a sparse file; save the tensor with numpy.save";
            return Err(Error::NotInPlace(cause.into()));
        }
        Stored::Dense(data) if options.storage == Storage::Sparse => {
            Stored::Sparse(SparseArray::from_dense(&data, options.allowance())?)
        }
        dense => dense,
    };
    Ok(input)
}

fn sparse(
    mut array: SparseArray,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Stored> {
    array.incomplete |= options.absent;
    let stays_sparse = match options.storage {
        Storage::Auto if options.share.is_some() => true,
        Storage::Auto => array.incomplete || array.is_smaller_than_dense(),
        Storage::Sparse => true,
        Storage::Dense if options.share.is_some() => {
            let cause = "--mpi keeps a sparse file sparse; leave out --storage dense";
            return Err(Error::Unsupported(cause.into()));
        }
        Storage::Dense => false,
    };
    if stays_sparse {
        return Ok(Stored::Sparse(array));
    }
    notes.push(match array.incomplete {
        true => format!("made dense from {} given entries; all others are NaN", array.count()),
        false => made_dense(array.count()),
    });
    Ok(Stored::Dense(array.to_dense(options.allowance())?))
}
