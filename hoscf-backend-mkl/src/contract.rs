//! Products on MKL's `gemv` and `gemm`. The provided methods build the contractions from them.

use hoscf_traits::{Complex32, Complex64, Contract, Matrix, Op};

use crate::Mkl;
use crate::ffi::Blas;

/// The side of the square of A that one `gemm` takes: small enough to stay in cache.
const PANEL: usize = 256;

/// `Y += op(A)·X`. MKL is several times slower on a row-major Y with short rows, so each panel's
/// product is formed by columns and then added to Y.
fn matmul<T: Blas>(op: Op, a: Matrix<'_, T>, x: &[T], width: usize, y: &mut [T]) {
    let mut columns = Vec::new();
    for (i, rows) in panels(a.rows()) {
        for (j, cols) in panels(a.cols()) {
            let panel = Matrix::new(&a.entries()[i * a.stride() + j..], rows, cols, a.stride());
            let ((from, inputs), (to, outputs)) = match op {
                Op::Plain => ((j, cols), (i, rows)),
                Op::Transposed => ((i, rows), (j, cols)),
            };
            columns.clear();
            columns.resize(outputs * width, T::zero());
            T::gemm(op, panel, &x[from * width..][..inputs * width], width, &mut columns);
            for (k, row) in y[to * width..][..outputs * width].chunks_mut(width).enumerate() {
                let products = columns[k..].iter().step_by(outputs);
                row.iter_mut().zip(products).for_each(|(sum, &product)| *sum += product);
            }
        }
    }
}

fn panels(length: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..length).step_by(PANEL).map(move |start| (start, PANEL.min(length - start)))
}

macro_rules! contract {
    ($($scalar:ty),*) => {$(
        impl Contract<$scalar> for Mkl {
            fn matvec(&self, op: Op, a: Matrix<'_, $scalar>, x: &[$scalar], y: &mut [$scalar]) {
                Blas::gemv(op, a, x, y);
            }

            fn matmul(
                &self,
                op: Op,
                a: Matrix<'_, $scalar>,
                x: &[$scalar],
                width: usize,
                y: &mut [$scalar],
            ) {
                matmul(op, a, x, width, y);
            }
        }
    )*};
}

contract!(f32, f64, Complex32, Complex64);
