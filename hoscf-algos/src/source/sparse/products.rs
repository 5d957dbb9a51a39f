//! Trips over the entries, shared among threads.
//!
//! Each thread takes a range of the entries and adds to sums of its own. The ranges and the order
//! of adding them up depend on the thread count alone, so the bits do too.

use std::ops::Range;

use hoscf_traits::Wide;

use super::Entries;
use super::running_products::RunningProducts;
use crate::numeric::team::cut;
use crate::source::{FactorMatrices, Modes, Resources, Update};

/// A weight fetched by its index costs about as much as this many of a dense pass.
pub const GATHER_COST: usize = 4;

/// Up to this many modes, a sweep contracts each afresh. More are split in halves, each of which
/// contracts the other once, for O(d log d) work an entry.
const FEW_MODES: usize = 8;

pub struct Products<'a, W> {
    entries: &'a Entries<W>,
    resources: Resources<'a>,
    /// The sums of the threads but the first.
    partial: Vec<Vec<W>>,
    /// A sweep's gradient. Fresh pages for it would cost as much as a pass.
    gradient: Vec<W>,
    /// Made for the first sweep that can use them.
    running: Option<RunningProducts<W>>,
}

impl<'a, W: Wide> Products<'a, W> {
    pub fn new(entries: &'a Entries<W>, resources: Resources<'a>) -> Self {
        Self { entries, resources, partial: Vec::new(), gradient: Vec::new(), running: None }
    }

    /// The scalars that passes with blocks of `width` points allocate.
    pub fn scratch(modes: &Modes, count: usize, threads: usize, width: usize) -> usize {
        let longest = modes.dims().iter().copied().max().unwrap_or(1);
        let sums = (longest * width).max(modes.stack_len()).saturating_mul(threads - 1);
        let levels = modes.order().div_ceil(FEW_MODES).next_power_of_two().ilog2() as usize;
        let halves = if levels > 0 { (levels * width + 2) * count } else { 0 };
        let running =
            RunningProducts::<W>::len(modes, count).map_or(0, |len| len + count + longest);
        sums.min(count * width.max(modes.order())) + halves + running + longest * width
    }

