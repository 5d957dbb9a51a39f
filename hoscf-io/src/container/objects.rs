//! The MATLAB objects that stand for one array: the Tensor Toolbox's `tensor` and `sptensor`, and
//! the PLS Toolbox's `dataset`.

use hoscf_traits::{MAX_ORDER, ShapeError, entry_count};

use super::{Kind, List, Node, Parsed, Store, expect_modes, product};
use crate::dense::Dense;
use crate::error::{Error, Result, dimensions, printable};
use crate::sparse::Gathering;
use crate::values::Values;
use crate::{Dtype, ReadOptions, SparseArray};

/// A numeric property. An empty one has no key.
#[derive(Clone, Copy)]
struct Property<'a> {
    key: Option<usize>,
    shape: &'a [usize],
}

enum Known<'a> {
    Tensor { size: Property<'a>, data: Property<'a> },
    SparseTensor { size: Property<'a>, subs: Property<'a>, vals: Property<'a> },
    Dataset { data: Property<'a> },
}

/// Other classes go by the same names, so the properties must match too.
fn known<'a>(class: &str, properties: &'a [Node]) -> Option<Known<'a>> {
    let numeric = |name: &str| {
        let Node { kind, shape, .. } = properties.iter().find(|node| node.name == name)?;
        match *kind {
            Kind::Numbers(key) => {
                Some(Property { key: (product(shape) > 0).then_some(key), shape })
            }
            Kind::Empty => Some(Property { key: None, shape }),
            _ => None,
        }
    };
    Some(match class {
        "tensor" => Known::Tensor { size: numeric("size")?, data: numeric("data")? },
        "sptensor" => {
            let (subs, vals) = (numeric("subs")?, numeric("vals")?);
            Known::SparseTensor { size: numeric("size")?, subs, vals }
        }
        "dataset" => Known::Dataset { data: numeric("data")? },
        _ => return None,
    })
}

/// The shape of the array that the object stands for, if it stands for one.
pub(super) fn shape(
    store: &mut dyn Store,
    class: &str,
    properties: &[Node],
    options: &ReadOptions,
) -> Result<Option<Vec<usize>>> {
    let shape = |known| match known {
        Known::Tensor { size, .. } | Known::SparseTensor { size, .. } => {
            size.lengths(store, options)
        }
        Known::Dataset { data } => Ok(data.shape.to_vec()),
    };
    known(class, properties).map(shape).transpose()
}

pub(super) fn load(
    store: &mut dyn Store,
    class: &str,
    properties: &[Node],
    options: &ReadOptions,
) -> Result<Option<Parsed>> {
    let load = |known| match known {
        Known::Tensor { size, data } => dense(&size.lengths(store, options)?, data, store, options),
        Known::SparseTensor { size, subs, vals } => {
            let incomplete = is_incomplete(properties)?;
            if incomplete {
                options.expect_missing("the sptensor is incomplete")?;
            }
            let shape = size.lengths(store, options)?;
            let (mut array, stored_type) = sparse(&shape, subs, vals, store, options)?;
            array.incomplete = incomplete;
            Ok(Parsed::sparse(array, stored_type, "a Tensor Toolbox sptensor"))
        }
        Known::Dataset { data } => Ok(data
            .load(store, options)?
            .noting("a PLS dataset, read whole, even what its field `include` leaves out")),
    };
    known(class, properties).map(load).transpose()
}

