//! Python's functions as an implicit tensor.

use std::marker::PhantomData;

use hoscf::{Complex32, Complex64, Implicit, ImplicitTensor, ProductError, Scalar};
use hoscf_request::Operand;
use numpy::{Element, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

/// What `_implicit.functions` returned. Its functions take and return flat arrays of the `dtype`.
#[derive(FromPyObject)]
pub struct Functions {
    dtype: String,
    shape: Vec<usize>,
    norm: Option<f64>,
    product: Py<PyAny>,
    products: Option<Py<PyAny>>,
    derivative: Option<Py<PyAny>>,
}

impl Functions {
    pub fn lend<R>(&self, job: impl FnOnce(&Operand) -> R) -> R {
        let (f32s, f64s) = (self.typed::<f32>(), self.typed::<f64>());
        let (c32s, c64s) = (self.typed::<Complex32>(), self.typed::<Complex64>());
        job(&match self.dtype.as_str() {
            "float32" => Operand::ImplicitF32(ImplicitTensor::new(&f32s)),
            "complex64" => Operand::ImplicitC32(ImplicitTensor::new(&c32s)),
            "complex128" => Operand::ImplicitC64(ImplicitTensor::new(&c64s)),
            _ => Operand::ImplicitF64(ImplicitTensor::new(&f64s)),
        })
    }

    fn typed<T>(&self) -> Typed<'_, T> {
        Typed(self, PhantomData)
    }
}

struct Typed<'a, T>(&'a Functions, PhantomData<T>);

/// Does `call` with the GIL. A daemon thread finds the interpreter gone at exit.
fn attached<R>(call: impl FnOnce(Python<'_>) -> PyResult<R>) -> Result<R, ProductError> {
    Ok(Python::try_attach(call).ok_or("Python is shutting down")??)
}

/// Copies, so that the user may keep or change them.
fn arrays<'py, T: Element>(py: Python<'py>, parts: &[&[T]]) -> Vec<Bound<'py, PyArray1<T>>> {
    parts.iter().map(|part| PyArray1::from_slice(py, part)).collect()
}

fn entries<T: Element + Copy>(array: Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    Ok(array.extract::<PyReadonlyArray1<T>>()?.as_slice()?.to_vec())
}

impl<T: Scalar + Element> Implicit for Typed<'_, T> {
    type Scalar = T;

    fn shape(&self) -> Vec<usize> {
        self.0.shape.clone()
    }

    fn norm(&self) -> Option<f64> {
        self.0.norm
    }

    fn product(&self, vectors: &[&[T]], mode: usize) -> Result<Vec<T>, ProductError> {
        attached(|py| entries(self.0.product.bind(py).call1((arrays(py, vectors), mode))?))
    }

    fn products(
        &self,
        matrices: &[&[T]],
        width: usize,
        mode: usize,
    ) -> Result<Option<Vec<T>>, ProductError> {
        let Some(products) = &self.0.products else { return Ok(None) };
        attached(|py| {
            entries(products.bind(py).call1((arrays(py, matrices), width, mode))?).map(Some)
        })
    }

    fn derivative(
        &self,
        vectors: &[&[T]],
        directions: &[&[T]],
    ) -> Result<Option<Vec<Vec<T>>>, ProductError> {
        let Some(derivative) = &self.0.derivative else { return Ok(None) };
        attached(|py| {
            let parts = derivative.bind(py).call1((arrays(py, vectors), arrays(py, directions)))?;
            parts.try_iter()?.map(|part| entries(part?)).collect::<PyResult<_>>().map(Some)
        })
    }
}
