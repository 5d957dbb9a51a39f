//! The search for several maxima, and for the highest of a form that has a sign.

use std::ops::Range;

use hoscf_traits::Wide;

use super::blocks::{block_width, iterations_of_stage, sweep_stage};
use super::multistart::{Plan, multistart};
use super::outcome::Outcome;
use super::question::{Question, extrapolate};
use super::rule::Rule;
use super::starts::starts_of_round;
use super::tuning::{MAXIMA_OPTIMISM, MOST_STAGES_FOR_MAXIMA, SAME_MAXIMUM, STAGE};
use crate::methods::{Ascent, Attempt, Context, Objective, Problem, Slope, examine_neighbourhood};
use crate::types::{Evidence, Stage, Status};

/// A maximum, and whether the value fails to curve in some direction there.
pub struct Maximum<W> {
    pub outcome: Outcome<W>,
    pub flat: bool,
}

/// The best `top` distinct maxima that the `informed` starts and random ones lead to, best first.
/// If no start has converged, the list holds the best of their ends alone.
pub fn search_maxima<W: Wide>(
    problem: &mut Problem<W>,
    objective: Objective,
    top: usize,
    mut informed: Vec<Vec<W>>,
) -> Vec<Maximum<W>> {
    let (context, is_matrix) = (problem.context, problem.context.modes.is_matrix());
    let mut rule = Rule::for_terms::<W>(&context, problem.source.costs().pass);
    // A matrix has no lesser maximum.
    if is_matrix || context.settings.given.len() > context.place.term {
        rule = Rule::exactly(1);
    }
    if !is_matrix {
        informed.extend(problem.source.guesses(rule.informed_starts().min(top.saturating_add(3))));
    }
    let informed = informed.into_iter().map(|stack| Start::new(objective, &context, stack));
    let question = &mut Maxima { problem, objective, informed: informed.collect() };
    let standings = multistart(question, Plan { top, ..Plan::new(rule) }, context.watch);

    let best = if is_matrix { Evidence::Strong } else { standings.evidence(question) };
    let mut list = Vec::new();
    for end in standings.ends {
        let Start { attempt, flat, .. } = end.start;
        if list.is_empty() || attempt.status == Status::Converged {
            // Only the first can be the global maximum.
            let evidence = if list.is_empty() { best } else { Evidence::Weak };
            let mut outcome = Outcome::new(attempt).out_of(standings.tried).settled_by(evidence);
            outcome.hits = end.hits;
            list.push(Maximum { outcome, flat });
        }
    }
    list
}

struct Start<W> {
    attempt: Attempt<W>,
    slope: Slope<W>,
    flat: bool,
}

impl<W: Wide> Start<W> {
    fn new(objective: Objective, context: &Context<'_>, stack: Vec<W>) -> Self {
        Self { attempt: objective.attempt(context, stack), slope: Slope::unknown(), flat: false }
    }
}

struct Maxima<'a, 'p, W> {
    problem: &'a mut Problem<'p, W>,
    objective: Objective,
    informed: Vec<Start<W>>,
}

impl<W: Wide> Question for Maxima<'_, '_, W> {
    type Start = Start<W>;

    fn draw(&mut self, indices: Range<usize>) -> Vec<Start<W>> {
        let (context, objective) = (self.problem.context, self.objective);
        let start = |stack| Start::new(objective, &context, stack);
        starts_of_round(&mut self.problem.context, indices, &mut self.informed, start)
    }

    /// Sweeps are not over-relaxed here, since they would step over the lesser maxima.
    fn advance(&mut self, starts: &mut [&mut Start<W>], stage: usize) -> bool {
        let (context, shift) = (self.problem.context, self.objective.shift());
        let widest = block_width(&context, self.problem.source);
        if stage >= MOST_STAGES_FOR_MAXIMA {
            return false;
        } else if !self.objective.is_symmetric() {
            let mut attempts: Vec<_> = starts.iter_mut().map(|start| &mut start.attempt).collect();
            return sweep_stage(&context, self.problem.source, &mut attempts, widest, stage, 0.0);
        }
        let mut ascents: Vec<_> = starts
            .iter_mut()
            .map(|Start { attempt, slope, .. }| Ascent { attempt, slope })
            .collect();
        let steps = iterations_of_stage(&context, stage);
        for block in ascents.chunks_mut(widest) {
            for step in steps.clone().take_while(|_| !context.watch.cancelled()) {
                Ascent::step_together(self.problem, shift, block);
                let mut state = block[0].attempt.point.state();
                state.value = (state.value - shift).abs();
                context.report(Stage::Racing, step + 1, state);
            }
        }
        steps.len() == STAGE && !context.watch.cancelled()
    }

    fn finish(&mut self, start: &mut Start<W>) {
        self.objective.finish(self.problem, &mut start.attempt);
    }

    /// A stationary point that has a higher one beside it gives way to that.
    fn examine(&mut self, end: &mut Start<W>) {
        while end.attempt.status == Status::Converged {
            let found =
                examine_neighbourhood(self.problem, self.objective, &end.attempt.point.factors);
            end.flat = found.flat && found.higher.is_none();
            let Some(higher) = found.higher else { break };
            end.attempt = higher;
        }
    }

    fn score(&self, start: &Start<W>) -> f64 {
        start.attempt.value()
    }

    fn status(&self, start: &Start<W>) -> Option<Status> {
        start.attempt.ended.then_some(start.attempt.status)
    }

    fn margin(&self, score: f64) -> f64 {
        self.objective.tie(&self.problem.context, score)
    }

    /// All the flat maxima of one value are one: they may form a manifold, which no list could hold.
    fn same(&self, ours: &Start<W>, theirs: &Start<W>) -> bool {
        let (context, value) = (&self.problem.context, theirs.attempt.value());
        let ties = (ours.attempt.value() - value).abs() <= self.margin(value);
        ours.flat && theirs.flat && ties
            || self.objective.overlap(context, &ours.attempt.point, &theirs.attempt.point)
                >= SAME_MAXIMUM
    }

    fn potential(&self, start: &Start<W>) -> f64 {
        let history = &start.attempt.history;
        extrapolate(history.len(), |k| history[k].value, MAXIMA_OPTIMISM)
    }
}
