//! The quick proof that a search tries on its best point.

use hoscf_traits::Wide;

use super::allowance::{Measures, measured_norm, meets};
use super::{dominance, unfolding};
use crate::methods::{Point, Problem};
use crate::source::Unfolding;
use crate::types::Evidence;

/// `Proved` if a bound meets the measured point's λ, and `Strong` if the point has no rival but
/// rounding or its residual leaves a gap. The Frobenius norm is tried first, then each unfolding.
pub fn evidence<W: Wide>(
    problem: &mut Problem<W>,
    point: &Point<W>,
    unfoldings: &[Unfolding],
) -> Option<Evidence> {
    let (context, value) = (problem.context, point.value());
    let measures = Measures::of_pass(&context, value);
    let verdict = |proved: bool| Some(if proved { Evidence::Proved } else { Evidence::Strong });
    let threshold = dominance::norm_threshold(&context, &measures);
    if let Some(bound) = dominance::bound(&context, point, &measures, threshold) {
        return verdict(measures.are_proved_by(&context, bound));
    }
    for unfolding in unfoldings {
        let Some(found) = unfolding::bounds(problem, unfolding, point, &measures) else { continue };
        if meets(&context, value, found.norm) {
            let proved = measures.are_proved_by(&context, found.norm);
            return verdict(proved || is_proved_from_entries(problem, point, found.norm));
        } else if let Some(bound) = found.dominance {
            return verdict(measures.are_proved_by(&context, bound));
        }
    }
    None
}

/// A pass in single precision is too rough to tell, and may have flattered λ.
fn is_proved_from_entries<W: Wide>(problem: &mut Problem<W>, point: &Point<W>, bound: f64) -> bool {
    let mut context = problem.context;
    context.size.norm = measured_norm(problem);
    let sharp = Measures::of_entries(&mut Problem { source: &mut *problem.source, context }, point);
    sharp.are_proved_by(&context, bound) && meets(&context, sharp.least, point.value())
}
