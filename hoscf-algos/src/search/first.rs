//! The first start of `auto`, and the proof that may make it the last.

use hoscf_traits::Wide;

use super::informed::first_of_its_kind;
use super::rule::is_short;
use crate::bounds::{dominance, dominant, unfolding};
use crate::methods::{Attempt, MixedSweeps, Newton, Problem};
use crate::source::Unfolding;
use crate::types::{Error, Evidence, Init, Status};

/// HOPM sweeps go on until one moves the factors, or raises λ, by less than this share.
const NEAR: f64 = 0.1;
const MAX_SWEEPS: usize = 8;

/// The Gram matrices tried for a proof may have this many rows in all: each row costs a pass's
/// arithmetic, and a search would cost some hundreds.
const GRAM_ROWS: usize = 64;
const GRAM_MODES: usize = 2;

/// The first start, near enough to its maximum that its λ tells how large that is.
pub fn warmed_up<W: Wide>(problem: &mut Problem<W>) -> Result<Attempt<W>, Error> {
    let context = problem.context;
    let ours_to_choose =
        context.settings.init == Init::Gaussian && context.settings.starts.is_none();
    let free = ours_to_choose.then(|| problem.source.starts()?.first_start());
    let mut first = Attempt::new(free.flatten().map_or_else(|| first_of_its_kind(problem), Ok)?);
    for _ in 0..MAX_SWEEPS.min(context.settings.max_iterations / 2) {
        let before = first.value();
        let go_on = first.sweep(problem);
        if !go_on || first.point.residual <= NEAR || first.value() <= (1.0 + NEAR) * before {
            break;
        }
    }
    Ok(first)
}

/// If `first` may be dominant, finishes it and looks for a proof.
pub fn finish_and_prove<W: Wide>(
    problem: &mut Problem<W>,
    first: &mut Attempt<W>,
) -> Option<Evidence> {
    let (context, value) = (problem.context, first.value());
    if value <= dominance::plain_threshold(&context, value) && promising(problem, value).is_empty()
    {
        return None;
    }
    if problem.source.costs().stores_j && context.modes.has_large_j() {
        first.finish(problem, &mut MixedSweeps::new());
    }
    if first.status != Status::Converged {
        // A proof rules out a saddle too.
        first.finish(problem, &mut Newton::new(context.modes, false).near_a_dominant_term());
    }
    prove(problem, first)
}

/// Looks for a quick proof that nothing is higher than this finished start.
pub fn prove<W: Wide>(problem: &mut Problem<W>, end: &Attempt<W>) -> Option<Evidence> {
    let unfoldings = promising(problem, end.value());
    let evidence = dominant::evidence(problem, &end.point, &unfoldings)?;
    Some(if end.status == Status::Converged { evidence } else { Evidence::Strong })
}

/// The shortest modes whose Gram matrix could give a proof. Its n eigenvalues add up to ‖A‖², and a
/// proof needs all but one of them to be well below λ².
fn promising<W: Wide>(problem: &mut Problem<W>, value: f64) -> Vec<Unfolding> {
    // That whole search costs about as much as one Gram matrix.
    if is_short(problem) {
        return Vec::new();
    }
    let context = &problem.context;
    let (modes, share) = (context.modes, (value / context.size.norm).powi(2));
    let mut by_length = modes.in_user_order();
    by_length.sort_by_key(|&mode| modes.dims()[mode]);
    let (mut chosen, mut rows) = (Vec::<Unfolding>::new(), 0);
    for mode in by_length {
        let (length, candidate) = (modes.dims()[mode], Unfolding::new(modes, &[mode]));
        let possible = length > 1 && (length + 1) as f64 * share >= 1.5;
        let affordable = rows + length <= GRAM_ROWS
            && candidate.short == [mode]
            && unfolding::fits::<W>(context, &candidate);
        // A mode that is no longer than one that has failed seldom spreads the rest better.
        let longer = chosen.last().is_none_or(|last| length > last.short_len);
        if possible && affordable && longer && chosen.len() < GRAM_MODES {
            rows += length;
            chosen.push(candidate);
        }
    }
    chosen
}
