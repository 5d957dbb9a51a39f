//! From sparse storage to dense, and back.

use hoscf_traits::{Complex64, Layout, Scalar, entry_count};

use super::{SparseArray, entry_size, with_values};
use crate::dense::Dense;
use crate::error::Result;
use crate::memory::Allowance;
use crate::values::Values;
use crate::{Array, Data, Dtype};

pub(crate) fn made_dense(given: usize) -> String {
    format!("made dense from {given} given entries; all others are 0")
}

impl SparseArray {
    fn dense_size(&self) -> u128 {
        let size = self.dtype().size() as u128;
        self.shape.iter().fold(size, |size, &length| size.saturating_mul(length as u128))
    }

    pub(crate) fn is_smaller_than_dense(&self) -> bool {
        (self.count() as u128 * entry_size(self.shape.len(), self.dtype()) as u128)
            < self.dense_size()
    }

    /// In Fortran order. Entries that are unknown become NaN.
    pub(crate) fn to_dense(&self, allowance: Allowance) -> Result<Data> {
        Ok(Dense::fortran(self.dense_values(allowance)?, &self.shape, "").into_data())
    }

    /// Each entry, whose indices must ascend, at every permutation of them.
    pub(crate) fn to_symmetric_dense(&self, allowance: Allowance) -> Result<Data> {
        let (mut values, nodes) = (self.dense_values(allowance)?, self.shape[0]);
        let mut index = vec![0; self.shape.len()];
        for offset in 0..values.count() {
            index.iter_mut().fold(offset, |rest, i| {
                *i = rest % nodes;
                rest / nodes
            });
            index.sort_unstable();
            values.set(offset, values.get(index.iter().rfold(0, |at, i| at * nodes + i)));
        }
        Ok(Dense::fortran(values, &self.shape, "").into_data())
    }

    pub(crate) fn dense_values(&self, allowance: Allowance) -> Result<Values> {
        let allowance =
            allowance.advising("that is with its zeros, which --storage sparse leaves out");
        allowance.admit(self.dense_size())?;
        let mut values = Values::zeroed(entry_count(&self.shape)?, self.dtype(), allowance)?;
        with_values!(&self.values, |list| self.scatter(list, &mut values));
        Ok(values)
    }

    fn scatter<T: Scalar>(&self, listed: &[T], dense: &mut Values) {
        let dense: &mut [T] = bytemuck::cast_slice_mut(dense.bytes_mut());
        if self.incomplete {
            dense.fill(T::from_parts(f64::NAN, 0.0));
        }
        for (entry, &value) in listed.iter().enumerate() {
            let modes = self.indices.iter().zip(&self.shape).rev();
            let offset = modes.fold(0, |at, (list, length)| at * length + list[entry] as usize);
            dense[offset] = value;
        }
    }

    /// Lists the entries that are not zero.
    pub(crate) fn from_dense(data: &Data, allowance: Allowance) -> Result<Self> {
        match data {
            Data::F32(array) => Self::gather(array, Dtype::F32, allowance),
            Data::F64(array) => Self::gather(array, Dtype::F64, allowance),
            Data::C32(array) => Self::gather(array, Dtype::C32, allowance),
            Data::C64(array) => Self::gather(array, Dtype::C64, allowance),
        }
    }

    fn gather<T: Scalar>(array: &Array<T>, dtype: Dtype, allowance: Allowance) -> Result<Self> {
        let shape = array.shape();
        let listed = || array.entries().iter().enumerate().filter(|(_, value)| !value.is_zero());
        let mut sparse = Self::with_capacity(shape, dtype, listed().count(), allowance)?;
        let mut fastest_first: Vec<_> = (0..shape.len()).collect();
        if array.layout() == Layout::C {
            fastest_first.reverse();
        }
        for (mut offset, value) in listed() {
            for &mode in &fastest_first {
                sparse.indices[mode].push((offset % shape[mode]) as u32);
                offset /= shape[mode];
            }
            let value: Complex64 = value.cast();
            with_values!(&mut sparse.values, |list| list.push(value.cast()));
        }
        Ok(sparse)
    }
}
