//! If no entry is negative, the absolute values of any factors do at least as well as they.

use hoscf_traits::Wide;

use crate::methods::{Attempt, Newton, Problem, Singular};
use crate::numeric::vector::{dot, moduli};
use crate::types::Status;

/// Factors whose overlap is this close to 1 differ by no more than convergence leaves open.
const UNMOVED: f64 = 1e-10;

/// Leaves a converged `best` with factors that have no negative entry, but for whole signs.
pub fn drop_signs<W: Wide>(problem: &mut Problem<W>, best: &mut Attempt<W>, symmetric: bool) {
    let modes = problem.context.modes;
    // The first time may lead on to a higher maximum. After that only rounding is negative, where
    // the true entries are zero, and turning it round leaves the residual as it is.
    for _ in 0..4 {
        if best.status != Status::Converged || !modes.has_mixed_signs(&best.point.factors) {
            return;
        }
        let before = best.point.factors.clone();
        best.point.factors = moduli(&before);
        // The curvature has been tested here already, unless the point has moved.
        let mut overlaps =
            modes.parts().map(|part| dot(&before[part.clone()], &best.point.factors[part]));
        let moved = overlaps.any(|overlap| overlap.abs() < 1.0 - UNMOVED);
        let newton = Newton::new(modes, symmetric);
        match modes.is_matrix() && !symmetric {
            true => best.finish(problem, &mut Singular::after_convergence()),
            false => best.finish(problem, &mut if moved { newton } else { newton.trusting() }),
        }
    }
}
