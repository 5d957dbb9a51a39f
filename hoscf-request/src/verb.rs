//! The questions that can be asked.

/// A command of `hoscf`, and the Python functions that match it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    /// One rank-one term.
    Solve,
    /// Several terms, fitted together.
    Fit,
    /// A fit of each rank, and a suggestion.
    ChooseRank,
    /// Several terms, each fitted to what the earlier ones left.
    Greedy,
    /// The best few local maxima.
    Maxima,
    /// One term for each of many tensors.
    Batch,
}

impl Verb {
    /// Every verb, in the order of `--help`.
    pub const ALL: &[Self] =
        &[Self::Solve, Self::Fit, Self::ChooseRank, Self::Greedy, Self::Maxima, Self::Batch];

    /// The verb with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|verb| verb.name() == name)
    }

    /// The word on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Solve => "solve",
            Self::Fit => "fit",
            Self::ChooseRank => "choose-rank",
            Self::Greedy => "greedy",
            Self::Maxima => "maxima",
            Self::Batch => "batch",
        }
    }

    /// Its line in `--help`.
    pub fn about(self) -> &'static str {
        match self {
            Self::Solve => "Find one rank-one term",
            Self::Fit => "Fit several terms together: the CP decomposition, or PARAFAC",
            Self::ChooseRank => "Fit each rank in turn, and suggest how many terms the data hold",
            Self::Greedy => "Find terms one at a time, each in what the earlier ones left",
            Self::Maxima => "List the best distinct local maxima",
            Self::Batch => "Find one term for each of many tensors in one array",
        }
    }

    /// The option that it cannot do without.
    pub fn required(self) -> Option<&'static str> {
        match self {
            Self::Solve | Self::ChooseRank | Self::Maxima => None,
            Self::Fit | Self::Greedy => Some("rank"),
            Self::Batch => Some("order"),
        }
    }
}
