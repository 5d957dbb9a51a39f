//! The best factor for one mode, the others being fixed.

use hoscf_traits::Wide;

use crate::numeric::vector::{dot, set_direction};

/// One mode's least-squares problem at one point. The factor x, its weight multiplied in, lowers
/// the squared error by Σ 2·Re(x̄ᵢ·gradientᵢ) − weightsᵢ·|xᵢ|².
pub struct Normal<W> {
    pub gradient: Vec<W>,
    pub weights: Vec<f64>,
}

/// What a unit factor achieves with the best weight.
#[derive(Clone, Copy, Default)]
pub struct Fit {
    /// λ. It is negative if the term points the wrong way, and may not be turned.
    pub weight: f64,
    /// The term's norm over the known entries, with the sign of λ. Its square is what the squared
    /// error falls by.
    pub known: f64,
}

impl<W: Wide> Normal<W> {
    /// Column `k` of a block of `width` points.
    pub fn gather(&mut self, gradients: &[W], weights: Option<&[f64]>, k: usize, width: usize) {
        self.gradient.clear();
        self.gradient.extend(gradients[k..].iter().step_by(width));
        self.weights.clear();
        self.weights.extend(weights.into_iter().flat_map(|all| all[k..].iter().step_by(width)));
        self.weights.resize(self.gradient.len(), 1.0);
    }

    /// Sets `factor` to the direction of the solution, if it has one. Unless `weighted`, unknown
    /// entries count as zeros.
    pub fn solve(&self, weighted: bool, nonnegative: bool, factor: &mut [W]) {
        let entry = |(&gradient, &weight): (&W, &f64)| {
            let free = weight >= f64::MIN_POSITIVE && (!nonnegative || gradient.re() > 0.0);
            let scale = if weighted { weight.recip() } else { 1.0 };
            if free { gradient * scale } else { W::zero() }
        };
        let solution: Vec<W> = self.gradient.iter().zip(&self.weights).map(entry).collect();
        if !set_direction(factor, &solution) && nonnegative {
            // The least bad direction, from which the other modes may yet find something positive.
            let slope = |i: &usize| self.gradient[*i].re();
            let seen = (0..factor.len()).filter(|&i| self.weights[i] > 0.0);
            if let Some(best) = seen.max_by(|a, b| slope(a).total_cmp(&slope(b))) {
                factor.fill(W::zero());
                factor[best] = W::one();
            }
        }
    }

    /// The squared norm over the known entries of the unit term with this factor.
    pub fn share(&self, factor: &[W]) -> f64 {
        let share: f64 =
            factor.iter().zip(&self.weights).map(|(x, w)| w * x.modulus_squared()).sum();
        share.max(f64::MIN_POSITIVE)
    }

    pub fn fit(&self, factor: &[W]) -> Fit {
        let (along, share) = (dot(factor, &self.gradient), self.share(factor));
        Fit { weight: along / share, known: along / share.sqrt() }
    }
}
