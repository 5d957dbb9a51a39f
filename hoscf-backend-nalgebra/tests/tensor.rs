//! Which matrices are borrowed, and that every view keeps its entries.

use hoscf_backend_nalgebra::nalgebra::{DMatrix, DMatrixView, DVector, Dyn, Matrix2x3};
use hoscf_traits::{Complex32, DenseTensor, Layout, ShapeError};

/// Each entry is its own position in storage.
fn numbered(rows: usize, cols: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, cols, |i, j| (i + rows * j) as f64)
}

#[test]
fn owned_matrices_are_borrowed() {
    let matrix = numbered(3, 4);
    let tensor = matrix.as_tensor().unwrap();
    assert_eq!((tensor.shape(), tensor.layout()), (&[3, 4][..], Layout::Fortran));
    assert!(std::ptr::eq(tensor.runs()[0], matrix.as_slice()));

    let fixed = Matrix2x3::from_element(Complex32::I);
    assert!(std::ptr::eq(fixed.as_tensor().unwrap().runs()[0], fixed.as_slice()));

    let vector = DVector::from_element(5, 1f32);
    assert_eq!(vector.as_tensor().unwrap().shape(), [5, 1]);
}

#[test]
fn a_range_of_columns_is_one_borrowed_run() {
    let matrix = numbered(3, 4);
    let view = matrix.columns(1, 2);
    assert!(std::ptr::eq(view.as_tensor().unwrap().runs()[0], &matrix.as_slice()[3..9]));
}

#[test]
fn a_block_is_borrowed_column_by_column() {
    let matrix = numbered(4, 4);
    let view = matrix.view((1, 2), (2, 2));
    let tensor = view.as_tensor().unwrap();
    assert_eq!(tensor.runs(), [[9.0, 10.0], [13.0, 14.0]]);
    assert!(std::ptr::eq(tensor.runs()[1], &matrix.as_slice()[13..15]));
}

#[test]
fn a_row_major_view_is_borrowed() {
    let entries = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    let view = DMatrixView::<f64, Dyn, Dyn>::from_slice_with_strides(&entries, 2, 3, 3, 1);
    let tensor = view.as_tensor().unwrap();
    assert_eq!((tensor.shape(), tensor.layout()), (&[2, 3][..], Layout::C));
    assert!(std::ptr::eq(tensor.runs()[0], &entries[..]));
}

#[test]
fn strided_views_are_copied() {
    let matrix = numbered(4, 4);
    let stepped = matrix.view_with_steps((0, 1), (2, 2), (1, 1));
    let tensor = stepped.as_tensor().unwrap();
    assert_eq!(tensor.layout(), Layout::Fortran);
    assert_eq!(tensor.runs(), [[4.0, 6.0, 12.0, 14.0]]);
    assert_eq!(matrix.row(1).as_tensor().unwrap().runs(), [[1.0, 5.0, 9.0, 13.0]]);
}

#[test]
fn an_empty_matrix_is_an_error() {
    assert_eq!(numbered(3, 0).as_tensor().unwrap_err(), ShapeError::EmptyMode(1));
}
