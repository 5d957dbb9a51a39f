//! The fit as a question for the multi-start engine.

use std::ops::Range;

use hoscf_traits::Wide;

use super::als::Alternating;
use super::answer::Found;
use super::minimiser::{Goal, Minimiser};
use super::model::Model;
use super::newton::Newton;
use super::ridge::{self, LADDER};
use super::starts::{grow, random_model};
use super::subspace::Subspace;
use super::tuning;
use super::whole::Whole;
use crate::methods::Context;
use crate::search::{Plan, Question, Rule, multistart};
use crate::types::{Evidence, Status};

/// Where the starts are tried.
pub enum Arena<'a, 'b, W> {
    /// By Newton's method, with a thread for each start.
    Core(&'a Subspace<W>),
    /// By alternating least squares, with the threads sharing each pass.
    Whole(&'a mut Whole<'b, W>),
}

pub struct Start<W> {
    model: Model<W>,
    index: usize,
    status: Option<Status>,
    /// What the last stage has added to the score, times the number of stages so far.
    promise: f64,
}

struct BestFit<'a, 'b, W> {
    arena: Arena<'a, 'b, W>,
    context: Context<'a>,
    rank: usize,
    informed: Vec<Model<W>>,
    goal: Goal,
    /// The score of every start that has ended.
    ends: Vec<f64>,
    /// Once a leader has needed the least ridge, every start gets it. The others would mostly run
    /// away too, and have to come back.
    least_ridge: f64,
}

/// The best of the `informed` starts and of as many random ones as `rule` asks for. With it comes
/// its lead over the next best end, in squared relative error.
pub fn search<'a, W: Wide>(
    arena: Arena<'a, '_, W>,
    context: Context<'a>,
    (rank, informed): (usize, Vec<Model<W>>),
    rule: Rule,
    goal: Goal,
) -> (Found<W>, f64) {
    let plan = Plan {
        finalists: tuning::FINALISTS,
        ..Plan::new(rule.beginning_with(informed.len(), usize::MAX))
    };
    let loose = Goal { residual: goal.residual.max(tuning::SEARCH_RESIDUAL), ..goal };
    let question = &mut BestFit {
        arena,
        context,
        rank,
        informed,
        goal: loose,
        ends: Vec::new(),
        least_ridge: 0.0,
    };
    let mut standings = multistart(question, plan, context.watch);
    let evidence = standings.evidence(question);
    let best = standings.ends.swap_remove(0);
    let score = question.score(&best.start);
    let leads = question.ends.iter().map(|other| score - other);
    let lead = leads.filter(|&lead| lead > question.margin(score)).fold(f64::INFINITY, f64::min);
    let (model, status) = (best.start.model, best.start.status.unwrap_or(Status::Cancelled));
    (Found { model, status, starts: standings.tried, hits: best.hits, evidence }, lead)
}

impl<W: Wide> BestFit<'_, '_, W> {
    /// Takes each start through so many more `steps`, if it has that many left.
    fn run(&mut self, starts: &mut [&mut Start<W>], steps: usize) {
        let (context, goal) = (self.context, self.goal);
        for start in starts.iter_mut() {
            start.model.ridge = start.model.ridge.max(self.least_ridge);
        }
        let place = |start: &Start<W>| {
            let mut context = context;
            context.place.start = start.index;
            context
        };
        match &mut self.arena {
            Arena::Core(subspace) => context.team.run_uneven(starts, |start| {
                let (context, core) = (place(start), &mut subspace.core(context.backend));
                start.warm_up(&mut Alternating {
                    context,
                    target: core,
                    depth: tuning::MIXING_DEPTH,
                });
                start.iterate(&context, &mut Newton { context, blocks: core }, goal, steps);
            }),
            Arena::Whole(whole) => whole.alternating(|als| {
                for start in starts.iter_mut() {
                    als.context.place = place(start).place;
                    start.warm_up(als);
                    start.iterate(
                        &place(start),
                        als,
                        goal,
                        steps.saturating_mul(tuning::SWEEPS_PER_STEP),
                    );
                }
            }),
        }
        for start in starts.iter().filter(|start| start.status.is_some()) {
            self.ends.push(self.score(start));
        }
    }
}

