//! A sum of rank-one terms, and taking its contractions out of another tensor's.

use hoscf_traits::{Matrix, Op, Wide};

use super::{FactorMatrices, Modes, Resources};
use crate::numeric::double_double::{self, DoubleDouble};
use crate::numeric::vector::{add_scaled, conjugated};

#[derive(Clone, Copy)]
pub struct Terms<'a, W> {
    /// One stack for each term, its weight multiplied in.
    pub stacks: &'a [W],
    pub resources: Resources<'a>,
}

impl<'a, W: Wide> Terms<'a, W> {
    pub fn iter(&self) -> impl Iterator<Item = &'a [W]> + use<'a, W> {
        self.stacks.chunks(self.resources.modes.stack_len())
    }

    /// For each mode, the term's factor times that part of the stack `x`, with no conjugate.
    fn overlaps(&self, term: &[W], x: &[W]) -> Vec<W> {
        self.resources.modes.parts().map(|part| times(&term[part.clone()], &x[part])).collect()
    }

    pub fn subtract_blocks(&self, weights: &[W], blocks: &mut [W]) {
        let modes = self.resources.modes;
        for term in self.iter() {
            let overlaps = self.overlaps(term, weights);
            for m in 0..modes.order() - 1 {
                // What the term puts in one row of the blocks (m, n > m), up to a factor.
                let mut pattern = Vec::new();
                for n in m + 1..modes.order() {
                    let weight = product_without(&overlaps, [m, n]);
                    pattern.extend(term[modes.part(n)].iter().map(|&entry| entry * weight));
                }
                let (start, stride) = modes.block(m, m + 1);
                for (row, &entry) in blocks[start..].chunks_mut(stride).zip(&term[modes.part(m)]) {
                    add_scaled(row, -entry, &pattern);
                }
            }
        }
    }

    pub fn subtract_product(&self, weights: &[W], x: &[W], y: &mut [W]) {
        for term in self.iter() {
            let (overlaps, along) = (self.overlaps(term, weights), self.overlaps(term, x));
            for (m, part) in self.resources.modes.parts().enumerate() {
                // The product rule, over the modes but m.
                let (mut product, mut derivative) = (W::one(), W::zero());
                for n in (0..overlaps.len()).filter(|&n| n != m) {
                    derivative = derivative * overlaps[n] + product * along[n];
                    product *= overlaps[n];
                }
                add_scaled(&mut y[part.clone()], -derivative, &term[part]);
            }
        }
    }

    pub fn subtract_block_product(&self, weights: &[W], [m, n]: [usize; 2], x: &[W], y: &mut [W]) {
        let modes = self.resources.modes;
        let ((p, q), (rows, cols)) = (x.split_at(modes.dims()[m]), y.split_at_mut(modes.dims()[m]));
        for term in self.iter() {
            let weight = product_without(&self.overlaps(term, weights), [m, n]);
            let (left, right) = (&term[modes.part(m)], &term[modes.part(n)]);
            add_scaled(rows, -weight * times(right, q), left);
            add_scaled(cols, -weight * times(left, p), right);
        }
    }

    pub fn subtract_gradient(&self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]) {
        let (modes, width) = (self.resources.modes, matrices.width());
        let kernels = W::kernels(self.resources.backend);
        for term in self.iter() {
            let mut weights = vec![-W::one(); width];
            for part in (0..modes.order()).filter(|&m| m != mode).map(|m| modes.part(m)) {
                let (factors, x) = (matrices.rows(part.clone()), conjugated(&term[part]));
                let mut overlaps = vec![W::zero(); width];
                match width {
                    1 => overlaps[0] = times(&x, factors),
                    _ => {
                        let factors = Matrix::new(factors, x.len(), width, width);
                        kernels.matvec(Op::Transposed, factors, &x, &mut overlaps);
                    }
                }
                weights.iter_mut().zip(overlaps).for_each(|(w, overlap)| *w *= overlap.conjugate());
            }
            for (row, &entry) in gradient.chunks_mut(width).zip(&term[modes.part(mode)]) {
                add_scaled(row, entry, &weights);
            }
        }
    }
}

/// ‖A − T‖², given ‖A‖² − 2·Re⟨A, T⟩, where T is the sum of the stacks `terms`. The parts cancel
/// near an exact fit, so they need twice the precision.
pub fn squares_beside<W: Wide>(modes: &Modes, terms: &[W], mut sum: DoubleDouble) -> f64 {
    for ours in terms.chunks(modes.stack_len()) {
        for theirs in terms.chunks(modes.stack_len()) {
            let overlaps =
                modes.parts().map(|part| double_double::inner(&ours[part.clone()], &theirs[part]));
            sum += overlaps.product::<DoubleDouble>();
        }
    }
    double_double::real(sum).max(0.0)
}

fn times<W: Wide>(x: &[W], y: &[W]) -> W {
    x.iter().zip(y).map(|(&x, &y)| x * y).sum()
}

fn product_without<W: Wide>(overlaps: &[W], pair: [usize; 2]) -> W {
    let others = overlaps.iter().enumerate().filter(|(mode, _)| !pair.contains(mode));
    others.fold(W::one(), |product, (_, &overlap)| product * overlap)
}
