//! What rank-one terms take out of one mode's Gram matrix.
//!
//! Let a be a term's factor in that mode, and h the mean of the tensor's gradients there at the
//! term, before and after all terms are subtracted. Then each term takes out h·aᴴ + a·hᴴ.

use hoscf_traits::Wide;

use super::terms::Terms;
use super::{FactorMatrices, Gram, Source};
use crate::numeric::vector::{add_scaled, conjugated, inner, norm, scale};

pub struct Correction<W> {
    /// Each term's a and h.
    pairs: Vec<[Vec<W>; 2]>,
    /// The sum of the terms' norms.
    size: f64,
    /// The longest chain of additions behind an h, beyond those of the source's own pass.
    roundings: usize,
}

impl<W: Wide> Correction<W> {
    pub fn new(whole: &mut (impl Source<W> + ?Sized), terms: Terms<'_, W>, mode: usize) -> Self {
        let modes = terms.resources.modes;
        let pair = |term: &[W]| {
            let (matrices, a) =
                (FactorMatrices::single(term.to_vec()), term[modes.part(mode)].to_vec());
            let mut h = a.clone();
            whole.mttkrp(mode, &matrices, &mut h);
            scale(&mut h, 2.0);
            terms.subtract_gradient(mode, &matrices, &mut h);
            scale(&mut h, 0.5);
            [a, h]
        };
        let pairs: Vec<_> = terms.iter().map(pair).collect();
        let size = |term: &[W]| modes.parts().map(|part| norm(&term[part])).product::<f64>();
        let roundings = modes.stack_len() + 4 * pairs.len() + 8;
        Self { pairs, size: terms.iter().map(size).sum(), roundings }
    }

    /// Turns the whole tensor's Gram matrix times `x`, in `y`, into the remainder's.
    pub fn apply(&self, x: &[W], y: &mut [W]) {
        for [a, h] in &self.pairs {
            add_scaled(y, -inner(a, x), h);
            add_scaled(y, -inner(h, x), a);
        }
    }

    /// Every rounding is relative to the whole tensor and the terms, however little they leave.
    pub fn corrected(&self, mut gram: Gram<W>) -> Gram<W> {
        let n = gram.entries.len().isqrt();
        let trace: f64 = gram.entries.iter().step_by(n + 1).map(|entry| entry.re()).sum();
        for [a, h] in &self.pairs {
            let [a_bar, h_bar] = [a, h].map(|vector| conjugated(vector));
            for (row, (&a, &h)) in gram.entries.chunks_mut(n).zip(a.iter().zip(h)) {
                add_scaled(row, -h, &a_bar);
                add_scaled(row, -a, &h_bar);
            }
        }
        let relative = gram.error / trace + self.roundings as f64 * f64::EPSILON;
        Gram { error: 2.0 * relative * (trace.sqrt() + self.size).powi(2), ..gram }
    }
}
