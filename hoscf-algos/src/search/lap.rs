//! A few sweeps of many starts, in fields that share each pass.

use hoscf_traits::Wide;

use crate::methods::{Attempt, Climb, Context};
use crate::source::{FactorMatrices, LANES, Source, dense_bytes};
use crate::types::Stage;

/// The sweeps in a lap.
pub const LAP: usize = 4;

/// Each update goes this much farther than HOPM's. λ still rises at each; on a rugged landscape it
/// rises in half the sweeps, and to higher maxima.
const OVERSHOOT: f64 = 0.6;

/// The first sweeps do not overshoot, since on real data they land next to the maximum.
const PLAIN_SWEEPS: usize = 2;

/// Up to this many entries each thread takes whole fields; beyond it, a share of every pass.
const SMALL_ENTRIES: usize = 1 << 20;

/// A lap with fewer multiply-adds in a pass of all its fields is not worth waking a thread for.
const THREADED_WORK: usize = 1 << 16;

/// The most starts that should share a pass of this source, and that half the spare memory holds.
pub fn field_width<W: Wide>(context: &Context<'_>, source: &dyn Source<W>) -> usize {
    let widest = source.costs().widest_block;
    let widths = std::iter::successors(Some(widest), |&width| {
        Some(if width > LANES { width - LANES } else { width / 2 })
    });
    let mut wider = widths.take_while(|&width| width > 1);
    wider.find(|&width| field_bytes(context, source, width) <= context.spare / 2).unwrap_or(1)
}

/// What fields of this width take, whether threads share one or each has its own. Other sources
/// have counted their own part already.
fn field_bytes<W: Wide>(context: &Context<'_>, source: &dyn Source<W>, width: usize) -> u64 {
    let (modes, threads) = (context.modes, context.team.size());
    // The factors, their gradient, and its defect.
    let matrices = modes.stacks_bytes::<W>(3 * width);
    if !source.costs().shares_passes {
        return matrices;
    }
    let forks = if modes.entries() <= SMALL_ENTRIES { threads as u64 } else { 0 };
    let each = matrices + dense_bytes::<W>(modes, 1, width, false);
    matrices + dense_bytes::<W>(modes, threads, width, false) + forks * each
}

/// Runs lap number `lap`. Returns false, having done less, if iterations or patience have run out.
pub fn run_lap<W: Wide>(
    context: &Context<'_>,
    source: &mut dyn Source<W>,
    runners: &mut [Attempt<W>],
    widest: usize,
    lap: usize,
) -> bool {
    let (modes, count) = (context.modes, runners.len());
    let sweeps = lap * LAP..((lap + 1) * LAP).min(context.settings.max_iterations / 2);
    let dense = source.costs().shares_passes;
    let small = dense && modes.entries() <= SMALL_ENTRIES;
    // A small tensor gets two fields or more, for two threads. How many there are plays no part.
    let fields = count.div_ceil(widest).max(if small { 2 } else { 1 });
    let lanes = if widest >= LANES && count > if dense { 2 } else { 5 } { LANES } else { 1 };
    let width = count.div_ceil(fields).next_multiple_of(lanes);

    let run = |source: &mut dyn Source<W>, runners: &mut [Attempt<W>]| {
        let mut stacks: Vec<_> = runners.iter().map(|runner| &runner.point.factors).collect();
        stacks.resize(runners.len().next_multiple_of(lanes), stacks[0]);
        let mut matrices = FactorMatrices::new(&stacks);
        for sweep in sweeps.clone().take_while(|_| !context.watch.cancelled()) {
            let overshoot = if sweep < PLAIN_SWEEPS { 0.0 } else { OVERSHOOT };
            let mut climb = Climb::new(modes, matrices.width()).overshooting(overshoot);
            source.sweep(&mut matrices, &mut |mode, gradient, f| climb.update(mode, gradient, f));
            let states = climb.states();
            runners.iter_mut().zip(&states).for_each(|(runner, &state)| runner.advance(state));
            let leader = states.into_iter().max_by(|a, b| a.value.total_cmp(&b.value));
            leader.map(|leader| context.report(Stage::Racing, sweep + 1, leader));
        }
        for (k, runner) in runners.iter_mut().enumerate() {
            matrices.copy_stack(k, &mut runner.point.factors);
        }
    };

    let mut fields: Vec<_> = runners.chunks_mut(width).collect();
    let worthwhile = small && widest > 1 && count * modes.entries() >= THREADED_WORK;
    let threads = if worthwhile { context.team.size().min(fields.len()) } else { 1 };
    // Forks even for a lone thread, so that no sum depends on the number of threads.
    if let Some(local) = source.in_memory().filter(|_| worthwhile) {
        let share = fields.len().div_ceil(threads);
        context.team.run(&mut fields.chunks_mut(share).collect::<Vec<_>>(), |fields| {
            let mut source = local.fork();
            fields.iter_mut().for_each(|runners| run(&mut *source, runners));
        });
        fields.clear();
    }
    fields.into_iter().for_each(|runners| run(source, runners));
    sweeps.len() == LAP && !context.watch.cancelled()
}
