//! One rank-one term after another. A plain solve is the first of them.

use hoscf_traits::Wide;

use super::term::{describe, squares_left, weighted};
use crate::methods::{Attempt, Context, Problem};
use crate::search::Outcome;
use crate::source::{Deflated, Half, Magnitude, Modes, Source};
use crate::types::{Error, Evidence, Greedy, RankOne, Status};

/// An answer, but for its factors, with a history of the usual length.
const ANSWER_BYTES: u64 = 16 << 10;

/// When to stop adding terms, other than at an exact fit.
#[derive(Clone, Copy)]
pub struct Goal {
    pub rank: usize,
    /// A rest with no larger norm is as good as none.
    pub noise: f64,
    /// Whether a rest may hold no term of the kind asked for. The fit then ends without it.
    pub may_run_dry: bool,
}

impl Goal {
    pub fn terms(rank: usize) -> Self {
        Self { rank, noise: 0.0, may_run_dry: false }
    }
}

/// What the terms so far leave of a tensor. They come as stacks, their weights multiplied in.
pub trait Rest<W> {
    /// Looks for the next term.
    fn find(&mut self, context: Context<'_>, terms: &[W]) -> Result<Outcome<W>, Error>;

    /// The squared norm that is left once the last of `terms`, whose λ is `value`, is taken out too.
    fn squares_after(&mut self, context: &Context<'_>, terms: &[W], value: f64) -> f64;
}

pub type Find<'a, W> = dyn Fn(&mut Problem<W>) -> Result<Outcome<W>, Error> + 'a;

/// What so many terms take: each as a stack and as an answer, and again for a pass over the rest.
pub fn bytes<W>(modes: &Modes, terms: usize, dense: bool) -> u64 {
    let halves = [Half::Rows, Half::Cols].map(|half| if dense { modes.half_len(half) } else { 0 });
    let fused = ((halves[0] + halves[1]) * size_of::<W>()) as u64;
    (modes.stacks_bytes::<W>(4).saturating_add(fused + ANSWER_BYTES)).saturating_mul(terms as u64)
}

/// Fits terms that are each found by `find`.
pub fn fit<W: Wide>(
    problem: &mut Problem<W>,
    goal: Goal,
    find: &Find<'_, W>,
) -> Result<Greedy<W>, Error> {
    let (context, whole_norm) = (problem.context, problem.context.size.norm);
    fit_rest(&mut Deflation { whole: &mut *problem.source, whole_norm, find }, context, goal)
}

pub fn fit_rest<W: Wide>(
    rest: &mut dyn Rest<W>,
    mut context: Context<'_>,
    goal: Goal,
) -> Result<Greedy<W>, Error> {
    let Context { modes, watch, size: Magnitude { norm: whole_norm, epsilon, .. }, .. } = context;
    let (mut terms, mut subtracted): (Vec<RankOne<W>>, _) = (Vec::new(), Vec::new());
    // What an exact fit would leave, given how precisely its terms were found.
    let mut leftovers = 8.0 * epsilon * whole_norm;
    let most_leftovers = 10.0 * context.default_tolerance() * whole_norm;
    let is_nothing =
        |size: f64, leftovers: f64| size <= leftovers.min(most_leftovers).max(goal.noise);
    let mut passes = 0;
    loop {
        let outcome =
            if whole_norm == 0.0 { zero_tensor(modes) } else { rest.find(context, &subtracted)? };
        let (point, value) = (&outcome.best.point, outcome.best.value());
        if let Some(last) = terms.last_mut()
            && goal.may_run_dry
            && is_nothing(value, leftovers)
            && !watch.cancelled()
        {
            last.passes += watch.passes() - passes;
            break;
        }
        subtracted.extend(weighted(modes, point));
        leftovers += 4.0 * modes.order() as f64 * point.residual * point.size;
        context.size.norm = rest.squares_after(&context, &subtracted, value).sqrt();
        context.removed = context.removed.max(value);
        context.size.nonnegative = false;
        context.place.term += 1;

        let term = describe(&context, outcome, context.size.norm, whole_norm)?;
        let before = std::mem::replace(&mut passes, watch.passes());
        terms.push(RankOne { passes: passes - before, ..term });
        if is_nothing(context.size.norm, leftovers) || terms.len() == goal.rank || watch.cancelled()
        {
            break;
        }
    }
    let relative_error = terms[terms.len() - 1].relative_error;
    Ok(Greedy { terms, relative_error, passes: watch.passes() })
}

/// The rest of a tensor that is known in full.
struct Deflation<'a, W> {
    whole: &'a mut dyn Source<W>,
    whole_norm: f64,
    find: &'a Find<'a, W>,
}

impl<W: Wide> Rest<W> for Deflation<'_, W> {
    fn find(&mut self, context: Context<'_>, terms: &[W]) -> Result<Outcome<W>, Error> {
        if terms.is_empty() {
            return (self.find)(&mut Problem { source: &mut *self.whole, context });
        }
        let source = &mut Deflated::new(&mut *self.whole, terms, context.resources());
        (self.find)(&mut Problem { source, context })
    }

    fn squares_after(&mut self, context: &Context<'_>, terms: &[W], value: f64) -> f64 {
        let squares = context.size.norm.powi(2) - value.powi(2);
        squares_left(context, self.whole, terms, squares, self.whole_norm)
    }
}

fn zero_tensor<W: Wide>(modes: &Modes) -> Outcome<W> {
    let mut attempt = Attempt::new(modes.corner());
    (attempt.point.residual, attempt.status) = (0.0, Status::Converged);
    Outcome::new(attempt).settled_by(Evidence::Proved)
}
