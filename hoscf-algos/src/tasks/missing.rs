//! The least-squares fit to the entries that are known.

use hoscf_traits::Wide;

use super::greedy::{Goal, Rest, fit_rest};
use crate::methods::{Alternating, Context};
use crate::search::{Outcome, least_squares_starts, search_least_squares};
use crate::source::{Incomplete, WeightedUpdate};
use crate::types::{Error, Greedy};

/// For each point of a block: its factors, their squares, its gradient and its weights, twice over.
const BLOCK_STACKS: usize = 8;

/// Fits up to `rank` terms.
pub fn fit_known<W: Wide>(
    source: &mut dyn Incomplete<W>,
    context: Context<'_>,
    rank: usize,
) -> Result<Greedy<W>, Error> {
    let coverage = source.coverage();
    // A term is off by about its last step, which its residual understates.
    let noise = 10.0 * context.tolerance().min(context.default_tolerance()) * context.size.norm;
    let goal = Goal { rank, noise, may_run_dry: context.settings.nonnegative };
    let mut fit = fit_rest(&mut Known(source), context, goal)?;
    // The first term is orthogonal to what it leaves of the tensor that is filled in from it.
    let (first, size) = (&fit.terms[0], context.size);
    let filled = first.value.hypot(size.scale.undo(first.relative_error * size.norm));
    for term in &mut fit.terms {
        term.ratio = if filled > 0.0 { (term.value / filled).min(1.0) } else { 0.0 };
        term.coverage = Some(coverage);
    }
    Ok(fit)
}

struct Known<'a, W>(&'a mut dyn Incomplete<W>);

impl<W: Wide> Rest<W> for Known<'_, W> {
    fn find(&mut self, context: Context<'_>, _: &[W]) -> Result<Outcome<W>, Error> {
        let source = &mut *self.0;
        let starts = least_squares_starts(&context, source.pass_cost(), |n| source.guesses(n))?;
        let each = source.point_bytes() + context.modes.stacks_bytes::<W>(BLOCK_STACKS);
        let room = usize::try_from(context.spare / 2 / each).unwrap_or(usize::MAX);
        let (widest, density) = (source.widest_block().min(room).max(1), source.density());
        let sweep = &mut |matrices: &mut _, update: &mut WeightedUpdate<'_, W>| {
            source.sweep(matrices, update)
        };
        Ok(search_least_squares(Alternating { context, sweep, widest, density }, starts))
    }

    fn squares_after(&mut self, context: &Context<'_>, terms: &[W], _: f64) -> f64 {
        self.0.subtract(&terms[terms.len() - context.modes.stack_len()..])
    }
}
