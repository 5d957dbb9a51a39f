//! The source of a sparse tensor. J is never stored: a product with it is a pass over the entries.

use hoscf_traits::Wide;

use super::entries::Entries;
use super::guesses::{equal_factors, normalised, schedule};
use super::products::{GATHER_COST, Products};
use super::regions::Remainder;
use super::symmetry;
use super::unfolded::Unfolded;
use crate::numeric::double_double::{self, DoubleDouble, extended};
use crate::source::terms::squares_beside;
use crate::source::{
    Asymmetry, Costs, Coupling, FactorMatrices, Gram, ModeGram, Modes, Proceed, ReadsEntries,
    Resources, Source, SuggestsStarts, Unfolding, Unfolds, Update,
};

/// Beyond this order a Gram matrix is slow to solve, and where no entry is negative
/// [`Unfolds::unfolding_bound`] is as tight.
const NEEDLESS_GRAM: usize = 512;

pub struct Sparse<'a, W> {
    pub(super) entries: &'a Entries<W>,
    pub(super) resources: Resources<'a>,
    pub(super) products: Products<'a, W>,
}

impl<'a, W: Wide> Sparse<'a, W> {
    pub fn new(entries: &'a Entries<W>, resources: Resources<'a>) -> Self {
        Self { entries, resources, products: Products::new(entries, resources) }
    }

    /// All that `count` entries and their source allocate, for blocks of up to `width` points.
    pub fn bytes(modes: &Modes, count: usize, threads: usize, width: usize) -> u64 {
        let scalar = size_of::<W>();
        let stored = count * (4 * modes.order() + scalar);
        // Arranging, guessing and unfolding never overlap, and none needs more than this.
        let passing = count * (16 + scalar) + 32 * modes.stack_len();
        let scratch = Products::<W>::scratch(modes, count, threads, width).saturating_mul(scalar);
        ((stored + passing) as u64).saturating_add(scratch as u64)
    }

    fn unfolded(&self, side: &[usize], packed: bool) -> Unfolded<W> {
        self.resources.watch.count_pass();
        Unfolded::new(self.entries, self.resources.modes, side, packed)
    }

    /// ‖A‖² − 2·Re⟨A, T⟩, where T is the sum of `terms`.
    pub(super) fn squares_less_overlap(&self, terms: &[W]) -> DoubleDouble {
        let (modes, mut sum) = (self.resources.modes, double_double::ZERO);
        self.resources.watch.count_pass();
        for (&value, e) in self.entries.values.iter().zip(0..) {
            let mut difference = extended(value);
            for term in terms.chunks(modes.stack_len()) {
                let factors = modes.parts().zip(self.entries.index(e));
                let factors = factors.map(|(part, i)| term[part.start + i]);
                difference -=
                    factors.fold(extended(2.0), |product, factor| product * extended(factor));
            }
            sum += extended(value.conjugate()) * difference;
        }
        sum
    }
}

impl<W: Wide> Source<W> for Sparse<'_, W> {
    fn modes(&self) -> &Modes {
        self.resources.modes
    }

    fn costs(&self) -> Costs {
        costs(self.modes(), self.entries.count())
    }

    fn multiply(&mut self, j: &Coupling<W>, x: &[W], y: &mut [W]) {
        self.products.multiply(&j.weights, x, y);
    }

    fn mttkrp(&mut self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]) {
        self.products.mttkrp(mode, matrices, gradient);
    }

    fn sweep(&mut self, matrices: &mut FactorMatrices<W>, update: &mut Update<'_, W>) {
        self.products.sweep(matrices, update);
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
}

impl<W: Wide> Unfolds<W> for Sparse<'_, W> {
    fn gram(&mut self, unfolding: &Unfolding, proceed: &Proceed<'_>) -> Option<Gram<W>> {
        if unfolding.short_len > NEEDLESS_GRAM && self.entries.is_nonnegative() {
            return None;
        }
        self.unfolded(&unfolding.short, false).gram(proceed)
    }

    fn mode_gram(&mut self, mode: usize) -> Option<Box<ModeGram<'_, W>>> {
        let unfolded = self.unfolded(&[mode], false);
        Some(Box::new(move |x, y| unfolded.multiply_gram(x, y)))
    }

    fn unfolding_bound(&mut self, unfolding: &Unfolding, proceed: &Proceed<'_>) -> Option<f64> {
        Some(self.unfolded(&unfolding.short, true).norm_bound(proceed))
    }
}

impl<W: Wide> ReadsEntries<W> for Sparse<'_, W> {
    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        squares_beside(self.modes(), terms, self.squares_less_overlap(terms))
    }

    fn expanded(&mut self) -> Option<Vec<W>> {
        let (modes, mut dense) = (self.modes(), vec![W::zero(); self.modes().entries()]);
        for (&value, e) in self.entries.values.iter().zip(0..) {
            let index = self.entries.index(e).zip(modes.dims());
            dense[index.fold(0, |offset, (i, length)| offset * length + i)] = value;
        }
        Some(dense)
    }

    fn highest_entry(&mut self) -> Option<(Vec<usize>, f64)> {
        let values = self.entries.values.iter().map(|value| value.re()).zip(0..);
        let (value, entry) = values.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((self.entries.index(entry).collect(), value))
    }

    fn asymmetry(&mut self) -> Option<Asymmetry> {
        Some(symmetry::asymmetry(self.entries, self.modes()))
    }
}

impl<W: Wide> SuggestsStarts<W> for Sparse<'_, W> {
    /// With no negative entry, equal weights overlap every maximum that matters.
    fn first_start(&mut self) -> Option<Vec<W>> {
        let nonnegative = self.entries.is_nonnegative();
        if nonnegative {
            Some(equal_factors(self.modes()))
        } else {
            self.guesses_after(&[], 1).pop()
        }
    }

    fn guesses_after(&mut self, terms: &[W], count: usize) -> Vec<Vec<W>> {
        let modes = self.resources.modes;
        let mut remainder = Remainder::new(self.entries, modes, terms);
        let (fibres, slices) = (remainder.fibres(count), remainder.slice_weights());
        // A fibre's norm is a value of λ, and no component holds one above its own norm.
        let reached = fibres.iter().flatten().map(|fibre| fibre.0).fold(0.0, f64::max);
        let components = remainder.components(&slices, reached, count);
        let regions = schedule(modes, fibres, &slices, components, count);
        regions.iter().map(|region| normalised(modes, &remainder.marginals(region))).collect()
    }
}

pub fn costs(modes: &Modes, count: usize) -> Costs {
    Costs::unshared(count.saturating_mul(modes.order() * GATHER_COST))
}