    /// [`Source::mttkrp`](crate::source::Source::mttkrp).
    pub fn mttkrp(&mut self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]) {
        let others = (0..self.entries.columns.len()).filter(|&other| other != mode);
        let (indices, factors) = self.gathers(others, matrices);
        let Entries { columns, values } = self.entries;
        self.scatter(values, &indices, &factors, &columns[mode], matrices.width(), gradient);
    }

    /// [`Source::sweep`](crate::source::Source::sweep).
    pub fn sweep(&mut self, matrices: &mut FactorMatrices<W>, update: &mut Update<'_, W>) {
        let (order, count) = (self.entries.columns.len(), self.entries.count());
        let modes = self.resources.modes;
        if matrices.width() == 1 && RunningProducts::<W>::len(modes, count).is_some() {
            let threads = self.threads(2, modes.dims().iter().copied().max().unwrap_or(1));
            let running =
                self.running.get_or_insert_with(|| RunningProducts::new(modes, count, threads));
            return running.sweep(self.entries, self.resources, matrices, update);
        }
        let (own, ones) = match order > FEW_MODES {
            true => ((0..count as u32).collect(), vec![W::one(); count]),
            false => (Vec::new(), Vec::new()),
        };
        self.sweep_modes(0..order, None, (&own, &ones), matrices, update);
    }

    /// Sweeps `modes`. For each entry and point, `outside` is the product of the factors of all
    /// other modes; the kernels see it as one more mode, in which each entry has its `own` index.
    fn sweep_modes(
        &mut self,
        modes: Range<usize>,
        outside: Option<&[W]>,
        (own, ones): (&[u32], &[W]),
        matrices: &mut FactorMatrices<W>,
        update: &mut Update<'_, W>,
    ) {
        let (Entries { columns, values }, width) = (self.entries, matrices.width());
        let (few, middle) = (modes.len() <= FEW_MODES, modes.start.midpoint(modes.end));
        let parts = match few {
            true => modes.clone().map(|mode| mode..mode + 1).collect(),
            false => vec![modes.start..middle, middle..modes.end],
        };
        let mut sums = if few { std::mem::take(&mut self.gradient) } else { Vec::new() };
        for part in parts {
            let others = modes.clone().filter(|mode| !part.contains(mode));
            let (mut indices, mut factors) = self.gathers(others, matrices);
            indices.extend(outside.map(|_| own));
            factors.extend(outside);
            if few {
                let len = self.resources.modes.dims()[part.start] * width;
                sums.resize(len.max(sums.len()), W::zero());
                self.scatter(
                    values,
                    &indices,
                    &factors,
                    &columns[part.start],
                    width,
                    &mut sums[..len],
                );
                update(part.start, &mut sums[..len], matrices);
            } else {
                sums.resize(own.len() * width, W::zero());
                self.weigh(ones, &indices, &factors, own, &mut sums);
                self.sweep_modes(part, Some(&sums), (own, ones), matrices, update);
            }
        }
        if few {
            self.gradient = sums;
        }
    }

    /// [`Source::multiply`](crate::source::Source::multiply).
    pub fn multiply(&mut self, weights: &[W], x: &[W], y: &mut [W]) {
        let (Resources { modes, backend, .. }, entries) = (self.resources, self.entries);
        let [weights, x]: [Vec<_>; 2] =
            [weights, x].map(|stack| modes.parts().map(|part| &stack[part]).collect());
        self.add_up(3 * modes.order(), y.len() / modes.order(), y, |share, mut rest| {
            let indices: Vec<_> = entries.columns.iter().map(|c| &c[share.clone()]).collect();
            let parts = modes.dims().iter().filter_map(|&length| rest.split_off_mut(..length));
            let (values, y) = (&entries.values[share], &mut parts.collect::<Vec<_>>());
            W::kernels(backend).couple_entries(values, &indices, &weights, &x, y);
        });
    }

    fn gathers<'f>(
        &self,
        modes: impl Iterator<Item = usize>,
        matrices: &'f FactorMatrices<W>,
    ) -> (Vec<&'f [u32]>, Vec<&'f [W]>)
    where
        'a: 'f,
    {
        let (entries, layout) = (self.entries, self.resources.modes);
        modes.map(|mode| (&entries.columns[mode][..], matrices.rows(layout.part(mode)))).unzip()
    }

    fn scatter(
        &mut self,
        values: &[W],
        indices: &[&[u32]],
        factors: &[&[W]],
        places: &[u32],
        width: usize,
        sums: &mut [W],
    ) {
        let kernels = W::kernels(self.resources.backend);
        let gathers = (indices.len() + 1) * width.div_ceil(2);
        self.add_up(gathers, sums.len() / width, sums, |share, sums| {
            let indices: Vec<_> = indices.iter().map(|column| &column[share.clone()]).collect();
            let (values, places) = (&values[share.clone()], &places[share]);
            kernels.contract_entries(values, &indices, factors, places, width, sums);
        });
    }

    /// Sets each entry's row of `products` to the product of its rows of `factors`.
    fn weigh(
        &self,
        ones: &[W],
        indices: &[&[u32]],
        factors: &[&[W]],
        own: &[u32],
        products: &mut [W],
    ) {
        let Resources { backend, team, watch, .. } = self.resources;
        let (count, width) = (own.len(), products.len() / own.len().max(1));
        let each = count.div_ceil(team.share(products.len() * indices.len() * GATHER_COST));
        let mut jobs: Vec<_> = products.chunks_mut((each * width).max(1)).enumerate().collect();
        watch.count_pass();
        team.run(&mut jobs, |(thread, products)| {
            let (first, count) = (*thread * each, products.len() / width);
            let indices: Vec<_> = indices.iter().map(|c| &c[first..first + count]).collect();
            let (ones, own) = (&ones[..count], &own[..count]);
            products.fill(W::zero());
            W::kernels(backend).contract_entries(ones, &indices, factors, own, width, products);
            products.iter_mut().for_each(|product| *product = product.conjugate());
        });
    }

    /// A thread must have more entries than there are `rows` of sums to clear and add up.
    fn threads(&self, gathers: usize, rows: usize) -> usize {
        let count = self.entries.count();
        self.resources.team.share(count * gathers * GATHER_COST).min(count / (2 * rows + 1) + 1)
    }

    /// Sets `sums`, of about `rows` rows a mode, to what `add` gives over all the entries.
    fn add_up(
        &mut self,
        gathers: usize,
        rows: usize,
        sums: &mut [W],
        add: impl Fn(Range<usize>, &mut [W]) + Sync,
    ) {
        let (Resources { team, watch, .. }, count) = (self.resources, self.entries.count());
        let threads = self.threads(gathers, rows);
        self.partial.resize_with(self.partial.len().max(threads - 1), Vec::new);
        let (partial, len) = (&mut self.partial[..threads - 1], sums.len());
        partial
            .iter_mut()
            .filter(|own| own.len() < len)
            .for_each(|own| *own = vec![W::zero(); len]);
        let outputs = [&mut *sums].into_iter().chain(partial.iter_mut().map(|own| &mut own[..len]));
        watch.count_pass();
        team.run(&mut outputs.enumerate().collect::<Vec<_>>(), |(thread, sums)| {
            sums.fill(W::zero());
            add(cut(&(0..count), *thread, threads), sums);
        });
        team.add_up(sums, partial);
    }
}
