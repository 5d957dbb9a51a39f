//! The source of a dense tensor, in terms of its passes.

use hoscf_traits::Wide;

use super::accumulator::{self, aligned};
use super::passes::Passes;
use super::{blocks, dimension_tree, first_start, matrix, pairs};
use crate::source::{
    Costs, Coupling, FactorMatrices, Gram, Half, InMemory, LANES, Modes, Proceed, Projects,
    ReadsEntries, Resources, Source, SuggestsStarts, Unfolding, Unfolds, Update,
};

/// A wider block of points would make no better use of a pass.
const WIDEST_BLOCK: usize = 32;

/// All that one dense source allocates, whatever its entries' type, for blocks of up to `width`
/// points. J's blocks and the blocks themselves are its caller's.
pub fn dense_bytes<W: Wide>(modes: &Modes, threads: usize, width: usize, builds_j: bool) -> u64 {
    let longer = modes.half_len(Half::Rows).max(modes.half_len(Half::Cols));
    // The weights and the product; the scan's; and those of the steps within a half.
    let within = if modes.order() > 2 { 2 * width } else { 0 };
    let own = accumulator::bytes::<W>([width, width, 2, within].map(|n| longer.saturating_mul(n)));
    let for_j = || pairs::pairs_bytes::<W>(modes, threads) + blocks::bytes::<W>(modes, threads);
    let passes = matrix::unfolded_bytes::<W>(modes, threads, width);
    own.saturating_add(passes).saturating_add(if builds_j { for_j() } else { 0 })
}

pub struct Dense<'a, W> {
    passes: Box<dyn Passes<W> + 'a>,
    resources: Resources<'a>,
    /// Where the largest entry lies in storage.
    pub(super) peak_offset: usize,
    /// The product that the first start is fitted to, if the scan has found it.
    scanned: Option<Vec<W>>,
    weights: Vec<W>,
    product: Vec<W>,
}

impl<'a, W: Wide> Dense<'a, W> {
    pub fn new(passes: impl Passes<W> + 'a, resources: Resources<'a>, peak_offset: usize) -> Self {
        let (scanned, weights, product) = Default::default();
        Self { passes: Box::new(passes), resources, peak_offset, scanned, weights, product }
    }

    pub fn scanned(self, scanned: Option<Vec<W>>) -> Self {
        Self { scanned, ..self }
    }

    /// The tensor contracted with each point in the other half's modes.
    fn reduce_to(&mut self, keep: Half, matrices: &FactorMatrices<W>) -> &mut [W] {
        let (modes, width) = (self.resources.modes, matrices.width());
        let weights = dimension_tree::khatri_rao(
            modes,
            modes.half(keep.other()),
            matrices,
            &mut self.weights,
        );
        let product = aligned(&mut self.product, modes.half_len(keep) * width);
        self.resources.watch.count_pass();
        self.passes.half_product(keep, weights, width, product);
        product
    }
}

