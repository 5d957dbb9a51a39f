//! Products with several vectors at once, on nalgebra's `gemm`.
//!
//! That routine is fast only for real entries and more than five vectors. So a complex matrix is
//! read as a real one with twice the columns, and a narrow batch is padded with zeros.

use bytemuck::{cast_slice, cast_slice_mut};
use hoscf_traits::{Matrix, Op, Scalar};
use nalgebra::{DMatrixView, DMatrixViewMut, Dyn, MatrixView, U1};

/// The narrowest batch that nalgebra passes to its blocked kernel.
const BLOCKED_WIDTH: usize = 6;

/// Rows and columns taken at a time when a batch is repacked, which bounds the scratch space.
const PANEL: usize = 512;

/// `Y += op(A)·X`, where `Real` is the type of the parts of `T`.
pub fn matmul<T: Scalar, Real: Scalar>(
    op: Op,
    a: Matrix<'_, T>,
    x: &[T],
    width: usize,
    y: &mut [T],
) {
    let parts = size_of::<T>() / size_of::<Real>();
    if parts == 1 && width >= BLOCKED_WIDTH {
        return gemm(op, a, x, width, y);
    }
    let padded = width.max(BLOCKED_WIDTH / parts);
    // A real row of the repacked batch meets one part of an entry of A, and this is its factor.
    let units = &[T::one(), T::from_parts(0.0, 1.0)][..parts];
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    for (i, rows) in panels(a.rows()) {
        for (j, cols) in panels(a.cols()) {
            let entries = cast_slice::<T, Real>(&a.entries()[i * a.stride() + j..]);
            let panel = Matrix::new(entries, rows, parts * cols, parts * a.stride());
            let (x, x_units, y, y_units) = match op {
                Op::Plain => (
                    &x[j * width..][..cols * width],
                    units,
                    &mut y[i * width..][..rows * width],
                    &units[..1],
                ),
                Op::Transposed => (
                    &x[i * width..][..rows * width],
                    &units[..1],
                    &mut y[j * width..][..cols * width],
                    units,
                ),
            };
            spread(x, width, x_units, padded, &mut inputs);
            outputs.clear();
            outputs.resize(y.len() / width * y_units.len() * padded, T::zero());
            gemm(op, panel, cast_slice(&inputs), parts * padded, cast_slice_mut(&mut outputs));
            gather(&outputs, padded, y_units, width, y);
        }
    }
}

fn panels(length: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..length).step_by(PANEL).map(move |start| (start, PANEL.min(length - start)))
}

/// Writes each row of `x` once for each unit, times that unit and padded with zeros.
fn spread<T: Scalar>(x: &[T], width: usize, units: &[T], padded: usize, packed: &mut Vec<T>) {
    packed.clear();
    for row in x.chunks(width) {
        for &unit in units {
            packed.extend(row.iter().map(|&entry| unit * entry));
            packed.resize(packed.len() + padded - width, T::zero());
        }
    }
}

/// The transpose of [`spread`]: adds to each row of `y` its packed rows, each times its unit.
fn gather<T: Scalar>(packed: &[T], padded: usize, units: &[T], width: usize, y: &mut [T]) {
    for (row, packed) in y.chunks_mut(width).zip(packed.chunks(padded * units.len())) {
        for (&unit, packed) in units.iter().zip(packed.chunks(padded)) {
            row.iter_mut().zip(packed).for_each(|(sum, &entry)| *sum += unit * entry);
        }
    }
}

/// nalgebra is column-major, so it sees every operand transposed: `Yᵀ += Xᵀ·op(A)ᵀ`.
fn gemm<T: Scalar>(op: Op, a: Matrix<'_, T>, x: &[T], width: usize, y: &mut [T]) {
    let (rows, cols, stride) = (Dyn(a.rows()), Dyn(a.cols()), Dyn(a.stride()));
    let view = MatrixView::from_slice_with_strides_generic;
    let a = match op {
        Op::Plain => view(a.entries(), cols, rows, Dyn(1), stride),
        Op::Transposed => view(a.entries(), rows, cols, stride, Dyn(1)),
    };
    let x = DMatrixView::<T, U1>::from_slice(x, width, a.nrows());
    DMatrixViewMut::from_slice(y, width, a.ncols()).gemm(T::one(), &x, &a, T::one());
}
