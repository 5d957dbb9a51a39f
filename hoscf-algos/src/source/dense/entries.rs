//! The passes over entries in this process's memory.

use std::ops::Range;

use hoscf_traits::{Scalar, Wide};

use super::accumulator::rescale;
use super::first_start::{first_product, first_weights};
use super::format::{Format, Native};
use super::grid::Run;
use super::matrix::Unfolded;
use super::pairs::Pairs;
use super::passes::Passes;
use super::projection::project;
use super::slabs::StoredSlabs;
use super::source::Dense;
use super::statistics::Statistics;
use super::stored::Stored;
use crate::Error;
use crate::numeric::team::ALONE;
use crate::source::{
    Gram, Half, InMemory, Magnitude, Proceed, Resources, Scale, Slabs, Source, Unfolding,
};

pub struct Entries<'a, F: Format> {
    unfolded: Unfolded<'a, F>,
    /// Planned on first use: for a matrix, which seldom needs it, a face is a whole copy.
    pairs: Option<Pairs<'a, F>>,
}

impl<'a, T: Scalar> Entries<'a, Native<T>> {
    pub fn new(runs: &'a [Run<'a, T>], resources: Resources<'a>, scale: Scale) -> Self {
        Self::of(Stored { format: Native::default(), runs, resources, scale })
    }
}

impl<'a, W: Wide, T: Scalar<Wide = W>, F: Format<Scalar = T> + 'a> Entries<'a, F> {
    fn of(stored: Stored<'a, F>) -> Self {
        Self { unfolded: Unfolded::new(stored), pairs: None }
    }

    /// Checks and measures a whole tensor, in a pass that also finds its first start.
    pub fn open(
        format: F,
        runs: &'a [Run<'a, F::Unit>],
        resources: Resources<'a>,
    ) -> Result<(Dense<'a, W>, Magnitude), Error> {
        resources.watch.count_pass();
        let (mut entries, statistics, product) = Self::scanned(format, runs, resources);
        statistics.require_finite(resources.modes)?;
        let scanned = entries.set_scale(statistics.scale(), product);
        let source = Dense::new(entries, resources, statistics.peak_offset()).scanned(scanned);
        Ok((source, statistics.magnitude::<T>(resources.modes)))
    }

    /// The entries, not yet scaled; their statistics; and their product with [`first_weights`].
    pub(super) fn scanned(
        format: F,
        runs: &'a [Run<'a, F::Unit>],
        resources: Resources<'a>,
    ) -> (Self, Statistics, Vec<W>) {
        let (modes, keep) = (resources.modes, first_product(resources.modes));
        let mut entries = Self::of(Stored { format, runs, resources, scale: Scale::of(1.0) });
        let mut product = vec![W::zero(); modes.half_len(keep)];
        let statistics = entries.unfolded.scan(keep, &first_weights(modes), &mut product);
        (entries, statistics, product)
    }

    /// Returns the scan's `product` at this scale, unless it may have overflowed or underflowed.
    pub(super) fn set_scale(&mut self, scale: Scale, mut product: Vec<W>) -> Option<Vec<W>> {
        self.unfolded.stored.scale = scale;
        let [before, after] = self.unfolded.stored.factors();
        rescale(&mut product, after);
        (before == 1.0).then_some(product)
    }
}

impl<W: Wide, T: Scalar<Wide = W>, F: Format<Scalar = T>> Passes<W> for Entries<'_, F> {
    fn pair_blocks(&mut self, weights: &[W], blocks: &mut [W]) {
        let stored = self.unfolded.stored;
        self.pairs.get_or_insert_with(|| Pairs::new(stored)).run(stored, weights, blocks);
    }

    fn half_product(&mut self, keep: Half, weights: &[W], width: usize, product: &mut [W]) {
        self.unfolded.product(keep, weights, width, product);
    }

    fn project(&mut self, weights: &[W], width: usize, core: &mut [W]) {
        let stored = self.unfolded.stored;
        let first = stored.runs[0].offset;
        let read = |offset: usize, out: &mut [W]| stored.copy(offset - first, out, &mut Vec::new());
        project(stored.resources, (first..first + stored.len(), &read), (weights, width), core);
    }

    fn stored_bytes(&self) -> u64 {
        self.unfolded.stored.runs.iter().map(|run| size_of_val(run.entries) as u64).sum()
    }

    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        self.unfolded.distance_squared(terms)
    }

    fn gram(&self, unfolding: &Unfolding, proceed: &Proceed<'_>) -> Option<Gram<W>> {
        self.unfolded.stored.gram(unfolding, proceed)
    }

    fn in_memory(&self) -> Option<Box<dyn InMemory<W> + '_>> {
        Some(Box::new(self.unfolded.stored))
    }
}

impl<W: Wide, T: Scalar<Wide = W>, F: Format<Scalar = T>> InMemory<W> for Stored<'_, F> {
    fn fork(&self) -> Box<dyn Source<W> + '_> {
        let resources = Resources { team: &ALONE, ..self.resources };
        Box::new(Dense::new(Entries::of(Stored { resources, ..*self }), resources, 0))
    }

    fn unfold(&self, row_modes: &[usize], col_modes: &[usize], rows: Range<usize>, out: &mut [W]) {
        Stored::unfold(self, row_modes, col_modes, rows, out);
    }

    fn slabs<'s>(&'s self, unfolding: &'s Unfolding) -> Option<Box<dyn Slabs<W> + 's>> {
        Some(Box::new(StoredSlabs::new(*self, unfolding)?))
    }
}
