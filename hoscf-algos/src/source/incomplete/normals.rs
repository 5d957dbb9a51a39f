//! The normal equations of a fit of several terms, of which each row of a factor has its own.
//!
//! They are the MTTKRP of the mask with the products of each pair of the factors' columns.

use hoscf_traits::Wide;

use crate::source::{FactorMatrices, Modes};

/// Given a mode, its MTTKRP and its rows' normal equations, rewrites that mode's factor.
pub type JointUpdate<'a, W> =
    dyn FnMut(usize, &mut [W], RowNormals<'_, W>, &mut FactorMatrices<W>) + 'a;

/// The columns that the pairs of so many terms take, padded to whole SIMD registers.
pub fn pairs_width(rank: usize) -> usize {
    (rank * (rank + 1) / 2).next_multiple_of(4)
}

/// conj(uₛ)·uᵣ for each row u of the factors, and each pair of terms r ≤ s.
pub struct PairProducts<W> {
    pub matrices: FactorMatrices<W>,
    rank: usize,
}

impl<W: Wide> PairProducts<W> {
    pub fn new(modes: &Modes, factors: &FactorMatrices<W>, rank: usize) -> Self {
        let matrices = FactorMatrices::zeros(modes.stack_len(), pairs_width(rank));
        let mut products = Self { matrices, rank };
        (0..modes.order()).for_each(|mode| products.renew(modes, mode, factors));
        products
    }

    pub fn renew(&mut self, modes: &Modes, mode: usize, factors: &FactorMatrices<W>) {
        let rows = factors.rows(modes.part(mode)).chunks_exact(factors.width());
        let slots =
            self.matrices.rows_mut(modes.part(mode)).chunks_exact_mut(pairs_width(self.rank));
        for (row, slots) in rows.zip(slots) {
            for s in 0..self.rank {
                let slots = slots[s * (s + 1) / 2..].iter_mut().zip(&row[..=s]);
                slots.for_each(|(slot, &entry)| *slot = row[s].conjugate() * entry);
            }
        }
    }

    /// Any row of the MTTKRP of `mode` with a mask that has no gaps.
    pub fn of_all_entries(&self, modes: &Modes, mode: usize) -> Vec<W> {
        let width = self.matrices.width();
        let sum = |other: usize, pair: usize| -> W {
            self.matrices.rows(modes.part(other))[pair..].iter().step_by(width).copied().sum()
        };
        let others = || (0..modes.order()).filter(|&other| other != mode);
        (0..width)
            .map(|pair| others().fold(W::one(), |all, m| all * sum(m, pair).conjugate()))
            .collect()
    }

    /// The normal equations, from the mask's MTTKRP with these products.
    pub fn normals<'a>(&self, packed: &'a [W]) -> RowNormals<'a, W> {
        RowNormals { packed, rank: self.rank }
    }
}

/// A Hermitian matrix for each row of one mode's factor.
#[derive(Clone, Copy)]
pub struct RowNormals<'a, W> {
    packed: &'a [W],
    rank: usize,
}

impl<W: Wide> RowNormals<'_, W> {
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Sets the row-major `matrix` to that of one row.
    pub fn unpack(&self, row: usize, matrix: &mut [W]) {
        let pairs = (0..self.rank).flat_map(|s| (0..=s).map(move |r| (s, r)));
        for ((s, r), &entry) in pairs.zip(&self.packed[row * pairs_width(self.rank)..]) {
            (matrix[r * self.rank + s], matrix[s * self.rank + r]) = (entry.conjugate(), entry);
        }
    }
}