impl<W: Wide> Source<W> for Dense<'_, W> {
    fn modes(&self) -> &Modes {
        self.resources.modes
    }

    fn costs(&self) -> Costs {
        let modes = self.resources.modes;
        // The products of a block must not rival the tensor in size.
        let longer = modes.half_len(Half::Rows).max(modes.half_len(Half::Cols));
        let room = ((modes.entries() / 64).max(1 << 20) / longer).clamp(2, WIDEST_BLOCK);
        let widest_block = if room >= LANES { room / LANES * LANES } else { room };
        Costs { pass: modes.entries(), shares_passes: true, stores_j: true, widest_block }
    }

    fn build(&mut self, j: &mut Coupling<W>) {
        j.blocks.resize(self.modes().blocks_len(), W::zero());
        self.resources.watch.count_pass();
        self.passes.pair_blocks(&j.weights, &mut j.blocks);
    }

    fn multiply(&mut self, j: &Coupling<W>, x: &[W], y: &mut [W]) {
        blocks::multiply(self.resources, &j.blocks, x, y);
    }

    fn multiply_block(&mut self, j: &Coupling<W>, pair: [usize; 2], x: &[W], y: &mut [W]) {
        blocks::multiply_one(self.resources, &j.blocks, pair, x, y);
    }

    fn blocks_norm(&mut self, j: &Coupling<W>) -> f64 {
        blocks::norm(self.resources.team, &j.blocks)
    }

    fn mttkrp(&mut self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]) {
        let (resources, modes) = (self.resources, self.resources.modes);
        let half = if modes.half(Half::Rows).contains(&mode) { Half::Rows } else { Half::Cols };
        let reduced = self.reduce_to(half, matrices);
        dimension_tree::mttkrp(resources, modes.half(half), reduced, mode, matrices, gradient);
    }

    /// Two passes, whatever the order: one for each half of the modes.
    fn sweep(&mut self, matrices: &mut FactorMatrices<W>, update: &mut Update<'_, W>) {
        let (resources, modes) = (self.resources, self.resources.modes);
        let first = if modes.is_reversed() { Half::Cols } else { Half::Rows };
        for half in [first, first.other()] {
            let reduced = self.reduce_to(half, matrices);
            dimension_tree::sweep(resources, modes.half(half), reduced, matrices, update);
        }
    }

    fn starts(&mut self) -> Option<&mut dyn SuggestsStarts<W>> {
        Some(self)
    }

    fn unfoldings(&mut self) -> Option<&mut dyn Unfolds<W>> {
        Some(self)
    }

    fn entries(&mut self) -> Option<&mut dyn ReadsEntries<W>> {
        Some(self)
    }

    fn projects(&mut self) -> Option<&mut dyn Projects<W>> {
        Some(self)
    }

    fn in_memory(&self) -> Option<Box<dyn InMemory<W> + '_>> {
        self.passes.in_memory()
    }
}

impl<W: Wide> ReadsEntries<W> for Dense<'_, W> {
    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        self.resources.watch.count_pass();
        self.passes.distance_squared(terms)
    }

    fn expanded(&mut self) -> Option<Vec<W>> {
        let (tensor, modes) = (self.in_memory()?, self.resources.modes);
        let (all, mut entries) =
            (Vec::from_iter(0..modes.order()), vec![W::zero(); modes.entries()]);
        tensor.unfold(&all[..1], &all[1..], 0..modes.dims()[0], &mut entries);
        Some(entries)
    }
}

impl<W: Wide> Projects<W> for Dense<'_, W> {
    fn project(&mut self, weights: &FactorMatrices<W>, core: &mut [W]) {
        self.resources.watch.count_pass();
        self.passes.project(weights.rows(0..self.modes().stack_len()), weights.width(), core);
    }

    fn stored_bytes(&self) -> u64 {
        self.passes.stored_bytes()
    }
}

impl<W: Wide> Unfolds<W> for Dense<'_, W> {
    fn gram(&mut self, unfolding: &Unfolding, proceed: &Proceed<'_>) -> Option<Gram<W>> {
        self.passes.gram(unfolding, proceed)
    }
}

impl<W: Wide> SuggestsStarts<W> for Dense<'_, W> {
    fn first_start(&mut self) -> Option<Vec<W>> {
        let (modes, keep) = (self.resources.modes, first_start::first_product(self.modes()));
        let mut product = self.scanned.take().unwrap_or_else(|| {
            let mut product = vec![W::zero(); modes.half_len(keep)];
            self.resources.watch.count_pass();
            self.passes.half_product(keep, &first_start::first_weights(modes), 1, &mut product);
            product
        });
        Some(first_start::fit(self.resources, &mut product))
    }

    /// Random starts seldom find a lone large entry.
    fn guesses_after(&mut self, _: &[W], count: usize) -> Vec<Vec<W>> {
        let modes = self.modes();
        [modes.basis_factors(modes.unravel(self.peak_offset))].into_iter().take(count).collect()
    }
}
