//! What a certificate rests on.

/// The argument that gave an upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum BoundKind {
    /// The Frobenius norm.
    Frobenius,
    /// The term holds so much of the tensor that no other could be larger. One mode's unfolding may
    /// have shown that the rest is spread out.
    Dominance,
    /// The largest singular value of an unfolding.
    Unfolding,
    /// A sum of squares, from [`Solver::prove`](crate::Solver::prove) and its relatives.
    SumOfSquares,
}

impl BoundKind {
    /// `"frobenius"`, `"dominance"`, `"unfolding"` or `"sum-of-squares"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Frobenius => "frobenius",
            Self::Dominance => "dominance",
            Self::Unfolding => "unfolding",
            Self::SumOfSquares => "sum-of-squares",
        }
    }
}

/// Why the work on a proof ended. The bound is true in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum ProofStatus {
    /// The bound meets the highest λ known, which is therefore the spectral norm.
    Closed,
    /// The bound is as near as it gets where maxima tie or are flat, or where rounding is large:
    /// usually within a millionth.
    NearlyClosed,
    /// The relaxation leaves a gap on this tensor, whatever the budget.
    NotTight,
    /// A larger [budget](crate::Solver::proof_budget) may lower the bound.
    BudgetSpent,
    /// The tensor is too large for the budget, and no search for a proof was begun.
    OutOfReach,
    /// The next step would exceed the [memory limit](crate::Solver::memory_limit).
    MemoryLimit,
    /// The observer asked to stop.
    Cancelled,
    /// What must be allowed for rounding is over a thousandth of λ, so no budget would close the
    /// gap. A factored tensor's terms cancel, or earlier greedy terms are far larger than this one.
    Swamped,
}

impl ProofStatus {
    /// `"closed"`, `"nearly-closed"`, `"not-tight"`, `"budget-spent"`, `"out-of-reach"`,
    /// `"memory-limit"`, `"cancelled"` or `"swamped"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Closed => "closed",
            Self::NearlyClosed => "nearly-closed",
            Self::NotTight => "not-tight",
            Self::BudgetSpent => "budget-spent",
            Self::OutOfReach => "out-of-reach",
            Self::MemoryLimit => "memory-limit",
            Self::Cancelled => "cancelled",
            Self::Swamped => "swamped",
        }
    }
}
