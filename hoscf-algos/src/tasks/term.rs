//! From the end of a search to the answer that users see.

use hoscf_traits::Wide;

use crate::bounds::allowance::{opening_error, swamps};
use crate::methods::{Attempt, Context, Point};
use crate::numeric::vector::phase;
use crate::search::Outcome;
use crate::source::{Modes, Source};
use crate::types::{Error, Evidence, Iterate, RankOne, Status};

/// The best of `outcome`, which leaves the norm `rest` of a tensor whose norm is `whole`. Its passes
/// are for the caller to count.
pub fn describe<W: Wide>(
    context: &Context<'_>,
    outcome: Outcome<W>,
    rest: f64,
    whole: f64,
) -> Result<RankOne<W>, Error> {
    let (hits, evidence) = (outcome.hits, outcome.evidence(context));
    let (Attempt { point, history, status, .. }, scale) = (outcome.best, context.size.scale);
    let value = scale.undo(point.value());
    if value.is_infinite() {
        return Err(Error::Overflow);
    }
    // The tensor that was solved is then too far from the user's for its residual to count.
    let (status, evidence) = match swamps(opening_error(context), point.value()) {
        true if status == Status::Converged => (Status::Stalled, Evidence::Weak),
        // Products that were zero at random points are no proof of the zero tensor.
        _ if evidence == Evidence::Proved && !context.size.knows_norm() => {
            (status, Evidence::Strong)
        }
        _ => (status, evidence),
    };
    let relative = |size: f64| match context.size.knows_norm() {
        true if whole > 0.0 => (size / whole).min(1.0),
        true => 0.0,
        false => f64::NAN,
    };
    let unscaled = |state: Iterate| Iterate { value: scale.undo(state.value), ..state };
    Ok(RankOne {
        value,
        factors: in_normal_form(context.modes, &point),
        residual: point.residual,
        status: if context.watch.cancelled() { Status::Cancelled } else { status },
        ratio: relative(point.value()),
        relative_error: relative(rest),
        iterations: history.len(),
        history: history.into_iter().map(unscaled).collect(),
        starts: outcome.starts,
        hits,
        evidence,
        passes: 0,
        flat: false,
        coverage: None,
    })
}

/// The squared norm that `terms` leave of a tensor whose norm is `whole`. The `difference` of squared
/// norms gives it, except near an exact fit, where that is mostly rounding, and where the
/// norms are estimates.
pub fn squares_left<W: Wide>(
    context: &Context<'_>,
    source: &mut dyn Source<W>,
    terms: &[W],
    difference: f64,
    whole: f64,
) -> f64 {
    let entries = source.entries().filter(|_| needs_a_pass(context, difference, whole));
    entries.map_or(difference.max(0.0), |entries| entries.distance_squared(terms))
}

/// Whether a `difference` of squared norms is mostly rounding.
pub fn needs_a_pass(context: &Context<'_>, difference: f64, whole: f64) -> bool {
    difference < 10.0 * context.size.epsilon.sqrt() * whole.powi(2) || !context.size.knows_norm()
}

/// The point's factors with its weight multiplied in.
pub fn weighted<W: Wide>(modes: &Modes, point: &Point<W>) -> Vec<W> {
    let mut stack = point.factors.clone();
    stack[modes.part(0)].iter_mut().for_each(|entry| *entry *= point.overlap);
    stack
}

/// The factors in the user's order, with every phase moved into the last.
pub fn in_normal_form<W: Wide>(modes: &Modes, point: &Point<W>) -> Vec<Vec<W>> {
    let mut factors: Vec<Vec<W>> = modes
        .in_user_order()
        .into_iter()
        .map(|mode| modes.lift(mode, &point.factors[modes.part(mode)]))
        .collect();
    let mut carried = phase(point.overlap);
    if let Some((last, others)) = factors.split_last_mut() {
        others.iter_mut().for_each(|factor| carried *= make_peak_positive(factor));
        last.iter_mut().for_each(|entry| *entry *= carried);
    }
    factors.split_off(factors.len() - modes.visible().len())
}

/// Divides `factor` by the phase of its largest entry, and returns that phase.
pub fn make_peak_positive<W: Wide>(factor: &mut [W]) -> W {
    let larger = |peak: usize, i: usize| {
        if factor[i].modulus_squared() > factor[peak].modulus_squared() { i } else { peak }
    };
    let peak = (0..factor.len()).fold(0, larger);
    let (turn, size) = (phase(factor[peak]), factor[peak].modulus());
    factor.iter_mut().for_each(|entry| *entry *= turn.conjugate());
    // Turning complex entries rounds them, which must not let an equal one overtake the peak.
    let margin = if W::COMPLEX && size < 0.75 { 1.0 + 4.0 * f64::EPSILON } else { 1.0 };
    factor[peak] = W::from_parts(size * margin, 0.0);
    turn
}
