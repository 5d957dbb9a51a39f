//! Lending sparse and factored tensors to the solver.

use hoscf::{
    Complex32, CpTensor, Layout, Scalar, SparseIndex, SparseTensor, Tensor, TensorTrain,
    TuckerTensor,
};
use hoscf_request::Operand;
use numpy::{
    Element, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods,
};
use pyo3::prelude::*;

use crate::error::bad_input;

/// What `_stored.parts` returned.
#[derive(FromPyObject)]
pub struct Parts<'py> {
    kind: String,
    arrays: Vec<Bound<'py, PyAny>>,
    shape: Vec<usize>,
    indices: Vec<Bound<'py, PyAny>>,
}

impl<'py> Parts<'py> {
    pub fn lend<R>(&self, job: impl FnOnce(&Operand) -> PyResult<R>) -> PyResult<R> {
        use Operand as O;
        let kind = self.kind.as_str();
        match kind {
            "sparse" if self.holds::<f64>() => self.sparse(|listed| job(&O::SparseF64(listed))),
            "sparse" if self.holds::<f32>() => self.sparse(|listed| job(&O::SparseF32(listed))),
            "sparse" if self.holds::<Complex32>() => {
                self.sparse(|listed| job(&O::SparseC32(listed)))
            }
            "sparse" => self.sparse(|listed| job(&O::SparseC64(listed))),
            "edges" if self.holds::<f64>() => {
                self.sparse(|listed| job(&O::SparseF64(listed).into_edges().map_err(bad_input)?))
            }
            "edges" => {
                self.sparse(|listed| job(&O::SparseC64(listed).into_edges().map_err(bad_input)?))
            }
            _ if self.holds::<f64>() => {
                job(&factored(kind, &self.arrays()?, O::CpF64, O::TuckerF64, O::TrainF64)?)
            }
            _ => job(&factored(kind, &self.arrays()?, O::CpC64, O::TuckerC64, O::TrainC64)?),
        }
    }

    fn holds<T: Element>(&self) -> bool {
        self.arrays.iter().all(|array| array.is_instance_of::<PyArrayDyn<T>>())
    }

    fn arrays<T: Element>(&self) -> PyResult<Vec<PyReadonlyArrayDyn<'py, T>>> {
        self.arrays.iter().map(|array| Ok(array.cast::<PyArrayDyn<T>>()?.try_readonly()?)).collect()
    }

    fn sparse<T: Scalar + Element, R>(
        &self,
        job: impl FnOnce(SparseTensor<T>) -> PyResult<R>,
    ) -> PyResult<R> {
        if self.counts_in::<i64>() {
            self.listed::<T, i64, R>(job)
        } else if self.counts_in::<i32>() {
            self.listed::<T, i32, R>(job)
        } else if self.counts_in::<u32>() {
            self.listed::<T, u32, R>(job)
        } else {
            self.listed::<T, u64, R>(job)
        }
    }

    fn counts_in<I: Element>(&self) -> bool {
        self.indices.iter().all(|row| row.is_instance_of::<PyArray1<I>>())
    }

    fn listed<T: Scalar + Element, I: SparseIndex + Element, R>(
        &self,
        job: impl FnOnce(SparseTensor<T>) -> PyResult<R>,
    ) -> PyResult<R> {
        let rows = self.indices.iter().map(|row| Ok(row.cast::<PyArray1<I>>()?.try_readonly()?));
        let rows = rows.collect::<PyResult<Vec<_>>>()?;
        let rows = rows.iter().map(|row| row.as_slice()).collect::<Result<Vec<_>, _>>()?;
        let arrays = self.arrays::<T>()?;
        let values = arrays.first().map_or(Ok(&[][..]), |values| values.as_slice())?;
        job(SparseTensor::new(&self.shape, &rows, values).map_err(bad_input)?)
    }
}

/// The weights or the core come first in `arrays`.
fn factored<'a, T: Scalar + Element>(
    kind: &str,
    arrays: &'a [PyReadonlyArrayDyn<T>],
    cp: fn(CpTensor<'a, T>) -> Operand<'a>,
    tucker: fn(TuckerTensor<'a, T>) -> Operand<'a>,
    train: fn(TensorTrain<'a, T>) -> Operand<'a>,
) -> PyResult<Operand<'a>> {
    let part = |array: &'a PyReadonlyArrayDyn<T>| {
        let layout = if array.is_c_contiguous() { Layout::C } else { Layout::Fortran };
        let tensor = Tensor::new(array.as_slice()?, array.shape(), layout);
        tensor.map_err(|error| bad_input(format!("a part of the tensor is no array: {error}")))
    };
    let parts = |arrays: &'a [_]| arrays.iter().map(part).collect::<PyResult<Vec<_>>>();
    match (kind, arrays) {
        ("cp", [weights, factors @ ..]) => {
            CpTensor::new(weights.as_slice()?, parts(factors)?).map(cp)
        }
        ("tucker", [core, factors @ ..]) => {
            TuckerTensor::new(part(core)?, parts(factors)?).map(tucker)
        }
        _ => TensorTrain::new(parts(arrays)?).map(train),
    }
    .map_err(bad_input)
}
