//! The model of rounding that every allowance is derived from.
//!
//! Arithmetic is IEEE's. A back end may add up the products of a matrix product in any order, fused
//! or not, but must form each of them: no Strassen and no 3M. Numbers are scaled so that what
//! matters is near 1, where underflow is far below [`PADDING`].

use hoscf_traits::Scalar;

/// Every allowance is multiplied by this, which covers its own rounding and terms of second order.
pub const PADDING: f64 = 1.01;

/// Σ xᵢyᵢ over so many terms is computed to within γ·Σ |xᵢ||yᵢ|, with two roundings to spare.
///
/// Each part of a complex sum is a real sum twice as long, and 2√2 < 3.
pub fn gamma<T: Scalar>(terms: usize) -> f64 {
    let roundings = (terms as f64 + 2.0) * if T::COMPLEX { 3.0 } else { 1.0 };
    PADDING * roundings * T::EPSILON / 2.0
}
