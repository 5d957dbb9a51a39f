//! Sizes with exponents of their own. A long product of factors may leave the range of `f64` on the
//! way to a tensor that does not, and each term or bond of a tensor may do so in another place.

use hoscf_traits::Wide;

use crate::numeric::vector::{norm, reals, scale};

/// The e with 2ᵉ ≤ `x` < 2ᵉ⁺¹, or `None` for zero.
pub fn exponent_of(x: f64) -> Option<i32> {
    let biased = |x: f64| (x.to_bits() >> 52) as i32;
    match x {
        0.0 => None,
        ..f64::MIN_POSITIVE => Some(biased(x * (1u64 << 52) as f64) - 1023 - 52),
        _ => Some(biased(x) - 1023),
    }
}

/// Multiplies by 2^`exponent`, which is exact but for underflow.
pub fn shift<W: Wide>(entries: &mut [W], exponent: i32) {
    let mut left = exponent.clamp(-2200, 2200);
    while left != 0 {
        let step = left.clamp(-1000, 1000);
        scale(entries, f64::from_bits(((1023 + step) as u64) << 52));
        left -= step;
    }
}

/// `x` times 2^`exponent`.
pub fn shifted(mut x: f64, exponent: i32) -> f64 {
    shift(std::slice::from_mut(&mut x), exponent);
    x
}

/// The largest real or imaginary part.
pub fn peak<W: Wide>(entries: &[W]) -> f64 {
    reals(entries).iter().fold(0.0, |peak: f64, x| peak.max(x.abs()))
}

/// Divides `entries` by the power of two that brings the largest into [1, 2), and returns its
/// exponent. `None` if all are zero.
pub fn take_exponent<W: Wide>(entries: &mut [W]) -> Option<i32> {
    exponent_of(peak(entries)).inspect(|&exponent| shift(entries, -exponent))
}

/// `mantissa`·2^`exponent`.
#[derive(Clone, Copy)]
pub struct Size {
    mantissa: f64,
    exponent: i32,
}

impl Size {
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    /// Divides a vector by its norm, unless that is zero, and returns the norm. The mantissa is
    /// below 2, so that one for each mode can be multiplied together.
    pub fn take_norm<W: Wide>(vector: &mut [W]) -> Self {
        let Some(exponent) = take_exponent(vector) else {
            return Self { mantissa: 0.0, exponent: 0 };
        };
        let mut length = [norm(vector)];
        scale(vector, length[0].recip());
        let exponent = exponent + take_exponent(&mut length).unwrap_or(0);
        Self { mantissa: length[0], exponent }
    }

    pub fn times(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
    }
}

/// Multiplies each weight by its size. Returns an exponent that all have been divided by, which
/// leaves the largest near 1.
pub fn weigh<W: Wide>(weights: &mut [W], mut sizes: Vec<Size>) -> i32 {
    let mut largest = None;
    for (weight, size) in weights.chunks_mut(1).zip(&mut sizes) {
        size.exponent += take_exponent(weight).unwrap_or(0);
        scale(weight, size.mantissa);
        largest = largest.max(exponent_of(peak(weight)).map(|own| own + size.exponent));
    }
    let largest = largest.unwrap_or(0);
    weights.chunks_mut(1).zip(sizes).for_each(|(w, size)| shift(w, size.exponent - largest));
    largest
}
