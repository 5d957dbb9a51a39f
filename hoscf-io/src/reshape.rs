//! Gives a tensor another shape, taking its entries in C order.

use hoscf_traits::{Layout, Scalar, entry_count};

use crate::dense::Dense;
use crate::error::{Error, Result, dimensions};
use crate::memory::Allowance;
use crate::sparse::check_shape;
use crate::values::Values;
use crate::{Array, Data, Dtype, Input, SparseArray, Stored};

pub(crate) fn reshape(mut input: Input, shape: &[usize], allowance: Allowance) -> Result<Input> {
    let old = input.stored.shape().to_vec();
    if old == shape {
        return Ok(input);
    }
    let (from, to) = (dimensions(&old), dimensions(shape));
    let count = |shape: &[usize]| shape.iter().try_fold(1, |n, &i| u128::checked_mul(n, i as u128));
    if count(&old).is_none() || count(&old) != count(shape) {
        let cause =
            format!("--shape {to} does not have as many entries as the tensor, which is {from}");
        return Err(Error::Unsupported(cause));
    }
    input.stored = match input.stored {
        Stored::Sparse(array) => Stored::Sparse(sparse(array, shape, allowance)?),
        Stored::Dense(data) => Stored::Dense(dense(data, shape, allowance)?),
        Stored::Narrow(_) | Stored::Edges(_) => {
            return Err(Error::Unsupported(
                "a narrow array or a list of edges is not reshaped".into(),
            ));
        }
    };
    input.labels.clear();
    input.notes.push(format!("reshaped from {from} to {to}, the last index running fastest"));
    Ok(input)
}

fn sparse(old: SparseArray, shape: &[usize], allowance: Allowance) -> Result<SparseArray> {
    check_shape(shape)?;
    let mut indices =
        SparseArray::with_capacity(shape, old.dtype(), old.count(), allowance)?.indices;
    for entry in 0..old.count() {
        let modes = old.indices.iter().zip(&old.shape);
        let mut offset = modes.fold(0, |at, (list, &n)| at * n as u128 + u128::from(list[entry]));
        for (list, &length) in indices.iter_mut().zip(shape).rev() {
            list.push((offset % length as u128) as u32);
            offset /= length as u128;
        }
    }
    Ok(SparseArray { shape: shape.to_vec(), indices, ..old })
}

fn dense(data: Data, shape: &[usize], allowance: Allowance) -> Result<Data> {
    entry_count(shape)?;
    let dtype = data.dtype();
    match data {
        Data::F32(array) => in_c_order(array, Data::F32, shape, dtype, allowance),
        Data::F64(array) => in_c_order(array, Data::F64, shape, dtype, allowance),
        Data::C32(array) => in_c_order(array, Data::C32, shape, dtype, allowance),
        Data::C64(array) => in_c_order(array, Data::C64, shape, dtype, allowance),
    }
}

/// Only an array in Fortran order with several long modes is copied.
fn in_c_order<T: Scalar>(
    array: Array<T>,
    wrap: fn(Array<T>) -> Data,
    shape: &[usize],
    dtype: Dtype,
    allowance: Allowance,
) -> Result<Data> {
    let old = array.shape();
    if array.layout() == Layout::C || old.iter().filter(|&&length| length > 1).count() < 2 {
        return Ok(wrap(array.viewed_as(shape.to_vec(), Layout::C)));
    }
    let allowance = allowance.advising("--shape copies an array that is in Fortran order");
    let mut values = Values::zeroed(array.entries().len(), dtype, allowance)?;
    let reordered: &mut [T] = bytemuck::cast_slice_mut(values.bytes_mut());
    for_each_in_c_order(&array, |place, entry| reordered[place] = entry);
    Ok(Dense { layout: Layout::C, ..Dense::fortran(values, shape, "") }.into_data())
}

/// Calls `take` with each entry, and the place that it has in C order.
pub(crate) fn for_each_in_c_order<T: Scalar>(array: &Array<T>, mut take: impl FnMut(usize, T)) {
    let reversed = if array.layout() == Layout::C { &[] } else { array.shape() };
    for (offset, &entry) in array.entries().iter().enumerate() {
        let next = |(place, rest): (usize, usize), &length: &usize| {
            (place * length + rest % length, rest / length)
        };
        let (place, rest) = reversed.iter().fold((0, offset), next);
        take(place + rest, entry);
    }
}

/// A vector of 2ⁿ entries is most often the state of n qubits, which is a tensor of order n.
pub(crate) fn hint(shape: &[usize]) -> Option<String> {
    let mut long = shape.iter().filter(|&&length| length > 1);
    let length = long.next().filter(|length| length.is_power_of_two() && long.next().is_none())?;
    let qubits = Some(length.ilog2()).filter(|&count| count > 1)?;
    Some(format!(
        "if these {length} numbers are the state of {qubits} qubits, use --shape 2^{qubits}"
    ))
}
