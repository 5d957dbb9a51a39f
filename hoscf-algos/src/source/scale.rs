//! How large a tensor is, and the scaling that keeps its arithmetic in range.

use hoscf_traits::{Scalar, Wide};

use super::modes::Modes;
use crate::numeric::rounding::gamma;

/// What the first pass learns of a tensor.
#[derive(Clone, Copy, Debug)]
pub struct Magnitude {
    pub scale: Scale,
    /// The Frobenius norm of the scaled tensor.
    pub norm: f64,
    /// The precision of a pass.
    pub epsilon: f64,
    /// Whether the entries are known to be real, and none is negative.
    pub nonnegative: bool,
    pub rounding: Rounding,
}

impl Magnitude {
    /// False for an implicit tensor whose norm is only estimated. That serves to steer a search, but
    /// no figure of an answer may rest on it.
    pub fn knows_norm(&self) -> bool {
        self.rounding.norm < Rounding::UNKNOWN.norm
    }
}

/// Worst cases for a source's arithmetic, from which `bounds::allowance` derives every allowance.
#[derive(Clone, Copy, Debug)]
pub struct Rounding {
    /// The share of the tensor's norm by which λ or a gradient may be wrong in a pass, through its
    /// sums in double precision and in single.
    pub double: f64,
    pub single: f64,
    /// The relative error of the norm, and of a distance, through adding up squares.
    pub norm: f64,
    /// The Frobenius distance from the user's tensor to the one that the source holds.
    pub opening: f64,
}

impl Rounding {
    /// For a source that no bound may rest on, and whose norm may be a mere estimate. The figures
    /// are vast and not infinite, so that no allowance is NaN.
    pub const UNKNOWN: Self = Self { double: 1e50, single: 0.0, norm: 1e50, opening: 0.0 };

    /// For exact entries, whose products with unit factors have the error `share`.
    ///
    /// By Cauchy–Schwarz the moduli of those products add up to at most the norm. Beside the source's
    /// own sums come those that give the gradient and λ, and the error in the factors' lengths.
    pub fn new<W: Wide>(modes: &Modes, share: f64) -> Self {
        let double = share + gamma::<W>(3 * modes.stack_len() + 4 * modes.order());
        Self { double, single: 0.0, norm: gamma::<f64>(0), opening: 0.0 }
    }
}

/// Multiplication by a power of two, which is exact. It is kept in two halves because the whole
/// may not be a finite number.
#[derive(Clone, Copy, Debug)]
pub struct Scale([f64; 2]);

impl Scale {
    /// The scale that brings `peak` near 1.
    pub fn of(peak: f64) -> Self {
        let exponent = if peak > 0.0 { -(peak.log2().floor() as i32) } else { 0 };
        Self([exponent / 2, exponent - exponent / 2].map(|half| 2f64.powi(half)))
    }

    pub fn halves(self) -> [f64; 2] {
        self.0
    }

    #[inline]
    pub fn apply<T: Scalar>(self, entry: T) -> T::Wide {
        entry.cast::<T::Wide>() * self.0[0] * self.0[1]
    }

    /// A scaled value in the user's units.
    pub fn undo(self, value: f64) -> f64 {
        value / self.0[0] / self.0[1]
    }
}
