//! nalgebra's matrices as tensors, and as factors.

use hoscf_traits::{
    DenseTensor, FromColumn, FromColumns, Layout, Scalar, ShapeError, Tensor, entry_count,
};
use nalgebra::{DMatrix, DVector, Dim, Matrix, RawStorage};

use crate::Nalgebra;

/// A matrix, vector or view is a tensor of order two; [`Tensor::reshape`] gives it more modes.
///
/// Entries that fill one block of memory, by columns or by rows, are borrowed. So are contiguous
/// columns with gaps between them, as in a block of a larger matrix. Any other view is copied.
impl<T: Scalar, R: Dim, C: Dim, S: RawStorage<T, R, C>> DenseTensor<Nalgebra>
    for Matrix<T, R, C, S>
{
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        let ((rows, cols), (down, across)) = (self.shape(), self.strides());
        let shape = [rows, cols];
        let count = entry_count(&shape)?;
        // The stride of an axis of length one is never used.
        let steps = |length, stride, wanted| length == 1 || stride == wanted;
        #[expect(unsafe_code, reason = "nalgebra lends no slice of a view with run-time strides")]
        let run = |column: usize, length: usize| {
            // SAFETY: each call below has checked that the `length` places from the top of
            // `column` all hold entries of this matrix, which stays borrowed as long as the slice.
            unsafe { std::slice::from_raw_parts(self.as_ptr().add(column * across), length) }
        };
        if steps(rows, down, 1) && steps(cols, across, rows) {
            Tensor::new(run(0, count), &shape, Layout::Fortran)
        } else if steps(cols, across, 1) && steps(rows, down, cols) {
            Tensor::new(run(0, count), &shape, Layout::C)
        } else if rows > 1 && down == 1 {
            Tensor::from_runs((0..cols).map(|j| run(j, rows)).collect(), &shape, Layout::Fortran)
        } else {
            let entries: Vec<T> = (0..count).map(|at| self[(at % rows, at / rows)]).collect();
            Tensor::new(entries, &shape, Layout::Fortran)
        }
    }
}

impl<T: Scalar> FromColumn<Nalgebra> for DVector<T> {
    type Scalar = T;

    fn from_column(entries: Vec<T>) -> Self {
        Self::from_vec(entries)
    }
}

impl<T: Scalar> FromColumns<Nalgebra> for DMatrix<T> {
    type Scalar = T;

    fn from_columns([rows, cols]: [usize; 2], entries: Vec<T>) -> Self {
        Self::from_vec(rows, cols, entries)
    }
}
