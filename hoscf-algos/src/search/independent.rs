//! Starts that share nothing and are each taken to their end, as the named methods' are.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use hoscf_traits::Wide;

use super::informed::first_of_its_kind;
use super::multistart::{Plan, multistart};
use super::outcome::Outcome;
use super::question::Question;
use super::rule::Rule;
use super::starts::starts_of_round;
use super::tuning::{LARGEST_ROUND, PLAIN_SWEEPS};
use crate::methods::{Attempt, Context, Problem, blocks_bytes, method, vectors_bytes};
use crate::numeric::team::{ALONE, ENTRIES_PER_THREAD};
use crate::source::dense_bytes;
use crate::types::{Algorithm, Error, Evidence, Iterate, Status};

/// The best end of `count` starts. After a cancellation, those not yet begun are left out.
pub fn run_independently<W: Wide>(
    problem: &mut Problem<W>,
    count: usize,
) -> Result<Outcome<W>, Error> {
    let (context, first) = (problem.context, vec![Attempt::new(first_of_its_kind(problem)?)]);
    let threads = side_by_side(problem).min(count);
    let rule = Rule::exactly(count).in_rounds_of(if threads > 1 { LARGEST_ROUND } else { 1 });
    let question = &mut Independent { problem, first, count, threads, begun: 0, peak: 0.0 };
    let standings = multistart(question, Plan::new(rule), context.watch);
    let outcome = Outcome::first_of(question, standings).out_of(question.begun.max(1));
    // Some of these methods can pass over a higher value on their way down to a lower one.
    let is_beaten = question.peak > outcome.best.value() + question.margin(question.peak);
    Ok(if is_beaten { outcome.settled_by(Evidence::Weak) } else { outcome })
}

/// Takes one start to its end, by the method that the settings name.
pub fn run_start<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> Attempt<W> {
    let Context { settings, modes, .. } = problem.context;
    let mut attempt = Attempt::new(factors);
    if settings.algorithm == Algorithm::Auto && !modes.is_matrix() {
        let sweeps = PLAIN_SWEEPS.min(settings.max_iterations / 2);
        while attempt.history.len() < sweeps && attempt.sweep(problem) {}
    }
    attempt.finish(problem, &mut *method(settings.algorithm, modes));
    attempt
}

/// How many threads take a start each: several if the tensor is small and memory allows.
fn side_by_side<W: Wide>(problem: &Problem<W>) -> usize {
    let Context { settings, modes, team, spare, .. } = problem.context;
    if modes.entries() > ENTRIES_PER_THREAD || problem.source.in_memory().is_none() {
        return 1;
    }
    let history = (2 * settings.max_iterations.min(1 << 12) * size_of::<Iterate>()) as u64;
    let held = LARGEST_ROUND as u64 * (modes.stacks_bytes::<W>(2) + history + 1024);
    let each = dense_bytes::<W>(modes, 1, 1, true)
        + blocks_bytes::<W>(settings.algorithm, modes)
        + vectors_bytes::<W>(modes, true);
    (spare.saturating_sub(held) / each).clamp(1, team.size() as u64) as usize
}

struct Independent<'a, 'p, W> {
    problem: &'a mut Problem<'p, W>,
    first: Vec<Attempt<W>>,
    count: usize,
    threads: usize,
    begun: usize,
    /// The highest value of any iterate.
    peak: f64,
}

impl<W: Wide> Question for Independent<'_, '_, W> {
    type Start = Attempt<W>;

    fn draw(&mut self, indices: Range<usize>) -> Vec<Attempt<W>> {
        let starts =
            starts_of_round(&mut self.problem.context, indices, &mut self.first, Attempt::new);
        self.problem.context.place.starts = self.count;
        starts
    }

    fn advance(&mut self, starts: &mut [&mut Attempt<W>], _: usize) -> bool {
        let context = self.problem.context;
        let waiting = Mutex::new((context.place.start..).zip(starts.iter_mut()));
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = |problem: &mut Problem<W>| {
            while let Some((index, start)) = next().filter(|_| !context.watch.cancelled()) {
                problem.context.place.start = index;
                **start = run_start(problem, std::mem::take(&mut start.point.factors));
            }
        };
        if let Some(tensor) = self.problem.source.in_memory().filter(|_| self.threads > 1) {
            context.team.run(&mut vec![(); self.threads], |()| {
                let context = Context { team: &ALONE, spare: 0, ..context };
                work(&mut Problem { source: &mut *tensor.fork(), context });
            });
        }
        work(self.problem);
        for start in starts.iter().filter(|start| start.ended) {
            self.begun += 1;
            self.peak = start.history.iter().fold(self.peak, |peak, state| peak.max(state.value));
        }
        false
    }

    /// Only a start that was cancelled before it began comes here.
    fn finish(&mut self, start: &mut Attempt<W>) {
        *start = run_start(self.problem, std::mem::take(&mut start.point.factors));
    }

    fn score(&self, start: &Attempt<W>) -> f64 {
        start.value()
    }

    fn status(&self, start: &Attempt<W>) -> Option<Status> {
        start.ended.then_some(start.status)
    }

    fn margin(&self, score: f64) -> f64 {
        self.problem.context.tie(score)
    }

    fn noise(&self, score: f64) -> f64 {
        4.0 * self.problem.context.noise(score)
    }

    fn same(&self, _: &Attempt<W>, _: &Attempt<W>) -> bool {
        false
    }
}
