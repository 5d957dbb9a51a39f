//! The tensor multiplied in every mode by a thin matrix, in one pass.
//!
//! Each block of the tensor is projected while it is in cache, so nothing is stored but cores.

use std::ops::Range;

use hoscf_traits::{Op, Wide};

use crate::numeric::small::add_product;
use crate::numeric::team::{cut, pieces};
use crate::source::{Modes, Resources};

/// Slices of up to this many entries are taken as they are, and longer ones are projected first.
const SHORT_SLICE: usize = 1 << 10;

/// Slices that go to the back end together: at least this many, and about this many entries.
const BATCH_SLICES: usize = 32;
const BATCH_ENTRIES: usize = 1 << 14;

/// Overwrites its second argument with the scaled entries from an offset on.
pub type Read<'a, W> = dyn Fn(usize, &mut [W]) + Sync + 'a;

/// Sets `core` to the projection of the entries at the offsets `held`, as if the others were zero.
/// `weights` has a row for each index of each mode, and a mode uses no more columns than rows.
pub fn project<W: Wide>(
    resources: Resources<'_>,
    (held, read): (Range<usize>, &Read<'_, W>),
    (weights, width): (&[W], usize),
    core: &mut [W],
) {
    let thin = |part: Range<usize>| {
        let rows = weights[part.start * width..part.end * width].chunks(width);
        rows.flat_map(|row| &row[..width.min(part.len())]).copied().collect()
    };
    let matrices: Vec<Vec<W>> = resources.modes.parts().map(thin).collect();
    let threads = resources.team.share(held.len().saturating_mul(width.div_ceil(8)));
    let mut jobs: Vec<_> = (0..threads).map(|i| (cut(&held, i, threads), Vec::new())).collect();
    resources.team.run(&mut jobs, |(held, core)| {
        let (held, batch) = (held.clone(), Vec::new());
        *core = Projector { resources, matrices: &matrices, held, read, batch }.block(0, 0);
    });
    core.fill(W::zero());
    resources.team.add_up(core, &Vec::from_iter(jobs.into_iter().map(|(_, core)| core)));
}

/// What one thread's projection allocates, in entries.
pub fn projection_len(modes: &Modes, width: usize) -> usize {
    let last = modes.dims()[modes.order() - 1].max(SHORT_SLICE);
    modes.core_len(width).saturating_mul(3).saturating_add(last * (BATCH_SLICES + 2 * width))
}

struct Projector<'a, W> {
    resources: Resources<'a>,
    matrices: &'a [Vec<W>],
    held: Range<usize>,
    read: &'a Read<'a, W>,
    batch: Vec<W>,
}

impl<W: Wide> Projector<'_, W> {
    fn width(&self, mode: usize) -> usize {
        self.matrices[mode].len() / self.resources.modes.dims()[mode]
    }

    /// The projection, in `mode` and all later ones, of the block that starts at `offset`.
    fn block(&mut self, mode: usize, offset: usize) -> Vec<W> {
        let Resources { modes, backend, .. } = self.resources;
        let (later, width) = (mode + 1..modes.order(), self.width(mode));
        let (slice, matrices) = (modes.fused_len(later.clone()), self.matrices);
        let first = self.held.start.saturating_sub(offset) / slice;
        let end = (self.held.end - offset).div_ceil(slice).min(modes.dims()[mode]);
        let rows_of =
            |batch: &Range<usize>| &matrices[mode][batch.start * width..batch.end * width];

        if slice > SHORT_SLICE && later.len() > 1 {
            let len: usize = later.map(|mode| self.width(mode)).product();
            let (mut core, mut slices) = (vec![W::zero(); width * len], Vec::new());
            for batch in pieces(first..end, BATCH_SLICES) {
                slices.clear();
                batch.clone().for_each(|i| slices.extend(self.block(mode + 1, offset + i * slice)));
                add_product(
                    backend,
                    Op::Transposed,
                    (rows_of(&batch), batch.len()),
                    &slices,
                    &mut core,
                );
            }
            return core;
        }
        // Each product takes the first mode away and puts its projection last.
        let mut core = vec![W::zero(); slice * width];
        for batch in pieces(first..end, BATCH_SLICES.max(BATCH_ENTRIES / slice)) {
            let slices = self.load(offset + batch.start * slice..offset + batch.end * slice);
            add_product(backend, Op::Transposed, (slices, batch.len()), rows_of(&batch), &mut core);
        }
        for mode in later {
            let length = modes.dims()[mode];
            let mut turned = vec![W::zero(); core.len() / length * self.width(mode)];
            add_product(backend, Op::Transposed, (&core, length), &matrices[mode], &mut turned);
            core = turned;
        }
        core
    }

    fn load(&mut self, offsets: Range<usize>) -> &[W] {
        self.batch.resize(self.batch.len().max(offsets.len()), W::zero());
        let batch = &mut self.batch[..offsets.len()];
        let [start, end] = [self.held.start, self.held.end]
            .map(|edge| edge.clamp(offsets.start, offsets.end) - offsets.start);
        batch[..start].fill(W::zero());
        batch[end..].fill(W::zero());
        (self.read)(offsets.start + start, &mut batch[start..end]);
        batch
    }
}