impl Property<'_> {
    fn load(self, store: &mut dyn Store, options: &ReadOptions) -> Result<Parsed> {
        store.load(self.key.ok_or(ShapeError::EmptyMode(0))?, options)
    }

    fn numbers(self, store: &mut dyn Store, options: &ReadOptions) -> Result<(List, String)> {
        store.numbers(self.key.ok_or(ShapeError::EmptyMode(0))?, options)
    }

    fn indices(self, store: &mut dyn Store, options: &ReadOptions) -> Result<Values> {
        let options = &options.for_indices();
        Ok(self.load(store, options)?.into_dense(options)?.values)
    }

    /// The property `size` decides, since MATLAB drops trailing modes of length one from `data`.
    fn lengths(self, store: &mut dyn Store, options: &ReadOptions) -> Result<Vec<usize>> {
        match product(self.shape) {
            0 => return Ok(vec![0]),
            1..=MAX_ORDER => {}
            order => return Err(ShapeError::TooManyModes(order).into()),
        }
        let lengths = self.indices(store, options)?;
        let shape: Option<_> = (0..lengths.count()).map(|mode| lengths.whole(mode)).collect();
        shape.ok_or_else(|| damaged("its size is not a list of whole numbers"))
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed("the Tensor Toolbox object", cause)
}

fn dense(
    shape: &[usize],
    data: Property<'_>,
    store: &mut dyn Store,
    options: &ReadOptions,
) -> Result<Parsed> {
    entry_count(shape)?;
    if !shape.iter().filter(|&&n| n != 1).eq(data.shape.iter().filter(|&&n| n != 1)) {
        let (size, data) = (dimensions(shape), dimensions(data.shape));
        return Err(damaged(format!("its size is {size}, but its data is {data}")));
    }
    let dense = Dense { shape: shape.to_vec(), ..data.load(store, options)?.into_dense(options)? };
    Ok(Parsed::Dense(dense).noting("a Tensor Toolbox tensor"))
}

/// Whether the entries that an `sptensor` does not list are unknown. Older ones have no `type`.
fn is_incomplete(properties: &[Node]) -> Result<bool> {
    match properties.iter().find(|node| node.name == "type").map(|node| &node.kind) {
        None => Ok(false),
        Some(Kind::Text(Some(word))) => match word.as_str() {
            "sparse" => Ok(false),
            "incomplete" => Ok(true),
            _ => Err(damaged(format!("its type '{}' is unknown", printable(word)))),
        },
        Some(_) => Err(damaged("its type is neither 'sparse' nor 'incomplete'")),
    }
}

fn sparse(
    shape: &[usize],
    subs: Property<'_>,
    vals: Property<'_>,
    store: &mut dyn Store,
    options: &ReadOptions,
) -> Result<(SparseArray, String)> {
    expect_modes(shape)?;
    let (given, allowance) = (product(vals.shape), options.allowance());
    if given == 0 && subs.key.is_none() {
        let dtype = Dtype::of(false, options.complex);
        return Ok((SparseArray::with_capacity(shape, dtype, 0, allowance)?, "float64".into()));
    }
    if subs.shape != [given, shape.len()] {
        let (subs, order) = (dimensions(subs.shape), shape.len());
        return Err(damaged(format!("subs is {subs}, for {given} values and {order} modes")));
    }
    let (subs, _) = subs.numbers(store, &options.for_indices())?;
    let (mut vals, stored_type) = vals.numbers(store, &options.clone().narrow(false))?;
    let mut found = Gathering::new(shape, vals.dtype(), given, options)?;
    let mut columns: Vec<_> = shape.iter().map(|_| subs.again()).collect();
    let in_row = |row: usize, cause: &str| damaged(format!("row {} of subs: {cause}", row + 1));
    let mut index = vec![0; shape.len()];
    for row in 0..given {
        for (mode, (i, column)) in index.iter_mut().zip(&mut columns).enumerate() {
            *i = column
                .whole(mode * given + row)?
                .ok_or_else(|| in_row(row, "not a valid index"))?;
        }
        found.push(&index, 1, vals.get(row)?, |cause| in_row(row, &cause))?;
    }
    drop((subs, columns, vals));
    let array = found.array;
    if let Some(entry) = array.first_repeat(allowance)? {
        let index: Vec<_> = array.coordinates(entry).iter().map(|index| index + 1).collect();
        let cause = format!("the coordinates {index:?} are repeated");
        return Err(if options.share.is_some() { damaged(cause) } else { in_row(entry, &cause) });
    }
    Ok((array, stored_type))
}
