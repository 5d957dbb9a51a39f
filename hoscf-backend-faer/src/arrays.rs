//! faer's matrices as tensors, and as factors.

use faer::{Col, Mat, MatRef};
use hoscf_traits::{
    DenseTensor, FromColumn, FromColumns, Layout, Scalar, ShapeError, Tensor, entry_count,
};

use crate::Faer;

/// Borrowed, the padding between columns notwithstanding.
impl<T: Scalar> DenseTensor<Faer> for Mat<T> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        lend(self.as_ref())
    }
}

/// Borrowed if each column or each row is contiguous; copied otherwise.
impl<T: Scalar> DenseTensor<Faer> for MatRef<'_, T> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        lend(*self)
    }
}

impl<T: Scalar> FromColumn<Faer> for Col<T> {
    type Scalar = T;

    fn from_column(entries: Vec<T>) -> Self {
        Self::from_fn(entries.len(), |i| entries[i])
    }
}

impl<T: Scalar> FromColumns<Faer> for Mat<T> {
    type Scalar = T;

    fn from_columns([rows, cols]: [usize; 2], entries: Vec<T>) -> Self {
        Self::from_fn(rows, cols, |i, j| entries[j * rows + i])
    }
}

fn lend<T: Scalar>(matrix: MatRef<'_, T>) -> Result<Tensor<'_, T>, ShapeError> {
    let shape = [matrix.nrows(), matrix.ncols()];
    let count = entry_count(&shape)?;
    for (view, layout) in [(matrix, Layout::Fortran), (matrix.transpose(), Layout::C)] {
        let Some(columns) = view.try_as_col_major() else { continue };
        if usize::try_from(view.col_stride()) == Ok(view.nrows()) {
            #[allow(unsafe_code)]
            // SAFETY: the columns are contiguous and adjoin, so the view's entries, which it
            // borrows for as long as the result lives, are exactly these.
            let entries = unsafe { std::slice::from_raw_parts(view.as_ptr(), count) };
            return Tensor::new(entries, &shape, layout);
        }
        let runs = (0..view.ncols()).map(|j| columns.col(j).as_slice()).collect();
        return Tensor::from_runs(runs, &shape, layout);
    }
    let copy: Vec<T> = matrix.col_iter().flat_map(|column| column.iter().copied()).collect();
    Tensor::new(copy, &shape, Layout::Fortran)
}
