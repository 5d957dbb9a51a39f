//! ndarray's arrays as tensors.

use hoscf_traits::{DenseTensor, Scalar, ShapeError, Tensor, lend_ndarray};
use ndarray::{ArrayBase, ArrayRef, Data, Dimension};

use crate::Mkl;

/// Borrowed or copied, as [`lend_ndarray`] says.
impl<T: Scalar, D: Dimension> DenseTensor<Mkl> for ArrayRef<T, D> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        lend_ndarray(self.view())
    }
}

/// Owned arrays and views of any order, likewise.
impl<T: Scalar, S: Data<Elem = T>, D: Dimension> DenseTensor<Mkl> for ArrayBase<S, D> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        ArrayRef::as_tensor(self)
    }
}
