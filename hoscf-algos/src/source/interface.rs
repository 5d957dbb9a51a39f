//! What a method may ask of a tensor.
//!
//! A source must give its modes, its costs and MTTKRP. Sweeps and products with J follow from
//! those, and a source overrides them where it can do better. All else is an optional capability.

use std::ops::Range;

use hoscf_traits::Wide;

use super::{
    FactorMatrices, Modes, Projects, ReadsEntries, Slabs, SuggestsStarts, Unfolding, Unfolds,
    Update,
};
use crate::numeric::vector::{add_scaled, conjugated, norm, scale};

/// The widest block of points on a source whose passes are not shared among them.
pub const UNSHARED_BLOCK: usize = 16;

/// What a search needs to know in order to spend its work well.
#[derive(Clone, Copy)]
pub struct Costs {
    /// Roughly the multiply-adds of one [`mttkrp`](Source::mttkrp) at one point.
    pub pass: usize,
    /// Whether a pass streams through every position, once for a whole block of points.
    pub shares_passes: bool,
    /// Whether [`build`](Source::build) stores J, so that a product with it takes no pass.
    pub stores_j: bool,
    /// The most points that are worth sweeping together.
    pub widest_block: usize,
}

impl Costs {
    /// Those of a source on which every point, and every product with J, pays for its own pass.
    pub fn unshared(pass: usize) -> Self {
        Self { pass, shares_passes: false, stores_j: false, widest_block: UNSHARED_BLOCK }
    }
}

/// J at one point, as its source holds it. Only that source can multiply by it.
#[derive(Clone)]
pub struct Coupling<W> {
    /// The conjugated factors.
    pub weights: Vec<W>,
    /// The pair blocks, laid out as [`Modes::block`] says; empty if the source stores none.
    pub blocks: Vec<W>,
}

impl<W> Default for Coupling<W> {
    fn default() -> Self {
        Self { weights: Vec::new(), blocks: Vec::new() }
    }
}

/// The tensor, scaled by the [`Scale`](super::Scale) in its [`Magnitude`](super::Magnitude). Every
/// call overwrites its output, and counts its passes on the watch in its
/// [`Resources`](super::Resources).
pub trait Source<W: Wide> {
    fn modes(&self) -> &Modes;

    fn costs(&self) -> Costs;

    /// The matricised tensor times the Khatri–Rao product of the other modes' conjugated factors.
    /// Each column is the gradient of `mode` at one point, and entry i of point k is at `i * width + k`.
    fn mttkrp(&mut self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]);

    /// The alternating sweep: calls `update` for each mode in the user's order, each time with the
    /// MTTKRP at the factors as they then are.
    fn sweep(&mut self, matrices: &mut FactorMatrices<W>, update: &mut Update<'_, W>) {
        let mut gradient = Vec::new();
        for mode in self.modes().in_user_order() {
            gradient.resize(self.modes().dims()[mode] * matrices.width(), W::zero());
            self.mttkrp(mode, matrices, &mut gradient);
            update(mode, &mut gradient, matrices);
        }
    }

    /// Prepares `j` for products, at the point that its weights give.
    fn build(&mut self, _j: &mut Coupling<W>) {}

    /// `y = (d − 1)·J·x`, with no conjugate taken. By the product rule, a mode's part is the sum
    /// of its gradients at the d − 1 points that have one other factor replaced by that of `x`.
    fn multiply(&mut self, j: &Coupling<W>, x: &[W], y: &mut [W]) {
        let parts: Vec<_> = self.modes().parts().collect();
        let (factors, x) = (conjugated(&j.weights), conjugated(x));
        y.fill(W::zero());
        for (replaced, replaced_part) in parts.iter().enumerate() {
            let mut point = FactorMatrices::single(factors.clone());
            point.rows_mut(replaced_part.clone()).copy_from_slice(&x[replaced_part.clone()]);
            for (mode, part) in parts.iter().enumerate().filter(|&(mode, _)| mode != replaced) {
                let mut gradient = vec![W::zero(); part.len()];
                self.mttkrp(mode, &point, &mut gradient);
                add_scaled(&mut y[part.clone()], W::one(), &gradient);
            }
        }
    }

    /// `y = [0 B; Bᵀ 0]·x`, where B is the pair block of the modes `m < n`.
    fn multiply_block(&mut self, j: &Coupling<W>, [m, n]: [usize; 2], x: &[W], y: &mut [W]) {
        let places = self.modes().part(m).chain(self.modes().part(n));
        let mut padded = vec![W::zero(); j.weights.len()];
        places.clone().zip(x).for_each(|(at, &x)| padded[at] = x);
        let mut product = padded.clone();
        self.multiply(j, &padded, &mut product);
        places.zip(y).for_each(|(at, y)| *y = product[at]);
    }

    /// For each mode, the tensor contracted with all the other factors.
    fn gradient(&mut self, j: &Coupling<W>, gradient: &mut [W]) {
        self.multiply(j, &j.weights, gradient);
        scale(gradient, 1.0 / (self.modes().order() - 1) as f64);
    }

    /// A lower bound on the Frobenius norm of the pair blocks. Zero will do.
    fn blocks_norm(&mut self, j: &Coupling<W>) -> f64 {
        norm(&j.blocks)
    }

    fn starts(&mut self) -> Option<&mut dyn SuggestsStarts<W>> {
        None
    }

    fn unfoldings(&mut self) -> Option<&mut dyn Unfolds<W>> {
        None
    }

    fn entries(&mut self) -> Option<&mut dyn ReadsEntries<W>> {
        None
    }

    fn projects(&mut self) -> Option<&mut dyn Projects<W>> {
        None
    }

    fn in_memory(&self) -> Option<Box<dyn InMemory<W> + '_>> {
        None
    }
}

impl<W: Wide> dyn Source<W> + '_ {
    /// Up to `count` starts that the storage suggests, if it suggests any.
    pub fn guesses(&mut self, count: usize) -> Vec<Vec<W>> {
        self.starts().map_or_else(Vec::new, |starts| starts.guesses_after(&[], count))
    }
}

/// A dense tensor that lies whole in this process, and that any thread may read.
pub trait InMemory<W: Wide>: Sync {
    /// A source of the same tensor that runs on the calling thread alone.
    fn fork(&self) -> Box<dyn Source<W> + '_>;

    /// Some rows of the unfolding whose row and column indices fuse `row_modes` and `col_modes`.
    fn unfold(&self, row_modes: &[usize], col_modes: &[usize], rows: Range<usize>, out: &mut [W]);

    /// The unfolding where it lies, if the storage allows products with it.
    fn slabs<'s>(&'s self, _unfolding: &'s Unfolding) -> Option<Box<dyn Slabs<W> + 's>> {
        None
    }
}
