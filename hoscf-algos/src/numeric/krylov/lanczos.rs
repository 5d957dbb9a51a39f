//! Lanczos with full reorthogonalisation, restarted from the wanted Ritz vector.

use hoscf_traits::{Backend, Contract, Matrix, NumericalFailure, Op};

use super::request::{Effort, MAX_BASIS, Operator, Target};
use crate::numeric::vector::{norm, scale, set_direction};

/// The basis for vectors of length `n`: shorter for very long ones, so that it stays near 256 MB.
pub fn basis_len(n: usize) -> usize {
    ((1 << 25) / n.max(1)).clamp(2 * CHECK_EVERY, MAX_BASIS)
}

/// The projected problem is solved once in this many steps, as it can cost more than a step.
const CHECK_EVERY: usize = 6;

/// A residual this far below the operator's size is rounding.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

pub fn eigenpair(
    backend: &dyn Backend,
    operator: &mut Operator<'_>,
    vector: &mut [f64],
    target: Target,
    effort: Effort,
) -> Result<f64, NumericalFailure> {
    let (n, kernels): (_, &dyn Contract<f64>) = (vector.len(), backend);
    let longest = basis_len(n).min(effort.steps);
    let (mut basis, mut next) = (Vec::with_capacity((longest + 1) * n), vec![0.0; n]);
    let (mut goal, mut size, mut value) = (None, 0.0_f64, 0.0);
    for _ in 0..effort.cycles {
        basis.resize(n, 0.0);
        if !set_direction(&mut basis, vector) {
            return Err(NumericalFailure);
        }
        let (mut diagonal, mut subdiagonal) = (Vec::new(), Vec::new());
        for steps in 1..=longest {
            operator(&basis[(steps - 1) * n..], &mut next);
            let known = Matrix::new(&basis, steps, n, n);
            // The last two rows cancel most of the vector. All of them then remove the rounding.
            let recent = Matrix::new(&basis[steps.saturating_sub(2) * n..], steps.min(2), n, n);
            let alpha = remove(kernels, recent, &mut next) + remove(kernels, known, &mut next);
            let beta = norm(&next);
            if !beta.is_finite() {
                return Err(NumericalFailure);
            }
            diagonal.push(alpha);
            size = size.max(alpha.abs()).max(beta);
            let goal = goal.get_or_insert(effort.reduction * beta).max(ROUNDING * size);

            if beta <= goal || steps % CHECK_EVERY == 0 || steps == longest {
                let (vectors, values) = tridiagonal_eigen(backend, &diagonal, &subdiagonal)?;
                let residual = |k: usize| beta * vectors[k * steps + steps - 1].abs();
                let chosen = target.choose(&values);
                let rival = steps - 1 - chosen;
                value = values[chosen];
                // The other end of the spectrum must be out of the running too.
                let contested = target == Target::LargestMagnitude
                    && values[rival].abs() + residual(rival) > value.abs() + goal;
                let converged = residual(chosen) <= goal && !contested;
                if converged || beta <= goal || steps == longest {
                    vector.fill(0.0);
                    kernels.matvec(
                        Op::Transposed,
                        known,
                        &vectors[chosen * steps..][..steps],
                        vector,
                    );
                    if converged || beta <= goal {
                        return Ok(value);
                    }
                    break;
                }
            }
            subdiagonal.push(beta);
            scale(&mut next, beta.recip());
            basis.extend_from_slice(&next);
        }
    }
    Ok(value)
}

/// Takes the rows of `basis` out of `x`, and returns how much of the last one there was.
fn remove(kernels: &dyn Contract<f64>, basis: Matrix<'_, f64>, x: &mut [f64]) -> f64 {
    let overlaps = &mut [0.0; MAX_BASIS][..basis.rows()];
    kernels.matvec(Op::Plain, basis, x, overlaps);
    scale(overlaps, -1.0);
    kernels.matvec(Op::Transposed, basis, overlaps, x);
    -overlaps[basis.rows() - 1]
}

fn tridiagonal_eigen(
    backend: &dyn Backend,
    diagonal: &[f64],
    subdiagonal: &[f64],
) -> Result<(Vec<f64>, Vec<f64>), NumericalFailure> {
    let n = diagonal.len();
    let (mut matrix, mut values) = (vec![0.0; n * n], vec![0.0; n]);
    diagonal.iter().enumerate().for_each(|(i, &alpha)| matrix[i * n + i] = alpha);
    for (i, &beta) in subdiagonal.iter().enumerate() {
        (matrix[i * n + i + 1], matrix[(i + 1) * n + i]) = (beta, beta);
    }
    backend.eigen(&mut matrix, &mut values)?;
    Ok((matrix, values))
}
