//! The Gram matrices of a model's factors. Their entrywise products give all that the objective
//! and its derivatives owe to the model alone.

use hoscf_traits::{Backend, Wide};

use super::model::State;
use crate::numeric::small::cross_gram;
use crate::source::{FactorMatrices, Modes};

pub struct Grams<W> {
    width: usize,
    /// Uᵀ·conj(U) for each mode.
    matrices: Vec<Vec<W>>,
}

/// A model, as the known entries of a tensor see it.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    /// Re⟨A, model⟩.
    pub overlap: f64,
    /// The model's squared norm there, unless all are known.
    pub squares: Option<f64>,
}

impl<W: Wide> Grams<W> {
    pub fn new(backend: &dyn Backend, modes: &Modes, factors: &FactorMatrices<W>) -> Self {
        let mut grams = Self { width: factors.width(), matrices: vec![Vec::new(); modes.order()] };
        (0..modes.order())
            .for_each(|mode| grams.renew(backend, mode, factors.rows(modes.part(mode))));
        grams
    }

    /// Takes note of a mode's new factor.
    pub fn renew(&mut self, backend: &dyn Backend, mode: usize, factor: &[W]) {
        self.matrices[mode] = cross_gram(backend, factor, factor, factor.len() / self.width);
    }

    /// The squared norm of a term's factor.
    pub fn squares(&self, mode: usize, term: usize) -> f64 {
        self.matrices[mode][term * (self.width + 1)].re()
    }

    /// The entrywise product over the modes but those `left_out`, with its diagonal multiplied by
    /// 1 + `ridge`. With one left out, it is the matrix of that mode's normal equations.
    pub fn product(&self, left_out: &[usize], ridge: f64) -> Vec<W> {
        let mut product = vec![W::one(); self.width * self.width];
        for (_, gram) in self.matrices.iter().enumerate().filter(|(m, _)| !left_out.contains(m)) {
            product.iter_mut().zip(gram).for_each(|(entry, &factor)| *entry *= factor);
        }
        product.iter_mut().step_by(self.width + 1).for_each(|entry| *entry *= 1.0 + ridge);
        product
    }

    /// For each term, the product of its squared norms in the modes but `mode`.
    pub fn squares_without(&self, mode: usize) -> Vec<f64> {
        let others = || (0..self.matrices.len()).filter(|&other| other != mode);
        (0..self.width).map(|term| others().map(|m| self.squares(m, term)).product()).collect()
    }

    /// The norm that a mode's `gradient` would have if the other modes' factors were unit vectors.
    pub fn unit_gradient_norm(&self, mode: usize, gradient: &[W]) -> f64 {
        let mut sums = vec![0.0; self.width];
        for row in gradient.chunks_exact(self.width) {
            sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry.modulus_squared());
        }
        let terms = sums.into_iter().zip(self.squares_without(mode));
        terms.filter(|term| term.1 > 0.0).map(|(sum, squares)| sum / squares).sum::<f64>().sqrt()
    }

    /// The state at these factors, given the largest [`unit_gradient_norm`](Self::unit_gradient_norm).
    /// The known entries have the given `norm`, and are the share `density` of all.
    pub fn state(&self, seen: Seen, steepest: f64, norm: f64, ridge: f64, density: f64) -> State {
        let overlaps = self.product(&[], 0.0);
        let whole: f64 = overlaps.iter().map(|overlap| overlap.re()).sum();
        let weights: f64 = overlaps.iter().step_by(self.width + 1).map(|w| w.re()).sum();
        let visible = seen.squares.unwrap_or(whole);
        let squares = norm * norm - 2.0 * seen.overlap + visible;
        let ratio = |model: f64| match weights > 0.0 {
            true => (weights / model.max(f64::EPSILON * weights)).sqrt(),
            false => 1.0,
        };
        State {
            squares,
            objective: 0.5 * (squares + ridge * density * weights),
            residual: steepest / norm,
            cancellation: ratio(whole),
            excess: ratio(whole.min(visible / density)),
        }
    }
}
