//! The tensor, as alternating least squares sees it.

use hoscf_traits::Wide;

use super::model::LANES;
use crate::source::{FactorMatrices, Incomplete, RowNormals, Source};

/// Given a mode, its MTTKRP and, if entries are unknown, each row's own normal equations, rewrites
/// that mode's factor.
pub type RowUpdate<'a, W> =
    dyn FnMut(usize, &mut [W], Option<RowNormals<'_, W>>, &mut FactorMatrices<W>) + 'a;

pub trait Target<W> {
    /// Calls `update` for each mode in turn. The first `rank` columns of `factors` are terms.
    fn sweep(
        &mut self,
        factors: &mut FactorMatrices<W>,
        rank: usize,
        update: &mut RowUpdate<'_, W>,
    );

    /// The share of the entries that is known.
    fn density(&self) -> f64 {
        1.0
    }
}

/// A tensor that is known in full.
pub struct Complete<'a, 'b, W> {
    pub source: &'a mut (dyn Source<W> + 'b),
    /// The most columns that one pass has memory for: a multiple of [`LANES`].
    pub widest: usize,
}

impl<W: Wide> Target<W> for Complete<'_, '_, W> {
    fn sweep(&mut self, factors: &mut FactorMatrices<W>, _: usize, update: &mut RowUpdate<'_, W>) {
        let width = factors.width();
        debug_assert!(self.widest.is_multiple_of(LANES));
        if width <= self.widest {
            return self
                .source
                .sweep(factors, &mut |mode, sums, factors| update(mode, sums, None, factors));
        }
        for mode in self.source.modes().in_user_order() {
            let length = self.source.modes().dims()[mode];
            let mut mttkrp = vec![W::zero(); length * width];
            for first in (0..width).step_by(self.widest) {
                let columns = first..width.min(first + self.widest);
                let stacks: Vec<_> = columns.clone().map(|term| factors.stack(term)).collect();
                let mut part = vec![W::zero(); length * columns.len()];
                self.source.mttkrp(mode, &FactorMatrices::new(&stacks), &mut part);
                for (row, part) in mttkrp.chunks_mut(width).zip(part.chunks(columns.len())) {
                    row[columns.clone()].copy_from_slice(part);
                }
            }
            update(mode, &mut mttkrp, None, factors);
        }
    }
}

/// A tensor with unknown entries.
pub struct Gapped<'a, 'b, W>(pub &'a mut (dyn Incomplete<W> + 'b));

impl<W: Wide> Target<W> for Gapped<'_, '_, W> {
    fn sweep(
        &mut self,
        factors: &mut FactorMatrices<W>,
        rank: usize,
        update: &mut RowUpdate<'_, W>,
    ) {
        self.0.sweep_jointly(factors, rank, &mut |mode, sums, normals, factors| {
            update(mode, sums, Some(normals), factors);
        });
    }

    fn density(&self) -> f64 {
        self.0.density()
    }
}
