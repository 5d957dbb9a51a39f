//! The search for the best rank-one term.

use std::ops::Range;

use hoscf_traits::Wide;

use super::blocks::{block_width, sweep_stage};
use super::fast_copy::with_fast_copy;
use super::first;
use super::independent::{run_independently, run_start};
use super::informed::informed_starts;
use super::multistart::{Plan, multistart};
use super::outcome::Outcome;
use super::question::{Question, extrapolate, terms_meet};
use super::rule::{Rule, is_short};
use super::signs::drop_signs;
use super::starts::{stack_of, starts_of_round};
use super::tuning::{
    BEST_TERM_OPTIMISM, FINALISTS, MOST_GROWTH, MOST_STAGES, OVER_RELAXATION, SAME_PLACE,
    SHORT_SURVIVORS, SINGLE_PRECISION_TIE, STAGE,
};
use crate::methods::{Attempt, Context, Newton, Problem};
use crate::source::Source;
use crate::types::{Algorithm, Error, Evidence, Status};

/// The best end of all the starts that the settings ask for.
pub fn search<W: Wide>(problem: &mut Problem<W>) -> Result<Outcome<W>, Error> {
    let context @ Context { settings, modes, place, size, .. } = problem.context;
    let auto = settings.algorithm == Algorithm::Auto;
    let mut outcome = if let Some(factors) = settings.given.get(place.term) {
        Outcome::new(run_start(problem, stack_of(modes, factors)?))
    } else if !auto || modes.is_matrix() || settings.starts == Some(1) {
        run_independently(problem, settings.starts.unwrap_or(1))?
    } else {
        prove_or_search(problem)?
    };
    if auto && size.nonnegative {
        outcome = outcome.refined(&context, 0.0, |best| drop_signs(problem, best, false));
    }
    // A matrix has no lesser maximum.
    Ok(if auto && modes.is_matrix() { outcome.settled_by(Evidence::Strong) } else { outcome })
}

/// Real data mostly has one term so large that the first start proves it the best.
fn prove_or_search<W: Wide>(problem: &mut Problem<W>) -> Result<Outcome<W>, Error> {
    let mut first = first::warmed_up(problem)?;
    if problem.context.settings.starts.is_none()
        && let Some(evidence) = first::finish_and_prove(problem, &mut first)
    {
        return Ok(Outcome::new(first).settled_by(evidence));
    }
    Ok(with_fast_copy(problem, |problem, mut copy| {
        let (context, short) = (problem.context, is_short(problem));
        let pass_cost = copy.as_deref().unwrap_or(problem.source).costs().pass;
        let rule = Rule::for_terms::<W>(&context, pass_cost);
        let rule = if short { rule.shortened() } else { rule };
        let guesses = informed_starts(problem, copy.as_deref_mut(), &first, rule.informed_starts());

        let plan = Plan {
            survivors: if short { SHORT_SURVIVORS } else { usize::MAX },
            finalists: FINALISTS,
            ..Plan::new(rule.beginning_with(1 + guesses.len(), usize::MAX))
        };
        let unproved = if first.ended { first.value() } else { 0.0 };
        let informed = [first].into_iter().chain(guesses.into_iter().map(Attempt::new)).collect();
        let question = &mut BestTerm { problem, copy, informed, short, unproved };
        let standings = multistart(question, plan, context.watch);
        Outcome::first_of(question, standings)
    }))
}

/// Starts are swept together, on a copy if there is one, and finished by Newton's method.
struct BestTerm<'a, 'p, 'c, W> {
    problem: &'a mut Problem<'p, W>,
    copy: Option<&'a mut (dyn Source<W> + 'c)>,
    informed: Vec<Attempt<W>>,
    short: bool,
    /// The highest value for which a proof has been tried in vain.
    unproved: f64,
}

impl<W: Wide> Question for BestTerm<'_, '_, '_, W> {
    type Start = Attempt<W>;

    fn draw(&mut self, indices: Range<usize>) -> Vec<Attempt<W>> {
        starts_of_round(&mut self.problem.context, indices, &mut self.informed, Attempt::new)
    }

    fn advance(&mut self, starts: &mut [&mut Attempt<W>], stage: usize) -> bool {
        let context = &self.problem.context;
        let source: &mut dyn Source<W> = match &mut self.copy {
            Some(copy) => *copy,
            None => self.problem.source,
        };
        let widest = if self.short && stage > 0 { 1 } else { block_width(context, source) };
        stage < MOST_STAGES && sweep_stage(context, source, starts, widest, stage, OVER_RELAXATION)
    }

    fn finish(&mut self, start: &mut Attempt<W>) {
        let mut newton = Newton::new(self.problem.context.modes, false);
        start.finish(self.problem, &mut newton);
    }

    fn score(&self, start: &Attempt<W>) -> f64 {
        start.value()
    }

    fn status(&self, start: &Attempt<W>) -> Option<Status> {
        start.ended.then_some(start.status)
    }

    fn margin(&self, score: f64) -> f64 {
        self.problem.context.tie(score).max(SINGLE_PRECISION_TIE * score)
    }

    fn noise(&self, score: f64) -> f64 {
        4.0 * self.problem.context.noise(score)
    }

    fn same(&self, ours: &Attempt<W>, theirs: &Attempt<W>) -> bool {
        let terms = [ours, theirs].map(|start| (start.value(), &start.point.factors[..]));
        terms_meet(self.problem.context.modes, terms, SAME_PLACE)
    }

    fn potential(&self, start: &Attempt<W>) -> f64 {
        let history = &start.history;
        let [.., before, last] = history[..] else { return f64::INFINITY };
        let mut hope = extrapolate(history.len(), |k| history[k].value, BEST_TERM_OPTIMISM);
        if history.len() >= STAGE {
            hope = hope.min(MOST_GROWTH * last.value);
        }
        // Most guesses are at their maximum after one stage, and get the last sweep's pace for four.
        let at_this_pace = last.value + (4 * STAGE) as f64 * (last.value - before.value).abs();
        if self.short { hope.min(at_this_pace) } else { hope }
    }

    fn prove(&mut self, best: &Attempt<W>) -> Option<Evidence> {
        let record = std::mem::replace(&mut self.unproved, best.value());
        let is_higher = best.value() > record + self.problem.context.noise(record);
        is_higher.then(|| first::prove(self.problem, best))?
    }
}
