//! Products with a small dense tensor, for all the terms at once. Each term has a SIMD lane.

use hoscf_traits::{Backend, Op, Wide};

use super::hessian::PairBlocks;
use super::model::LANES;
use super::target::{RowUpdate, Target};
use crate::numeric::lanes::{self, vectorised};
use crate::numeric::small::add_product;
use crate::numeric::vector::{conjugated, scale};
use crate::source::{FactorMatrices, Modes};

/// One thread's work on a core of order 3 or more, whose entries are in C order.
pub struct Core<'a, W> {
    modes: &'a Modes,
    entries: &'a [W],
    backend: &'a dyn Backend,
    /// For each pair of modes m < n, a matrix with a value for each term in each cell.
    blocks: Vec<([usize; 2], Vec<W>)>,
    width: usize,
}

impl<'a, W: Wide> Core<'a, W> {
    pub fn new(modes: &'a Modes, entries: &'a [W], backend: &'a dyn Backend) -> Self {
        Self { modes, entries, backend, blocks: Vec::new(), width: 0 }
    }

    /// The core contracted in `mode` with each column of that mode's `weights`.
    fn contracted(&self, mode: usize, weights: &FactorMatrices<W>) -> Vec<W> {
        let (length, x) = (self.modes.dims()[mode], weights.rows(self.modes.part(mode)));
        let mut rest = vec![W::zero(); self.entries.len() / length * weights.width()];
        let after = self.modes.fused_len(mode + 1..self.modes.order());
        if after == 1 {
            let fibres = (self.entries, self.entries.len() / length);
            add_product(self.backend, Op::Plain, fibres, x, &mut rest);
        } else {
            let sums = rest.chunks_exact_mut(after * weights.width());
            for (slab, sum) in self.entries.chunks_exact(length * after).zip(sums) {
                add_product(self.backend, Op::Transposed, (slab, length), x, sum);
            }
        }
        rest
    }

    /// Goes on from `rest`, in which the mode `done` is contracted, until only `kept` are left.
    fn reduced(
        &self,
        rest: &[W],
        done: usize,
        kept: &[usize],
        weights: &FactorMatrices<W>,
    ) -> Vec<W> {
        let (modes, width) = (self.modes, weights.width());
        let mut smaller: Option<Vec<W>> = None;
        for mode in (0..modes.order()).filter(|m| *m != done && !kept.contains(m)) {
            let (from, length) = (smaller.as_deref().unwrap_or(rest), modes.dims()[mode]);
            let after = modes.fused_len((mode + 1..modes.order()).filter(|&m| m != done)) * width;
            let mut to = vec![W::zero(); from.len() / length];
            for (slab, sums) in from.chunks_exact(length * after).zip(to.chunks_exact_mut(after)) {
                lanes::multiply(slab, true, weights.rows(modes.part(mode)), width, sums);
            }
            smaller = Some(to);
        }
        smaller.unwrap_or_else(|| rest.to_vec())
    }

    /// The three longest modes. Every pair lacks one of them, and contracting those leaves least.
    fn longest(&self) -> Vec<usize> {
        let mut modes = Vec::from_iter(0..self.modes.order());
        modes.sort_by_key(|&mode| std::cmp::Reverse(self.modes.dims()[mode]));
        modes.truncate(3);
        modes
    }

    fn conjugated(&self, factors: &FactorMatrices<W>) -> FactorMatrices<W> {
        let mut weights = factors.clone();
        let entries = weights.rows_mut(0..self.modes.stack_len());
        entries.iter_mut().for_each(|entry| *entry = entry.conjugate());
        weights
    }
}

