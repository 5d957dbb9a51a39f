//! Products on nalgebra's `dot` and `axpy`, a row at a time while the row is in cache.
//!
//! nalgebra picks no instruction set at run time. Its loops are inlined into closures that pulp
//! compiles once for each, hence the `inline(always)` throughout.

use hoscf_traits::{Complex32, Complex64, Contract, Matrix, Op, Scalar, Tile};
use nalgebra::{DVectorView, DVectorViewMut};
use pulp::Arch;

use crate::{Nalgebra, gemm};

const SLAB_GROUP: usize = 4;

#[inline(always)]
fn dot<T: Scalar>(a: &[T], x: &[T]) -> T {
    DVectorView::from_slice(a, a.len()).dot(&DVectorView::from_slice(x, a.len()))
}

#[inline(always)]
fn add_multiple<T: Scalar>(weight: T, a: &[T], y: &mut [T]) {
    DVectorViewMut::from_slice(y, a.len()).axpy(
        weight,
        &DVectorView::from_slice(a, a.len()),
        T::one(),
    );
}

#[inline(always)]
fn matvec<T: Scalar>(op: Op, a: Matrix<'_, T>, x: &[T], y: &mut [T]) {
    for i in 0..a.rows() {
        match op {
            Op::Plain => y[i] += dot(a.row(i), x),
            Op::Transposed => add_multiple(x[i], a.row(i), y),
        }
    }
}

#[inline(always)]
fn contract_matrix<T: Scalar>(a: Matrix<'_, T>, [p, q]: [&[T]; 2], [rows, cols]: [&mut [T]; 2]) {
    for i in 0..a.rows() {
        add_multiple(p[i], a.row(i), cols);
        rows[i] += dot(a.row(i), q);
    }
}

#[inline(always)]
fn contract_tile<T: Scalar>(a: Tile<'_, T>, [p, q, r]: [&[T]; 3], [pq, pr, qr]: [&mut [T]; 3]) {
    let [slabs, rows, cols] = a.dims();
    let [slab_stride, row_stride] = a.strides();
    for first in (0..slabs).step_by(SLAB_GROUP) {
        for j in 0..rows {
            for i in first..slabs.min(first + SLAB_GROUP) {
                let row = &a.entries()[i * slab_stride + j * row_stride..][..cols];
                add_multiple(p[i], row, &mut qr[j * cols..]);
                add_multiple(q[j], row, &mut pr[i * cols..]);
                pq[i * rows + j] += dot(row, r);
            }
        }
    }
}

macro_rules! contract {
    ($($scalar:ty: $real:ty),*) => {$(
        impl Contract<$scalar> for Nalgebra {
            fn matvec(&self, op: Op, a: Matrix<'_, $scalar>, x: &[$scalar], y: &mut [$scalar]) {
                Arch::new().dispatch(#[inline(always)] || matvec(op, a, x, y));
            }

            fn matmul(&self, op: Op, a: Matrix<'_, $scalar>, x: &[$scalar], width: usize, y: &mut [$scalar]) {
                match width {
                    1 => self.matvec(op, a, x, y),
                    _ => gemm::matmul::<$scalar, $real>(op, a, x, width, y),
                }
            }

            fn contract_matrix(&self, a: Matrix<'_, $scalar>, weights: [&[$scalar]; 2], sums: [&mut [$scalar]; 2]) {
                Arch::new().dispatch(#[inline(always)] || contract_matrix(a, weights, sums));
            }

            fn contract_tile(&self, a: Tile<'_, $scalar>, weights: [&[$scalar]; 3], sums: [&mut [$scalar]; 3]) {
                Arch::new().dispatch(#[inline(always)] || contract_tile(a, weights, sums));
            }
        }
    )*};
}

contract!(f32: f32, f64: f64, Complex32: f32, Complex64: f64);
