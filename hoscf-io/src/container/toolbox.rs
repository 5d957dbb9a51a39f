//! The Tensor Toolbox's `tensor` and `sptensor` objects, in any MATLAB format.

use hoscf_traits::{MAX_ORDER, ShapeError, entry_count};

use super::{Kind, Node, Store};
use crate::ReadOptions;
use crate::error::{Error, Result, dimensions};
use crate::loaded::Dense;
use crate::sparse::{Scatter, made_dense};

struct Field<'a> {
    key: usize,
    shape: &'a [usize],
    count: usize,
}

fn field<'a>(fields: &'a [Node], name: &str) -> Result<Field<'a>> {
    match fields.iter().find(|field| field.name == name) {
        Some(Node { kind: Kind::Numbers(key), shape, .. }) => {
            let count = shape.iter().fold(1, |count: usize, &n| count.saturating_mul(n));
            Ok(Field { key: *key, shape, count })
        }
        // Callers load no field without entries, so this key is never used.
        Some(Node { kind: Kind::Empty, shape, .. }) => Ok(Field { key: 0, shape, count: 0 }),
        _ => Err(damaged(format!("it has no numeric field '{name}'"))),
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed("the Tensor Toolbox object", cause)
}

/// The field `size` decides, since MATLAB drops trailing modes of length one from `data`.
pub(super) fn shape(
    store: &mut dyn Store,
    fields: &[Node],
    options: &ReadOptions,
) -> Result<Vec<usize>> {
    let size = field(fields, "size")?;
    match size.count {
        0 => return Ok(vec![0]),
        1..=MAX_ORDER => {}
        order => return Err(ShapeError::TooManyModes(order).into()),
    }
    let lengths = store.load(size.key, options)?.values;
    let shape: Option<_> = (0..lengths.count()).map(|mode| lengths.whole(mode)).collect();
    shape.ok_or_else(|| damaged("its size is not a list of whole numbers"))
}

pub(super) fn dense(
    store: &mut dyn Store,
    fields: &[Node],
    shape: &[usize],
    options: &ReadOptions,
) -> Result<Dense> {
    let data = field(fields, "data")?;
    entry_count(shape)?;
    if !shape.iter().filter(|&&n| n != 1).eq(data.shape.iter().filter(|&&n| n != 1)) {
        let (size, data) = (dimensions(shape), dimensions(data.shape));
        return Err(damaged(format!("its size is {size}, but its data is {data}")));
    }
    let mut dense = Dense { shape: shape.to_vec(), ..store.load(data.key, options)? };
    dense.notes.push("a Tensor Toolbox tensor".into());
    Ok(dense)
}

pub(super) fn sparse(
    store: &mut dyn Store,
    fields: &[Node],
    shape: &[usize],
    options: &ReadOptions,
) -> Result<Dense> {
    let (subs, vals) = (field(fields, "subs")?, field(fields, "vals")?);
    let given = vals.count;
    let notes = vec![format!("a Tensor Toolbox sptensor, {}", made_dense(given))];
    if given == 0 && subs.count == 0 {
        let dtype = crate::Dtype::of(false, options.complex);
        let zeros = Scatter::new(shape, dtype, options.allowance())?.finish();
        return Ok(Dense { notes, ..Dense::fortran(zeros, shape, "float64") });
    }
    if subs.shape != [given, shape.len()] || given == 0 {
        let (subs, order) = (dimensions(subs.shape), shape.len());
        return Err(damaged(format!("subs is {subs}, for {given} values and {order} modes")));
    }
    let subs = store.load(subs.key, &options.clone().complex(false))?.values;
    let vals = store.load(vals.key, options)?;
    let mut dense = Scatter::new(shape, vals.values.dtype(), options.allowance())?;
    let mut index = vec![0; shape.len()];
    for row in 0..given {
        let in_row = |cause: &str| damaged(format!("row {} of subs: {cause}", row + 1));
        for (mode, i) in index.iter_mut().enumerate() {
            *i = subs.whole(mode * given + row).ok_or_else(|| in_row("not a valid index"))?;
        }
        let placed = dense.put(&index, 1, vals.values.get(row));
        placed.map_err(|problem| in_row(&dense.explain(problem, &index, 1)))?;
    }
    Ok(Dense { notes, ..Dense::fortran(dense.finish(), shape, vals.stored_type) })
}
