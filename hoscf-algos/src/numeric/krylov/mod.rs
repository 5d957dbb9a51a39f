//! Eigenpairs and linear systems of a real symmetric operator. Small ones go to the back end's
//! dense solvers, the others to Krylov methods that need only products.

mod inverse;
mod lanczos;
mod minres;
mod request;

use hoscf_traits::{Backend, NumericalFailure, Wide};

use crate::numeric::vector::reals_mut;
pub use inverse::towards_top;
pub use request::{Effort, Target};
use request::{MAX_BASIS, Operator};

/// Up to these orders a dense solver is at least as fast.
const DENSE_EIGEN: usize = 32;
const DENSE_SOLVE: usize = 128;

/// The most that a call on real vectors of length `n` allocates.
pub fn bytes(n: usize) -> u64 {
    // A dense solver's work space is a few copies of its matrix.
    let dense = 6 * n.min(MAX_BASIS).pow(2) + 4 * n.min(DENSE_SOLVE).pow(2);
    let vectors = (lanczos::basis_len(n) + 2).saturating_mul(n);
    (vectors.saturating_add(dense) as u64).saturating_mul(size_of::<f64>() as u64)
}

/// Replaces `vector`, the first guess, by a unit eigenvector, and returns its eigenvalue.
/// `operator` must be symmetric on the real form of its vectors.
pub fn eigenpair<W: Wide>(
    backend: &dyn Backend,
    operator: impl FnMut(&[W], &mut [W]),
    vector: &mut [W],
    target: Target,
    effort: Effort,
) -> Result<f64, NumericalFailure> {
    let (operator, vector) = (&mut real_form(operator), reals_mut(vector));
    let n = vector.len();
    if n > DENSE_EIGEN {
        return lanczos::eigenpair(backend, operator, vector, target, effort);
    }
    let (mut matrix, mut values) = (tabulate(operator, n), vec![0.0; n]);
    backend.eigen(&mut matrix, &mut values)?;
    let chosen = target.choose(&values);
    vector.copy_from_slice(&matrix[chosen * n..][..n]);
    Ok(values[chosen])
}

/// Replaces `rhs` by the solution of `(operator − shift)·x = rhs`, which may be nearly singular.
pub fn solve_shifted<W: Wide>(
    backend: &dyn Backend,
    operator: impl FnMut(&[W], &mut [W]),
    shift: f64,
    rhs: &mut [W],
) -> Result<(), NumericalFailure> {
    let (mut operator, rhs) = (real_form(operator), reals_mut(rhs));
    let mut shifted = |x: &[f64], y: &mut [f64]| {
        operator(x, y);
        crate::numeric::vector::add_scaled(y, -shift, x);
    };
    if rhs.len() > DENSE_SOLVE {
        return minres::solve(&mut shifted, rhs);
    }
    backend.solve(&mut tabulate(&mut shifted, rhs.len()), rhs)
}

fn real_form<W: Wide>(mut operator: impl FnMut(&[W], &mut [W])) -> impl FnMut(&[f64], &mut [f64]) {
    move |x, y| operator(bytemuck::cast_slice(x), bytemuck::cast_slice_mut(y))
}

fn tabulate(operator: &mut Operator<'_>, n: usize) -> Vec<f64> {
    let (mut matrix, mut unit) = (vec![0.0; n * n], vec![0.0; n]);
    for (i, row) in matrix.chunks_mut(n).enumerate() {
        unit[i] = 1.0;
        operator(&unit, row);
        unit[i] = 0.0;
    }
    matrix
}