impl<W: Wide> PairBlocks<W> for Core<'_, W> {
    fn build(&mut self, factors: &FactorMatrices<W>, mttkrp: &mut [W]) {
        let (order, weights) = (self.modes.order(), self.conjugated(factors));
        let mut pending: Vec<_> = (0..order).flat_map(|n| (0..n).map(move |m| [m, n])).collect();
        self.blocks.clear();
        self.width = factors.width();
        for mode in self.longest() {
            let rest = self.contracted(mode, &weights);
            for pair in pending.extract_if(.., |pair| !pair.contains(&mode)) {
                self.blocks.push((pair, self.reduced(&rest, mode, &pair, &weights)));
            }
        }
        // An MTTKRP is linear in each of the other modes.
        mttkrp.fill(W::zero());
        self.add_derivative(factors.rows(0..self.modes.stack_len()), mttkrp);
        scale(mttkrp, ((order - 1) as f64).recip());
    }

    fn cheap_sweeps(&mut self) -> Option<&mut dyn Target<W>> {
        Some(self)
    }

    fn add_derivative(&mut self, direction: &[W], sum: &mut [W]) {
        let conjugates = W::COMPLEX.then(|| conjugated(direction));
        let x = conjugates.as_deref().unwrap_or(direction).as_chunks().0;
        let (sum, groups) = (sum.as_chunks_mut().0, self.width / LANES);
        for (pair, block) in &self.blocks {
            let [m, n] = pair.map(|mode| self.modes.part(mode));
            let [m, n] = [m, n].map(|rows| rows.start * groups..rows.end * groups);
            let (before, after) = sum.split_at_mut(n.start);
            let sums = [&mut before[m.clone()], &mut after[..n.len()]];
            vectorised(
                #[inline(always)]
                || add_both_products(block.as_chunks().0, groups, [&x[m], &x[n]], sums),
            );
        }
    }
}

/// `rows += B·q` and `cols += Bᵀ·p` in each lane, where a cell of B has `groups` groups of lanes.
#[inline(always)]
fn add_both_products<W: Wide>(
    block: &[[W; LANES]],
    groups: usize,
    [p, q]: [&[[W; LANES]]; 2],
    [rows, cols]: [&mut [[W; LANES]]; 2],
) {
    let (count, mut i) = (p.len() / groups, 0);
    while i < count {
        let (band, p, rows) = (&block[i * q.len()..], &p[i * groups..], &mut rows[i * groups..]);
        i += match count - i {
            1 => add_band::<W, 1>(band, groups, [p, q], [rows, cols]),
            2 | 4 => add_band::<W, 2>(band, groups, [p, q], [rows, cols]),
            _ => add_band::<W, 3>(band, groups, [p, q], [rows, cols]),
        };
    }
}

/// The first `ROWS` rows' part of both products. Their sums do not wait for one another, and they
/// share each update of `cols`. Returns `ROWS`.
#[inline(always)]
fn add_band<W: Wide, const ROWS: usize>(
    band: &[[W; LANES]],
    groups: usize,
    [p, q]: [&[[W; LANES]]; 2],
    [rows, cols]: [&mut [[W; LANES]]; 2],
) -> usize {
    let (cols, mut lines) = (&mut cols[..q.len()], [q; ROWS]);
    for (i, line) in lines.iter_mut().enumerate() {
        *line = &band[i * q.len()..][..q.len()];
    }
    for group in 0..groups {
        let (mut weights, mut sums) = ([[W::zero(); LANES]; ROWS], [[W::zero(); LANES]; ROWS]);
        for i in 0..ROWS {
            (weights[i], sums[i]) = (p[i * groups + group], rows[i * groups + group]);
        }
        let mut j = group;
        while j < q.len() {
            let (other, mut col) = (q[j], cols[j]);
            for i in 0..ROWS {
                let cell = lines[i][j];
                for lane in 0..LANES {
                    sums[i][lane] += cell[lane] * other[lane];
                    col[lane] += cell[lane] * weights[i][lane];
                }
            }
            cols[j] = col;
            j += groups;
        }
        for (i, sum) in sums.into_iter().enumerate() {
            rows[i * groups + group] = sum;
        }
    }
    ROWS
}

impl<W: Wide> Target<W> for Core<'_, W> {
    fn sweep(&mut self, factors: &mut FactorMatrices<W>, _: usize, update: &mut RowUpdate<'_, W>) {
        // The last mode's factor stays as it is while all the others are updated.
        let last = self.modes.order() - 1;
        for (summed, updated) in [(last, 0..last), (0, last..last + 1)] {
            let rest = self.contracted(summed, &self.conjugated(factors));
            for mode in updated {
                let mut mttkrp = self.reduced(&rest, summed, &[mode], &self.conjugated(factors));
                update(mode, &mut mttkrp, None, factors);
            }
        }
    }
}
