//! MINRES (Paige and Saunders, 1975), for symmetric systems that are not definite.

use std::mem::swap;

use hoscf_traits::NumericalFailure;

use super::request::Operator;
use crate::numeric::vector::{add_scaled, dot, norm, scale};

const TOLERANCE: f64 = 1e-11;
const MAX_STEPS: usize = 4000;

/// Replaces `x`, the right-hand side, by the solution.
pub fn solve(operator: &mut Operator<'_>, x: &mut [f64]) -> Result<(), NumericalFailure> {
    let (n, rhs_norm) = (x.len(), norm(x));
    let (mut previous, mut current, mut next) = (vec![0.0; n], x.to_vec(), vec![0.0; n]);
    scale(&mut current, rhs_norm.recip());
    x.fill(0.0);
    // The last two search directions and Givens rotations (cosine, sine), newest first.
    let (mut direction, mut older_direction) = (vec![0.0; n], vec![0.0; n]);
    let (mut rotation, mut older_rotation) = ((1.0, 0.0), (1.0, 0.0));
    let (mut beta, mut residual, mut size) = (0.0, rhs_norm, 0.0_f64);

    for _ in 0..MAX_STEPS.min(8 * n) {
        operator(&current, &mut next);
        add_scaled(&mut next, -beta, &previous);
        let alpha = dot(&current, &next);
        add_scaled(&mut next, -alpha, &current);
        let next_beta = norm(&next);
        size = size.max(alpha.abs()).max(next_beta);

        // The new column (beta, alpha, next_beta) of the tridiagonal matrix, made triangular.
        let (top, carried) = (older_rotation.1 * beta, older_rotation.0 * beta);
        let middle = rotation.0 * carried + rotation.1 * alpha;
        let unrotated = rotation.0 * alpha - rotation.1 * carried;
        let pivot = unrotated.hypot(next_beta);
        (older_rotation, rotation) = (rotation, (unrotated / pivot, next_beta / pivot));

        for ((older, newer), v) in older_direction.iter_mut().zip(&direction).zip(&current) {
            *older = (v - middle * newer - top * *older) / pivot;
        }
        swap(&mut direction, &mut older_direction);
        add_scaled(x, rotation.0 * residual, &direction);
        residual *= -rotation.1;

        let attainable = f64::EPSILON * size * norm(x);
        if !attainable.is_finite() {
            return Err(NumericalFailure);
        }
        if residual.abs() <= TOLERANCE * rhs_norm + attainable {
            break;
        }
        swap(&mut previous, &mut current);
        swap(&mut current, &mut next);
        scale(&mut current, next_beta.recip());
        beta = next_beta;
    }
    Ok(())
}
