//! The search by alternating least squares, for unknown entries and for factors that may not be
//! negative. Starts are ranked by how well they fit the known entries, and are swept to their ends.

use std::ops::Range;

use hoscf_traits::Wide;

use super::multistart::{Plan, multistart};
use super::outcome::Outcome;
use super::question::{Question, extrapolate, terms_meet};
use super::rule::Rule;
use super::starts::{made_nonnegative, stack_of, starts_of_round};
use super::tuning::{
    LEAST_SQUARES_DRAWS, LEAST_SQUARES_GUESSES, LEAST_SQUARES_OPTIMISM, SAME_PLACE,
};
use crate::methods::{AlsStart, Alternating, Context};
use crate::numeric::vector::moduli;
use crate::types::{Algorithm, Error, Stage, Status};

/// The sweeps in which a random start takes unknown entries for zeros. One start in four goes
/// without: where very little is known, they would draw it to a few large entries.
const WARM_UP: [usize; 4] = [2, 2, 2, 0];

/// The starts to begin with: the user's alone if one is given. Otherwise factors whose entries are
/// all equal, which suit most real data, and then the source's `guesses`.
pub fn least_squares_starts<W: Wide>(
    context: &Context<'_>,
    pass_cost: usize,
    guesses: impl FnOnce(usize) -> Vec<Vec<W>>,
) -> Result<(Rule, Vec<Vec<W>>), Error> {
    let Context { settings, modes, place, .. } = *context;
    if let Some(factors) = settings.given.get(place.term) {
        return Ok((Rule::exactly(1), vec![stack_of(modes, factors)?]));
    }
    let alone = settings.algorithm != Algorithm::Auto && settings.starts.is_none();
    let rule = if alone { Rule::exactly(1) } else { Rule::for_terms::<W>(context, pass_cost) };
    let mut starts = vec![modes.corner()];
    modes.split(&vec![W::one(); modes.stack_len()], &mut starts[0]);
    starts.extend(guesses(rule.informed_starts().min(LEAST_SQUARES_GUESSES)));
    Ok((rule.beginning_with(starts.len(), LEAST_SQUARES_DRAWS), starts))
}

/// The best end of the `informed` starts and as many random ones as the rule asks for.
pub fn search_least_squares<W: Wide>(
    method: Alternating<'_, W>,
    (rule, informed): (Rule, Vec<Vec<W>>),
) -> Outcome<W> {
    let Context { settings, watch, .. } = method.context;
    let allowed = |stack: Vec<W>| if settings.nonnegative { moduli(&stack) } else { stack };
    let informed = informed.into_iter().map(|stack| AlsStart::new(allowed(stack), 0)).collect();
    let question = &mut LeastSquares { method, informed };
    let standings = multistart(question, Plan::new(rule), watch);
    Outcome::first_of(question, standings)
}

struct LeastSquares<'a, W> {
    method: Alternating<'a, W>,
    informed: Vec<AlsStart<W>>,
}

impl<W: Wide> Question for LeastSquares<'_, W> {
    type Start = AlsStart<W>;

    fn draw(&mut self, indices: Range<usize>) -> Vec<AlsStart<W>> {
        let Context { settings, modes, .. } = self.method.context;
        let mut warm_ups = WARM_UP.into_iter().cycle().skip(indices.start + self.informed.len());
        starts_of_round(&mut self.method.context, indices, &mut self.informed, |stack: Vec<W>| {
            if !settings.nonnegative {
                return AlsStart::new(stack, warm_ups.next().unwrap_or(0));
            }
            AlsStart::new(made_nonnegative(modes, stack), 0)
        })
    }

    /// A stage is one sweep, since most starts meet within two or three.
    fn advance(&mut self, starts: &mut [&mut AlsStart<W>], stage: usize) -> bool {
        let context = self.method.context;
        if stage >= context.settings.max_iterations || context.watch.cancelled() {
            return false;
        }
        self.method.step(starts);
        let reported = if starts.len() > 1 { Stage::Racing } else { Stage::Iterating };
        let goes_on = context.report(reported, stage + 1, starts[0].attempt.point.state());
        starts.iter_mut().filter(|_| goes_on).for_each(|start| self.method.test_end(start));
        goes_on
    }

    fn finish(&mut self, start: &mut AlsStart<W>) {
        self.method.test_end(start);
        while !start.attempt.ended {
            self.method.step(&mut [start]);
            self.method.context.report(
                Stage::Iterating,
                start.fits.len(),
                start.attempt.point.state(),
            );
            self.method.test_end(start);
        }
    }

    fn score(&self, start: &AlsStart<W>) -> f64 {
        start.fit.known
    }

    fn status(&self, start: &AlsStart<W>) -> Option<Status> {
        start.attempt.ended.then_some(start.attempt.status)
    }

    fn margin(&self, score: f64) -> f64 {
        self.method.context.default_tolerance() * score.abs()
    }

    fn same(&self, ours: &AlsStart<W>, theirs: &AlsStart<W>) -> bool {
        let terms = [ours, theirs].map(|start| (start.fit.known, &start.attempt.point.factors[..]));
        terms_meet(self.method.context.modes, terms, SAME_PLACE)
    }

    fn potential(&self, start: &AlsStart<W>) -> f64 {
        extrapolate(start.fits.len(), |k| start.fits[k], LEAST_SQUARES_OPTIMISM)
    }

    /// The better fit wins even if it has not converged: it may show that there is no best one. Of
    /// two that tie, the one that has converged wins, and then the one that fills in smaller numbers.
    fn prefers(&self, new: &AlsStart<W>, old: &AlsStart<W>) -> bool {
        let lead = new.fit.known - old.fit.known;
        let converged = [new, old].map(|end| end.attempt.status == Status::Converged);
        if lead.abs() > self.margin(old.fit.known) {
            lead > 0.0
        } else if converged[0] != converged[1] {
            converged[0]
        } else {
            new.fit.weight < SAME_PLACE * old.fit.weight
        }
    }

    fn share(&self, best: &AlsStart<W>) -> f64 {
        (best.fit.known.max(0.0) / self.method.context.size.norm).powi(2)
    }
}
