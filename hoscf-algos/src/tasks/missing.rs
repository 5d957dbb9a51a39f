//! The least-squares fit to the entries that are known.

use hoscf_traits::Wide;

use super::greedy::{Goal, Rest, fit_rest};
use super::nonnegative::{random_start, unsigned};
use crate::methods::{Alternating, Context, Runner};
use crate::search::{Rule, Tally, informed_starts, race_to_the_end, random, stack_of};
use crate::source::Incomplete;
use crate::types::{Error, Greedy};

/// The sweeps in which a random start takes unknown entries for zeros. One start in four goes
/// without: where very little is known, they would draw it to a few large entries.
const WARM_UP: [usize; 4] = [2, 2, 2, 0];

/// For each point of a field: its factors, their squares, its gradient and its weights, twice over.
const FIELD_STACKS: usize = 8;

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
    fn find(&mut self, context: Context<'_>, _: &[W]) -> Result<Tally<W>, Error> {
        let (source, settings) = (&mut *self.0, context.settings);
        let rule = Rule::for_passes::<W>(&context, source.pass_cost());
        let informed = match settings.given.get(context.place.term) {
            Some(factors) => vec![stack_of(context.modes, factors)?],
            None => informed_starts(context.modes, &rule, |count| source.guesses(count)),
        };
        let each = source.point_bytes() + context.modes.stacks_bytes::<W>(FIELD_STACKS);
        let room = usize::try_from(context.spare / 2 / each).unwrap_or(usize::MAX);
        let (widest, density) = (source.widest_block().min(room).max(1), source.density());
        let mut method =
            Alternating { context, sweep: &mut |f, u| source.sweep(f, u), widest, density };
        let draw = |index: usize| match settings.nonnegative {
            true => Runner::new(random_start(&context, index), 0),
            false => Runner::new(random(&context, index), WARM_UP[index % WARM_UP.len()]),
        };
        let allowed = |stack| if settings.nonnegative { unsigned(stack) } else { stack };
        let informed = informed.into_iter().map(|stack| Runner::new(allowed(stack), 0)).collect();
        Ok(race_to_the_end(&mut method, &rule, informed, draw))
    }

    fn squares_after(&mut self, context: &Context<'_>, terms: &[W], _: f64) -> f64 {
        self.0.subtract(&terms[terms.len() - context.modes.stack_len()..])
    }
}
