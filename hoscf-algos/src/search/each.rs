//! Starts that are each taken to their end, as the named methods' are.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use hoscf_traits::Wide;

use super::{Tally, start, starts};
use crate::methods::{Attempt, Context, Problem, blocks_bytes, method, sweep_point, vectors_bytes};
use crate::numeric::team::{ALONE, ENTRIES_PER_THREAD, pieces};
use crate::source::dense_bytes;
use crate::types::{Algorithm, Error, Iterate, Stage};

/// HOPM sweeps that bring a lone start near a maximum for Newton's method.
const WARM_UP: usize = 2;

/// The most ends that are held at one time, when threads take a start each.
const HELD: usize = 256;

/// The best end of `count` starts. After a cancellation, those not yet begun are left out.
pub fn finish_all<W: Wide>(problem: &mut Problem<W>, count: usize) -> Result<Tally<W>, Error> {
    problem.context.place.starts = count;
    let (context, first) = (problem.context, start(problem, 0)?);
    let mut tally = Tally::new(run(problem, first));
    let threads = if count > 1 { side_by_side(problem) } else { 1 };
    for indices in pieces(1..count, if threads > 1 { HELD } else { 1 }) {
        if context.watch.cancelled() {
            break;
        }
        for end in run_each(problem, indices, threads) {
            tally.enter(&context, end);
            tally.starts += 1;
        }
    }
    Ok(tally)
}

/// Takes one start to its end.
pub fn run<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> Attempt<W> {
    let context = problem.context;
    let algorithm = context.settings.algorithm;
    let mut attempt = Attempt::new(factors);
    if algorithm == Algorithm::Auto && !context.modes.is_matrix() {
        for sweep in 1..=WARM_UP.min(context.settings.max_iterations / 2) {
            sweep_point(problem, &mut attempt.point);
            attempt.history.push(attempt.point.state());
            if !context.report(Stage::Iterating, sweep, attempt.point.state()) {
                break;
            }
        }
    }
    attempt.finish(problem, &mut *method(algorithm, context.modes));
    attempt
}

/// How many threads take a start each: several if the tensor is small and memory allows.
fn side_by_side<W: Wide>(problem: &Problem<W>) -> usize {
    let Context { settings, modes, team, spare, .. } = problem.context;
    if modes.entries() > ENTRIES_PER_THREAD || !problem.source.costs().shares_passes {
        return 1;
    }
    let history = (2 * settings.max_iterations.min(1 << 12) * size_of::<Iterate>()) as u64;
    let held = HELD as u64 * (modes.stacks_bytes::<W>(2) + history + 1024);
    let each = dense_bytes::<W>(modes, 1, 1, true)
        + blocks_bytes::<W>(settings.algorithm, modes)
        + vectors_bytes::<W>(modes, true);
    (spare.saturating_sub(held) / each).clamp(1, team.size() as u64) as usize
}

fn run_each<W: Wide>(
    problem: &mut Problem<W>,
    indices: Range<usize>,
    threads: usize,
) -> Vec<Attempt<W>> {
    let (context, next) = (problem.context, AtomicUsize::new(indices.start));
    let work = |problem: &mut Problem<W>, ends: &mut Vec<_>| {
        loop {
            let index = next.fetch_add(1, Relaxed);
            if index >= indices.end || context.watch.cancelled() {
                break;
            }
            problem.context.place.start = index;
            ends.push((index, run(problem, starts::random(&context, index))));
        }
    };
    let (threads, mut ends) = (threads.min(indices.len()), Vec::new());
    if let Some(local) = problem.source.in_memory().filter(|_| threads > 1) {
        let mut jobs: Vec<_> = (0..threads).map(|_| Vec::new()).collect();
        context.team.run(&mut jobs, |ends| {
            let context = Context { team: &ALONE, spare: 0, ..context };
            work(&mut Problem { source: &mut *local.fork(), context }, ends);
        });
        ends.extend(jobs.into_iter().flatten());
    }
    work(problem, &mut ends);
    ends.sort_by_key(|&(index, _)| index);
    ends.into_iter().map(|(_, end)| end).collect()
}
