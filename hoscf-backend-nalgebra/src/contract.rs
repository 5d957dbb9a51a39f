//! Matrix-vector products on nalgebra's `dot`, and the back end's other products.
//!
//! nalgebra picks no instruction set at run time. Its loops are inlined into a closure that pulp
//! compiles once for each set, hence the `inline(always)` throughout.

use hoscf_traits::{Complex32, Complex64, Contract, Matrix, Op, Scalar, Tile};
use nalgebra::{DVectorView, SVector};
use pulp::Arch;

use crate::{Nalgebra, gemm, tile};

/// One AVX2 register. With longer vectors a tile's sums would not fit in sixteen.
const VECTOR_BYTES: usize = 32;

/// The `FnOnce` bound matters: an `FnMut` closure is called through a shim that is not inlined.
#[inline(always)]
fn vectorised(work: impl FnOnce()) {
    Arch::new().dispatch(work);
}

/// `y += A·x`.
#[inline(always)]
fn plain<T: Scalar>(a: Matrix<'_, T>, x: &[T], y: &mut [T]) {
    let x = DVectorView::from_slice(x, a.cols());
    for (i, sum) in y.iter_mut().enumerate() {
        *sum += DVectorView::from_slice(a.row(i), a.cols()).dot(&x);
    }
}

/// `y += Aᵀ·x`. nalgebra's `gemv` would load and store `y` once a row; this takes four at a time.
#[inline(always)]
fn transposed<T: Scalar>(a: Matrix<'_, T>, x: &[T], y: &mut [T]) {
    let (fours, rest) = x.as_chunks::<4>();
    for (group, &weights) in fours.iter().enumerate() {
        let i = 4 * group;
        add_rows([a.row(i), a.row(i + 1), a.row(i + 2), a.row(i + 3)], weights, y);
    }
    for (i, &weight) in (4 * fours.len()..).zip(rest) {
        add_rows([a.row(i)], [weight], y);
    }
}

#[inline(always)]
fn add_rows<T: Scalar, const ROWS: usize>(rows: [&[T]; ROWS], weights: [T; ROWS], y: &mut [T]) {
    // Checked once here, so that the loop needs no bounds checks and vectorises.
    assert!(rows.iter().all(|row| row.len() == y.len()), "the output does not fit the matrix");
    let weights = SVector::from(weights);
    for (j, sum) in y.iter_mut().enumerate() {
        let mut column = [T::zero(); ROWS];
        for (entry, row) in column.iter_mut().zip(rows) {
            *entry = row[j];
        }
        *sum += SVector::from(column).dot(&weights);
    }
}

macro_rules! contract {
    ($($scalar:ty: $real:ty),*) => {$(
        impl Contract<$scalar> for Nalgebra {
            fn matvec(&self, op: Op, a: Matrix<'_, $scalar>, x: &[$scalar], y: &mut [$scalar]) {
                match op {
                    Op::Plain => vectorised(#[inline(always)] || plain(a, x, y)),
                    Op::Transposed => vectorised(#[inline(always)] || transposed(a, x, y)),
                }
            }

            fn matmul(
                &self,
                op: Op,
                a: Matrix<'_, $scalar>,
                x: &[$scalar],
                width: usize,
                y: &mut [$scalar],
            ) {
                gemm::matmul::<$scalar, $real>(op, a, x, width, y);
            }

            fn contract_tile(
                &self,
                a: Tile<'_, $scalar>,
                weights: [&[$scalar]; 3],
                sums: [&mut [$scalar]; 3],
            ) {
                const LANES: usize = VECTOR_BYTES / size_of::<$scalar>();
                vectorised(#[inline(always)] || tile::contract_tile::<_, LANES>(a, weights, sums));
            }
        }
    )*};
}

contract!(f32: f32, f64: f64, Complex32: f32, Complex64: f64);
