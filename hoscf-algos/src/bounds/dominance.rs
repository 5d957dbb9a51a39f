//! A stationary point whose term outweighs the rest of the tensor is the global maximum.
//!
//! Split A = λu + G + E, where u is the rank-one point, G is tangent there, and E is the rest. Single
//! out one mode. E₀ is the part of E along that mode's factor, with ‖E₀‖_F ≤ β, and the unfolding of
//! E − E₀ in that mode has spectral norm at most σ. The *threshold* t solves t(t − κβ) = σ².
//!
//! Take a unit rank-one v = x∘y, with x in that mode, and let y have overlap c = Π cos θ_n with u's
//! other factors. The square of y's tangent part is c²·Σ tan² θ_n ≥ −2c² ln c, so the square of its
//! part in E₀'s space is at most 1 − c² + 2c² ln c ≤ κ²(1 − c)², with κ² = 2. If y has two modes,
//! that part is sin θ₁·sin θ₂ ≤ 1 − c, and κ = 1; if it has one, κ = 0. By Cauchy–Schwarz over x,
//!
//! |⟨tu + E, v⟩|² ≤ (tc + κβ(1 − c))² + σ²(1 − c²) = t² − κβ(t − κβ)(1 − c)² ≤ t².
//!
//! What is left of A is mu + G, with the margin m = λ − t. So if m > 0,
//!
//! |⟨A, v⟩| ≤ t + √(m² + ‖G‖²) ≤ λ + ‖G‖²/(2m).
//!
//! The mode's Gram matrix gives β and σ. Without it β² + σ² ≤ ‖E‖_F² still gives
//! t ≤ ‖E‖_F/√(1 − κ²/4): λ² must be 2/3 of ‖A‖_F², or 4/7 of it at order three.

use hoscf_traits::Wide;

use super::allowance::{Measures, pass_error};
use crate::methods::{Context, Point};

/// Upper bounds on the quadratic form of one mode's Gram matrix.
pub struct ModeSplit {
    /// At the point's factor, where it is λ² + β².
    pub along: f64,
    /// At any unit vector across that factor, where it is at most σ².
    pub across: f64,
}

/// The threshold from the Frobenius norm alone, for a term that a pass has given this weight.
pub fn plain_threshold(context: &Context<'_>, value: f64) -> f64 {
    norm_threshold(context, &Measures::of_pass(context, value))
}

pub fn norm_threshold(context: &Context<'_>, measures: &Measures) -> f64 {
    let rest = (measures.norm.powi(2) - measures.least.powi(2)).max(0.0);
    (rest / (1.0 - kappa_squared(context) / 4.0)).sqrt()
}

/// The threshold from one mode's Gram matrix.
pub fn mode_threshold(context: &Context<'_>, measures: &Measures, mode: ModeSplit) -> f64 {
    let beta_squared = (mode.along - measures.least.powi(2)).max(0.0);
    let half = 0.5 * (kappa_squared(context) * beta_squared).sqrt();
    half + (half * half + mode.across).sqrt()
}

/// An upper bound on the spectral norm from a measured point, if its λ is above `threshold`.
pub fn bound<W: Wide>(
    context: &Context<'_>,
    point: &Point<W>,
    measures: &Measures,
    threshold: f64,
) -> Option<f64> {
    let (margin, order) = (measures.least - threshold, context.modes.order() as f64);
    let tangent = (point.residual * point.size + pass_error(context)) * order.sqrt();
    (margin > 0.0).then(|| measures.most + tangent * tangent / (2.0 * margin))
}

fn kappa_squared(context: &Context<'_>) -> f64 {
    let long_modes = context.modes.dims().iter().filter(|&&length| length > 1).count();
    (long_modes.clamp(2, 4) - 2) as f64
}
