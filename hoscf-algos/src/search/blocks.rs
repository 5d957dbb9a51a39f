//! A stage of sweeps for many starts, in blocks that share each pass.

use std::ops::Range;

use hoscf_traits::Wide;

use super::tuning::{PLAIN_SWEEPS, STAGE};
use crate::methods::{Attempt, Context, power_sweep};
use crate::source::{FactorMatrices, LANES, Source, dense_bytes};
use crate::types::Stage;

/// Up to this many entries each thread takes whole blocks; beyond it, a share of every pass.
const SMALL_ENTRIES: usize = 1 << 20;

/// A stage with fewer multiply-adds in a pass of all its blocks is not worth waking a thread for.
const THREADED_WORK: usize = 1 << 16;

/// The most starts that should share a pass of this source, and that half the spare memory holds.
pub fn block_width<W: Wide>(context: &Context<'_>, source: &dyn Source<W>) -> usize {
    let widths = std::iter::successors(Some(source.costs().widest_block), |&width| {
        Some(if width > LANES { width - LANES } else { width / 2 })
    });
    let mut wider = widths.take_while(|&width| width > 1);
    wider.find(|&width| block_bytes(context, source, width) <= context.spare / 2).unwrap_or(1)
}

/// What blocks of this width take, whether threads share one or each has its own. A source whose
/// passes are not shared has counted its own part already.
fn block_bytes<W: Wide>(context: &Context<'_>, source: &dyn Source<W>, width: usize) -> u64 {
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

/// Half of the user's iterations are kept for Newton's method.
pub fn iterations_of_stage(context: &Context<'_>, stage: usize) -> Range<usize> {
    stage * STAGE..((stage + 1) * STAGE).min(context.settings.max_iterations / 2)
}

/// Returns false, having done less, if iterations have run out or the search is cancelled.
pub fn sweep_stage<W: Wide>(
    context: &Context<'_>,
    source: &mut dyn Source<W>,
    starts: &mut [&mut Attempt<W>],
    widest: usize,
    stage: usize,
    over_relaxation: f64,
) -> bool {
    let (modes, count, sweeps) = (context.modes, starts.len(), iterations_of_stage(context, stage));
    let shared = source.costs().shares_passes;
    let small = shared && modes.entries() <= SMALL_ENTRIES;
    // A small tensor gets two blocks or more, for two threads. How many there are plays no part.
    let blocks = count.div_ceil(widest).max(if small { 2 } else { 1 });
    let lanes = if widest >= LANES && count > if shared { 2 } else { 5 } { LANES } else { 1 };
    let width = count.div_ceil(blocks).next_multiple_of(lanes);

    let run = |source: &mut dyn Source<W>, block: &mut [&mut Attempt<W>]| {
        let mut stacks: Vec<_> = block.iter().map(|start| &start.point.factors).collect();
        stacks.resize(block.len().next_multiple_of(lanes), stacks[0]);
        let mut matrices = FactorMatrices::new(&stacks);
        for sweep in sweeps.clone().take_while(|_| !context.watch.cancelled()) {
            let beyond = if sweep < PLAIN_SWEEPS { 0.0 } else { over_relaxation };
            let states = power_sweep(modes, source, &mut matrices, beyond);
            block.iter_mut().zip(&states).for_each(|(start, &state)| start.advance(state));
            let leader = states.into_iter().max_by(|a, b| a.value.total_cmp(&b.value));
            leader.map(|leader| context.report(Stage::Racing, sweep + 1, leader));
        }
        for (k, start) in block.iter_mut().enumerate() {
            matrices.copy_stack(k, &mut start.point.factors);
        }
    };

    let mut blocks: Vec<_> = starts.chunks_mut(width).collect();
    let worthwhile = small && widest > 1 && count * modes.entries() >= THREADED_WORK;
    // Forks even for a lone thread, so that no sum depends on the number of threads.
    if let Some(tensor) = source.in_memory().filter(|_| worthwhile) {
        let share = blocks.len().div_ceil(context.team.size());
        context.team.run(&mut blocks.chunks_mut(share).collect::<Vec<_>>(), |blocks| {
            let mut source = tensor.fork();
            blocks.iter_mut().for_each(|block| run(&mut *source, block));
        });
        blocks.clear();
    }
    blocks.into_iter().for_each(|block| run(source, block));
    sweeps.len() == STAGE && !context.watch.cancelled()
}
