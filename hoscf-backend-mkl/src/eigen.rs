//! Symmetric eigenproblems and linear systems, on MKL's LAPACK.

use hoscf_traits::{NumericalFailure, SymEigen};
use ndarray::{ArrayViewMut1, ArrayViewMut2, ShapeBuilder};
use ndarray_linalg::{FactorizeHInto, Lapack, MatrixLayout, SolveH, UPLO};

use crate::{Mkl, ffi};

impl SymEigen for Mkl {
    fn eigen(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
        finite(matrix)?;
        ffi::syevd(matrix, values)?;
        finite(values)
    }

    fn eigenvalues(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
        if values.is_empty() {
            return Ok(());
        }
        let n = checked_order(matrix, values.len())?;
        // `eigvalsh` would compute the vectors too, and drop them.
        let found = f64::eigh(false, MatrixLayout::F { col: n, lda: n }, UPLO::Lower, matrix);
        values.copy_from_slice(&found.map_err(|_| NumericalFailure)?);
        finite(values)
    }

    fn solve(&self, matrix: &mut [f64], rhs: &mut [f64]) -> Result<(), NumericalFailure> {
        let n = rhs.len();
        if n == 0 {
            return Ok(());
        }
        checked_order(matrix, n)?;
        let matrix = ArrayViewMut2::from_shape((n, n).f(), matrix).map_err(|_| NumericalFailure)?;
        let factors = matrix.factorizeh_into().map_err(|_| NumericalFailure)?;
        factors
            .solveh_inplace(&mut ArrayViewMut1::from(&mut *rhs))
            .map_err(|_| NumericalFailure)?;
        finite(rhs)
    }
}

/// ndarray-linalg passes 32-bit sizes to LAPACK, and takes the matrix's length on trust.
fn checked_order(matrix: &[f64], n: usize) -> Result<i32, NumericalFailure> {
    assert_eq!(n.checked_mul(n), Some(matrix.len()), "the matrix is not n×n");
    finite(matrix)?;
    n.try_into().map_err(|_| NumericalFailure)
}

/// Given NaN, LAPACK may print a complaint, or return finite nonsense.
fn finite(values: &[f64]) -> Result<(), NumericalFailure> {
    if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(NumericalFailure) }
}