impl<W: Wide> Start<W> {
    /// A random start gets its first sweeps. Every other one has a ridge for them, which keeps it
    /// out of swamps. One in four is grown, which finds weak terms.
    fn warm_up(&mut self, als: &mut Alternating<'_, '_, W>) {
        let (ridge, model) = (self.model.ridge, &mut self.model);
        if model.state.objective.is_finite() {
            return;
        }
        if self.index % 2 == 1 {
            model.ridge = ridge.max(tuning::WARM_UP_RIDGE);
        }
        if self.index % 4 == 2 {
            grow(als, model);
        } else {
            als.minimise(model, Goal::new(tuning::WARM_UP_RESIDUAL, tuning::WARM_UP_SWEEPS));
        }
        (model.ridge, model.history) = (ridge, Vec::new());
    }

    fn iterate(
        &mut self,
        context: &Context<'_>,
        method: &mut dyn Minimiser<W>,
        goal: Goal,
        steps: usize,
    ) {
        let left = goal.iterations.saturating_sub(self.model.history.len());
        let goal = Goal { iterations: steps.min(left), ..goal };
        let status = ridge::raise(context, method, &mut self.model, goal);
        self.status =
            Some(status).filter(|&status| status != Status::IterationLimit || steps >= left);
    }
}

impl<W: Wide> Question for BestFit<'_, '_, W> {
    type Start = Start<W>;

    fn draw(&mut self, indices: Range<usize>) -> Vec<Start<W>> {
        self.context.place.starts = indices.end;
        let start = |index| {
            let model = self
                .informed
                .pop()
                .unwrap_or_else(|| random_model(&self.context, self.rank, index));
            Start { model, index, status: None, promise: f64::INFINITY }
        };
        indices.map(start).collect()
    }

    fn advance(&mut self, starts: &mut [&mut Start<W>], stage: usize) -> bool {
        let before: Vec<_> =
            starts.iter().map(|start| (self.score(start), start.model.ridge)).collect();
        self.run(starts, tuning::STAGE_STEPS);
        // After the first stage, the starts come best first.
        if stage > 0 && starts[0].model.ridge > before[0].1 {
            self.least_ridge = LADDER[1];
        }
        for (start, (score, ridge)) in starts.iter_mut().zip(before) {
            // A new ridge lowers the score, which then says nothing of what is to come.
            if start.model.ridge == ridge {
                start.promise = (self.score(start) - score).abs() * (stage + 1) as f64;
            }
        }
        if stage >= tuning::FIRST_CUT {
            let mut hopes: Vec<_> = starts.iter().map(|start| self.potential(start)).collect();
            hopes.sort_by(|a, b| b.total_cmp(a));
            let kept = ((tuning::SURVIVING_SHARE * hopes.len() as f64) as usize).max(2);
            let least = hopes.get(kept - 1).copied().unwrap_or(f64::NEG_INFINITY);
            for start in starts.iter_mut().filter(|start| self.potential(start) < least) {
                start.promise = 0.0;
            }
        }
        stage < tuning::STAGES
    }

    fn finish(&mut self, start: &mut Start<W>) {
        self.run(&mut [start], tuning::FINAL_STEPS);
        start.status.get_or_insert(Status::IterationLimit);
    }

    /// The squared relative error, negated. It leaves out the penalty, since ridges differ.
    fn score(&self, start: &Start<W>) -> f64 {
        -start.model.state.error(self.context.size.norm).powi(2)
    }

    fn status(&self, start: &Start<W>) -> Option<Status> {
        start.status
    }

    fn margin(&self, score: f64) -> f64 {
        let smaller_part = (-score).min(1.0 + score).max(0.0);
        tuning::TIE * smaller_part + 64.0 * self.context.size.epsilon
    }

    fn same(&self, ours: &Start<W>, theirs: &Start<W>) -> bool {
        let Context { modes, backend, .. } = self.context;
        let is_close = (self.score(ours) - self.score(theirs)).abs()
            <= 100.0 * self.margin(self.score(theirs));
        let meets = |a: &Start<W>, b: &Start<W>| {
            a.model.congruence(&b.model, modes, backend) >= tuning::SAME_TERMS
        };
        is_close && meets(ours, theirs) && meets(theirs, ours)
    }

    fn potential(&self, start: &Start<W>) -> f64 {
        self.score(start) + tuning::OPTIMISM * start.promise
    }

    /// The best end goes on to be finished, so it need not have converged yet.
    fn prefers(&self, new: &Start<W>, old: &Start<W>) -> bool {
        self.score(new) > self.score(old) + self.margin(self.score(old))
    }

    /// No error is left for another start to remove.
    fn prove(&mut self, best: &Start<W>) -> Option<Evidence> {
        (-self.score(best) <= self.margin(0.0)).then_some(Evidence::Strong)
    }
}
