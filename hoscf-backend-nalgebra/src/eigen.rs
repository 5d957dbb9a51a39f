//! Symmetric eigenproblems and linear systems.

use hoscf_traits::{NumericalFailure, SymEigen};
use nalgebra::{DMatrix, DVector, SymmetricEigen};

use crate::Nalgebra;

/// LAPACK's limit on QR steps; two or three are usual.
const STEPS_PER_VALUE: usize = 30;

impl SymEigen for Nalgebra {
    fn eigen(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
        let n = values.len();
        if n == 0 {
            return Ok(());
        }
        let (given, restore) = shifted(matrix, n)?;
        let found = SymmetricEigen::try_new(given, f64::EPSILON, STEPS_PER_VALUE * n)
            .ok_or(NumericalFailure)?;
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&a, &b| found.eigenvalues[a].total_cmp(&found.eigenvalues[b]));
        for ((value, vector), k) in values.iter_mut().zip(matrix.chunks_mut(n)).zip(order) {
            *value = restore(found.eigenvalues[k]);
            vector.copy_from_slice(found.eigenvectors.column(k).as_slice());
        }
        finite(values)
    }

    fn eigenvalues(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
        let n = values.len();
        if n == 0 {
            return Ok(());
        }
        let (given, restore) = shifted(matrix, n)?;
        values.copy_from_slice(given.symmetric_eigenvalues().map(restore).as_slice());
        values.sort_by(f64::total_cmp);
        finite(values)
    }

    fn solve(&self, matrix: &mut [f64], rhs: &mut [f64]) -> Result<(), NumericalFailure> {
        let n = rhs.len();
        finite(matrix)?;
        let mut solution = DVector::from_column_slice(rhs);
        if !DMatrix::from_column_slice(n, n, matrix).lblt().solve_mut(&mut solution) {
            return Err(NumericalFailure);
        }
        rhs.copy_from_slice(solution.as_slice());
        finite(rhs)
    }
}

/// A matrix with the same eigenvectors and no eigenvalue near zero, and the map that takes its
/// eigenvalues back.
///
/// nalgebra judges convergence against neighbouring diagonal entries. On a graded matrix those
/// underflow, and it stalls or loses half its digits.
fn shifted(
    matrix: &[f64],
    n: usize,
) -> Result<(DMatrix<f64>, impl Fn(f64) -> f64 + use<>), NumericalFailure> {
    finite(matrix)?;
    let mut shifted = DMatrix::from_column_slice(n, n, matrix);
    let scale = shifted.amax().max(f64::MIN_POSITIVE);
    shifted.apply(|entry| {
        *entry /= scale;
        // Far below rounding error, and its square could underflow in a reflection.
        if entry.abs() < f64::EPSILON * f64::EPSILON {
            *entry = 0.0;
        }
    });
    let shift = 2.0 * shifted.norm();
    (0..n).for_each(|i| shifted[(i, i)] += shift);
    Ok((shifted, move |value| (value - shift) * scale))
}

fn finite(values: &[f64]) -> Result<(), NumericalFailure> {
    if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(NumericalFailure) }
}
