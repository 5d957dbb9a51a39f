//! Products on MKL's `gemv` and `gemm`.

use hoscf_traits::{Complex32, Complex64, Contract, Matrix, Op};

use crate::Mkl;
use crate::ffi::Blas;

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
                if width == 1 { Blas::gemv(op, a, x, y) } else { Blas::gemm(op, a, x, width, y) }
            }
        }
    )*};
}

contract!(f32, f64, Complex32, Complex64);
