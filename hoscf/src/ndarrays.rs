//! ndarray's arrays as tensors. The MKL back end does the same, so this stands in for it.

use hoscf_traits::ndarray::{ArrayBase, ArrayRef, Data, Dimension};
use hoscf_traits::{DenseTensor, Scalar, ShapeError, Tensor, lend_ndarray};

/// The `Origin` of these implementations.
pub enum Ndarray {}

impl<T: Scalar, D: Dimension> DenseTensor<Ndarray> for ArrayRef<T, D> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        lend_ndarray(self.view())
    }
}

impl<T: Scalar, S: Data<Elem = T>, D: Dimension> DenseTensor<Ndarray> for ArrayBase<S, D> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        lend_ndarray(self.view())
    }
}
