//! ndarray's arrays as tensors.

use hoscf_traits::{DenseTensor, Layout, Scalar, ShapeError, Tensor, entry_count};
use ndarray::{ArrayBase, ArrayRef, Data, Dimension};

use crate::Mkl;

/// An array that is contiguous in C or Fortran order is borrowed. Any other (sliced with gaps,
/// reversed, broadcast, or with its axes in another order) is copied.
impl<T: Scalar, D: Dimension> DenseTensor<Mkl> for ArrayRef<T, D> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        let shape = self.shape();
        if let Some(entries) = self.as_slice() {
            return Tensor::new(entries, shape, Layout::C);
        }
        if let Some(entries) = self.t().to_slice() {
            return Tensor::new(entries, shape, Layout::Fortran);
        }
        // A broadcast view can have more entries than memory holds.
        let mut entries = Vec::new();
        let reserved = entries.try_reserve_exact(entry_count(shape)?);
        reserved.map_err(|_| ShapeError::TooLarge(shape.to_vec()))?;
        self.iter().for_each(|&entry| entries.push(entry));
        Tensor::new(entries, shape, Layout::C)
    }
}

/// Owned arrays and views of any order: borrowed if contiguous in C or Fortran order, and copied
/// otherwise.
impl<T: Scalar, S: Data<Elem = T>, D: Dimension> DenseTensor<Mkl> for ArrayBase<S, D> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        ArrayRef::as_tensor(self)
    }
}
