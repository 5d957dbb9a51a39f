use std::fmt;

/// A method. Only `Auto` and `Newton` check that they stop at a local maximum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Algorithm {
    /// Many starts, a warm-up, then `Newton`.
    #[default]
    Auto,
    /// The higher-order self-consistent field iteration of Xiao, Li and Yang.
    Hoscf,
    /// HOSCF with a Rayleigh quotient step.
    Ihoscf,
    /// The higher-order power method, which is rank-one alternating least squares.
    Hopm,
    /// Alternating singular value decompositions of pairs of modes.
    Asvd,
    /// HOPM with every update made from the previous iteration's factors.
    JacobiHopm,
    /// ASVD with every update made from the previous iteration's factors.
    JacobiAsvd,
    /// The generalised Rayleigh quotient iteration, for real tensors.
    Grqi,
    /// A Riemannian trust region with J as the Hessian.
    Newton,
}

/// How starts are drawn. To give one, see [`Solver::start_from`](crate::Solver::start_from).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Init {
    /// Normally distributed entries, so that every direction is as likely.
    #[default]
    Gaussian,
    /// Entries uniform on [0, 1], as in the paper. They can miss the best maximum altogether.
    Uniform,
    /// The leading singular vector of each mode's unfolding. Further starts are Gaussian.
    Hosvd,
}

/// The eigenvalues that a symmetric call looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Which {
    /// The largest in magnitude, which gives the best approximation. A tie goes to the positive one.
    #[default]
    Magnitude,
    /// The maximum of A·vᵈ over unit vectors.
    Largest,
    /// Its minimum, which is positive if the form is positive definite.
    Smallest,
}

macro_rules! named {
    ($type:ident, $($variant:ident = $name:literal),*) => {
        impl $type {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used on the command line, in Python and by `parse`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),*
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

named!(
    Algorithm,
    Auto = "auto",
    Hoscf = "hoscf",
    Ihoscf = "ihoscf",
    Hopm = "hopm",
    Asvd = "asvd",
    JacobiHopm = "jacobi-hopm",
    JacobiAsvd = "jacobi-asvd",
    Grqi = "grqi",
    Newton = "newton"
);
named!(Init, Gaussian = "gaussian", Uniform = "uniform", Hosvd = "hosvd");
named!(Which, Magnitude = "magnitude", Largest = "largest", Smallest = "smallest");
