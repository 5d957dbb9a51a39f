//! A sum of rank-one terms as factor matrices, and how well it fits.
//!
//! A term's weight is the product of its columns' norms. Columns of zeros pad the matrices to whole
//! SIMD registers; no method moves such a term.

use hoscf_traits::{Backend, Wide};

use super::tuning;
use crate::numeric::lanes;
use crate::numeric::small::cross_gram;
use crate::source::{FactorMatrices, Modes};
use crate::types::Iterate;

/// The width of factor matrices is a multiple of this.
pub const LANES: usize = 4;

#[derive(Clone)]
pub struct Model<W> {
    pub factors: FactorMatrices<W>,
    /// The terms, without the padding.
    pub rank: usize,
    pub ridge: f64,
    /// The trust region's, relative to the tensor's norm. It is kept from one run to the next.
    pub radius: f64,
    /// What the last method to move the factors has found there.
    pub state: State,
    /// The relative error and the residual after each iteration on the whole tensor.
    pub history: Vec<Iterate>,
}

#[derive(Clone, Copy, Debug)]
pub struct State {
    /// ‖A − model‖² over the known entries. Rounding can make it negative.
    pub squares: f64,
    /// Half the sum of that and the ridge's penalty.
    pub objective: f64,
    pub residual: f64,
    /// ‖weights‖₂ / ‖model‖_F.
    pub cancellation: f64,
    /// The cancellation or, if that is larger, the same ratio with the model's size judged by the
    /// known entries alone. The latter shows a term that grows in the gaps.
    pub excess: f64,
}

impl State {
    const UNKNOWN: Self = Self {
        squares: f64::INFINITY,
        objective: f64::INFINITY,
        residual: f64::INFINITY,
        cancellation: 1.0,
        excess: 1.0,
    };

    /// The error, relative to a tensor of this `norm`.
    pub fn error(&self, norm: f64) -> f64 {
        self.squares.max(0.0).sqrt() / norm
    }
}

impl<W: Wide> Model<W> {
    /// The sum of the outer products of `terms`, of which there must be at least one.
    pub fn new(mut terms: Vec<Vec<W>>) -> Self {
        let (rank, padding) = (terms.len(), vec![W::zero(); terms[0].len()]);
        terms.resize(rank.next_multiple_of(LANES), padding);
        let factors = FactorMatrices::new(&terms);
        Self {
            factors,
            rank,
            ridge: 0.0,
            radius: tuning::FIRST_RADIUS,
            state: State::UNKNOWN,
            history: Vec::new(),
        }
    }

    /// The same terms, given by other factors.
    pub fn with_factors(&self, factors: FactorMatrices<W>) -> Self {
        Self { factors, history: Vec::new(), ..*self }
    }

    /// A stack for each term.
    pub fn terms(&self) -> Vec<Vec<W>> {
        (0..self.rank).map(|term| self.factors.stack(term)).collect()
    }

    /// Each term's weight, the padding's included.
    pub fn weights(&self, modes: &Modes) -> Vec<f64> {
        let mut weights = vec![1.0; self.factors.width()];
        for norms in self.column_norms(modes) {
            weights.iter_mut().zip(norms).for_each(|(weight, norm)| *weight *= norm);
        }
        weights
    }

    /// The `count` terms of largest weight.
    pub fn heaviest(&self, count: usize, modes: &Modes) -> Self {
        let mut terms: Vec<_> = self.weights(modes).into_iter().zip(self.terms()).collect();
        terms.sort_by(|a, b| b.0.total_cmp(&a.0));
        let kept = Self::new(terms.into_iter().take(count).map(|term| term.1).collect());
        Self { factors: kept.factors, rank: kept.rank, history: self.history.clone(), ..*self }
    }

    /// Drops the terms of no more than this weight, but for the last one left. Returns whether
    /// there were any.
    pub fn drop_terms_under(&mut self, weight: f64, modes: &Modes) -> bool {
        let count = self.weights(modes).into_iter().filter(|&w| w > weight).count().max(1);
        let drops = count < self.rank;
        if drops {
            *self = self.heaviest(count, modes);
        }
        drops
    }

    /// Shares each term's weight evenly among its factors.
    pub fn balance(&mut self, modes: &Modes) {
        let (all, root) = (self.column_norms(modes), (modes.order() as f64).recip());
        let share = |term: usize| all.iter().map(|norms| norms[term]).product::<f64>().powf(root);
        let shares: Vec<f64> = (0..self.rank).map(share).collect();
        let mut scales = vec![0.0; self.factors.width()];
        for (part, norms) in modes.parts().zip(&all) {
            for ((scale, &share), norm) in scales.iter_mut().zip(&shares).zip(norms) {
                *scale = if share > 0.0 { share / norm } else { 0.0 };
            }
            for row in self.factors.rows_mut(part).chunks_exact_mut(scales.len()) {
                row.iter_mut().zip(&scales).for_each(|(entry, &scale)| *entry *= scale);
            }
        }
    }

    /// The least product of cosines between a term and the most similar one of `other`.
    pub fn congruence(&self, other: &Self, modes: &Modes, backend: &dyn Backend) -> f64 {
        let width = other.factors.width();
        let mut overlaps = vec![1.0; self.factors.width() * width];
        for part in modes.parts() {
            let (ours, theirs) =
                (self.factors.rows(part.clone()), other.factors.rows(part.clone()));
            let products = cross_gram(backend, ours, theirs, part.len());
            overlaps.iter_mut().zip(products).for_each(|(overlap, z)| *overlap *= z.modulus());
        }
        let theirs = other.weights(modes);
        let closest = |(overlaps, weight): (&[f64], f64)| {
            let cosines = overlaps.iter().zip(&theirs).map(|(o, other)| o / (weight * other));
            cosines.fold(0.0, f64::max)
        };
        let terms = overlaps.chunks(width).zip(self.weights(modes));
        terms.filter(|term| term.1 > 0.0).map(closest).fold(1.0, f64::min)
    }

    fn column_norms(&self, modes: &Modes) -> Vec<Vec<f64>> {
        let mut squares = vec![W::zero(); self.factors.width()];
        let of_mode = |part| {
            let factor = self.factors.rows(part);
            lanes::inner(factor, factor, &mut squares);
            squares.iter().map(|square| square.re().sqrt()).collect()
        };
        modes.parts().map(of_mode).collect()
    }
}
