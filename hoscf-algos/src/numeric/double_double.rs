//! Twice the precision of `f64`, for sums that cancel.

use hoscf_traits::Wide;
use num_complex::Complex;
use qd::Quad;

/// A complex number of about 32 digits.
pub type DoubleDouble = Complex<Quad>;

pub const ZERO: DoubleDouble = Complex::new(Quad::ZERO, Quad::ZERO);

pub fn extended<W: Wide>(x: W) -> DoubleDouble {
    Complex::new(Quad::from_f64(x.re()), Quad::from_f64(x.im()))
}

/// ⟨x, y⟩, with x conjugated.
pub fn inner<W: Wide>(x: &[W], y: &[W]) -> DoubleDouble {
    let terms = x.iter().zip(y).filter(|(x, y)| !x.is_zero() && !y.is_zero());
    terms.fold(ZERO, |sum, (x, &y)| sum + extended(x.conjugate()) * extended(y))
}

/// The real part, rounded.
pub fn real(x: DoubleDouble) -> f64 {
    x.re.0 + x.re.1
}
