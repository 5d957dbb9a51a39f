//! What the solvers return.

use super::{BoundKind, ProofStatus};

/// How an iteration ended. The factors are valid in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Status {
    /// The residual is within the tolerance.
    Converged,
    /// The iterations ran out.
    IterationLimit,
    /// The method could not go on: it met a singular system or λ = 0, or rounding keeps the
    /// residual above the tolerance.
    Stalled,
    /// The observer asked to stop.
    Cancelled,
    /// The fit to the known entries keeps improving as λ grows, so there seems to be no best one.
    /// What the term says of the unknown entries means nothing.
    Unbounded,
}

impl Status {
    /// `"converged"`, `"iteration-limit"`, `"stalled"`, `"cancelled"` or `"unbounded"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::IterationLimit => "iteration-limit",
            Self::Stalled => "stalled",
            Self::Cancelled => "cancelled",
            Self::Unbounded => "unbounded",
        }
    }
}

/// How much reason there is to think that a maximum is the global one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Evidence {
    /// An upper bound has met λ.
    Proved,
    /// Many starts reached it, or it has no rival: it is a matrix's, or its term dominates but
    /// rounding or a loose tolerance keeps the bound from meeting it.
    Strong,
    /// Few starts reached it, or it has not converged. More starts may find a higher λ.
    Weak,
}

impl Evidence {
    /// `"proved"`, `"strong"` or `"weak"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Strong => "strong",
            Self::Weak => "weak",
        }
    }
}

/// The state after one iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iterate {
    /// λ.
    pub value: f64,
    /// The residual. HOPM sweeps, which do not build J, estimate it until they near the end.
    pub residual: f64,
}

/// The approximation `value · factors[0] ∘ factors[1] ∘ …`.
///
/// `W` is `f64` or `Complex64`, whatever the tensor's own precision.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankOne<W> {
    /// λ, which is never negative and never above the spectral norm. It equals the spectral norm
    /// if the maximum found is the global one.
    pub value: f64,
    /// One unit vector for each mode. Each but the last has its largest entry real and positive.
    pub factors: Vec<Vec<W>>,
    /// ‖Jx − λx‖ / (‖J‖_F + λ) at these factors; zero at a stationary point.
    pub residual: f64,
    /// How the iteration ended.
    pub status: Status,
    /// λ / ‖A‖_F; zero for the zero tensor. This and `relative_error` are NaN for an implicit tensor
    /// whose [norm](crate::Implicit::norm) is not known.
    pub ratio: f64,
    /// ‖A − approximation‖_F / ‖A‖_F; zero for the zero tensor. In [`Greedy::terms`], the
    /// approximation is the sum up to and including this term.
    pub relative_error: f64,
    /// The iterations of the start that was kept.
    pub iterations: usize,
    /// Each of those iterations.
    pub history: Vec<Iterate>,
    /// How many starts were tried.
    pub starts: usize,
    /// How many of them reached this value. Those dropped on their way to it are not counted.
    pub hits: usize,
    /// What the search can say for this being the global maximum.
    pub evidence: Evidence,
    /// Trips over the tensor, for all starts together.
    pub passes: usize,
    /// In a list of maxima: λ does not curve in some direction here, as on a manifold of maxima,
    /// and this entry stands for every such maximum of its value. Other calls do not test for it.
    pub flat: bool,
    /// Given if [`missing`](crate::Solver::missing) is set. Then `relative_error` is over the known
    /// entries, and `ratio` and `residual` are those of the tensor filled in from the answer.
    pub coverage: Option<Coverage>,
}

/// How well the known entries cover a tensor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// How many entries are unknown. A sparse tensor may have more than an integer can count.
    pub missing: f64,
    /// The number of parts into which the known entries fall, such that no two share an index in
    /// some two modes. If it is over 1, nothing fixes the size of one part's factors against
    /// another's, and what the answer says of the entries between them is arbitrary.
    pub parts: usize,
}

impl<W> RankOne<W> {
    /// Whether the status is [`Status::Converged`].
    pub fn converged(&self) -> bool {
        self.status == Status::Converged
    }
}

/// A sum of rank-one terms, each fitted to what the earlier ones left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Greedy<W> {
    /// At least one term. Fewer than asked for if the fit became exact, on cancellation, or if a
    /// [non-negative](crate::Solver::nonnegative) fit has nothing positive left.
    pub terms: Vec<RankOne<W>>,
    /// ‖A − sum‖_F / ‖A‖_F.
    pub relative_error: f64,
    /// Trips over the tensor.
    pub passes: usize,
}

impl<W> Greedy<W> {
    /// Whether every term converged.
    pub fn converged(&self) -> bool {
        self.terms.iter().all(RankOne::converged)
    }
}

/// The approximation `value · vector ∘ … ∘ vector` of a symmetric tensor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Symmetric<W> {
    /// The eigenvalue. It has a sign for a real tensor of even order, and where
    /// [`which`](crate::Solver::which) asks for one.
    pub value: f64,
    /// The unit eigenvector.
    pub vector: Vec<W>,
    /// The most by which a swap or a rotation of the modes changes an entry, relative to the largest
    /// entry. The eigenpair is that of the symmetric part.
    pub asymmetry: f64,
    /// The same approximation in the general form, with the details of the run.
    pub rank_one: RankOne<W>,
}

/// How good some factors are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// λ at the factors: a lower bound on the spectral norm.
    pub value: f64,
    /// An upper bound on the spectral norm, with an allowance for rounding.
    pub upper_bound: f64,
    /// The modes on one side of the unfolding that the bound rests on. Empty if it needs none.
    pub unfolding: Vec<usize>,
    /// Whether the factors are stationary, and no direction that curves upward was found.
    pub local_maximum: bool,
    /// Whether the two bounds meet, which proves the approximation to be a best one.
    pub optimal: bool,
    /// The argument that gave `upper_bound`.
    pub bound: BoundKind,
    /// Why the work on a proof ended, if one was asked for.
    pub proof: Option<ProofStatus>,
    /// A higher λ than `value` that the proof came upon, at other factors.
    pub higher_value: Option<f64>,
}

impl Certificate {
    /// `upper_bound` / `value` − 1. It is infinite if only `value` is zero.
    pub fn gap(&self) -> f64 {
        if self.upper_bound == self.value { 0.0 } else { self.upper_bound / self.value - 1.0 }
    }
}
