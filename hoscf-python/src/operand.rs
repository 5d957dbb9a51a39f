//! Lending Python's arrays to the solver.

use hoscf::{Layout, NarrowTensor, Scalar, ShapeError, Tensor};
use hoscf_request::Operand;
use numpy::{Element, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::error::bad_input;
use crate::implicit::Functions;
use crate::stored::Parts;

/// Does `job` on what `_arrays.as_tensor` returned: a contiguous, aligned array in native byte
/// order, or the name of a 16-bit type and such an array of its bits, or a tensor's [`Parts`] or
/// [`Functions`].
pub fn lend<R>(
    tensor: &Bound<'_, PyAny>,
    job: impl FnOnce(&Operand) -> PyResult<R>,
) -> PyResult<R> {
    if let Ok(array) = tensor.cast() {
        dense(array, |tensor| job(&Operand::F64(tensor)))
    } else if let Ok(array) = tensor.cast() {
        dense(array, |tensor| job(&Operand::F32(tensor)))
    } else if let Ok(array) = tensor.cast() {
        dense(array, |tensor| job(&Operand::C64(tensor)))
    } else if let Ok(array) = tensor.cast() {
        dense(array, |tensor| job(&Operand::C32(tensor)))
    } else if let Ok(array) = tensor.cast() {
        narrow(array, |a, shape, layout| NarrowTensor::from_u8(a, shape, layout), job)
    } else if let Ok(array) = tensor.cast() {
        narrow(array, |a, shape, layout| NarrowTensor::from_i8(a, shape, layout), job)
    } else if let Ok(array) = tensor.cast() {
        narrow(array, |a, shape, layout| NarrowTensor::from_u16(a, shape, layout), job)
    } else if let Ok(array) = tensor.cast() {
        narrow(array, |a, shape, layout| NarrowTensor::from_i16(a, shape, layout), job)
    } else if tensor.hasattr("product")? {
        tensor.extract::<Functions>()?.lend(job)
    } else if tensor.hasattr("kind")? {
        tensor.extract::<Parts>()?.lend(job)
    } else {
        let (name, bits): (String, Bound<'_, PyArrayDyn<u16>>) = tensor.extract()?;
        let borrow: Borrow<u16> = match &name[..] {
            "float16" => |a, shape, layout| NarrowTensor::from_f16_bits(a, shape, layout),
            _ => |a, shape, layout| NarrowTensor::from_bf16_bits(a, shape, layout),
        };
        narrow(&bits, borrow, job)
    }
}

fn dense<T: Scalar + Element, R>(
    array: &Bound<'_, PyArrayDyn<T>>,
    job: impl FnOnce(Tensor<T>) -> PyResult<R>,
) -> PyResult<R> {
    let array = array.try_readonly()?;
    job(Tensor::new(array.as_slice()?, array.shape(), layout(&array)).map_err(bad_input)?)
}

type Borrow<T> = for<'a> fn(&'a [T], &[usize], Layout) -> Result<NarrowTensor<'a>, ShapeError>;

fn narrow<T: Element, R>(
    array: &Bound<'_, PyArrayDyn<T>>,
    borrow: Borrow<T>,
    job: impl FnOnce(&Operand) -> PyResult<R>,
) -> PyResult<R> {
    let array = array.try_readonly()?;
    let tensor = borrow(array.as_slice()?, array.shape(), layout(&array));
    job(&Operand::Narrow(tensor.map_err(bad_input)?))
}

fn layout<T: Element>(array: &Bound<'_, PyArrayDyn<T>>) -> Layout {
    if array.is_c_contiguous() { Layout::C } else { Layout::Fortran }
}
