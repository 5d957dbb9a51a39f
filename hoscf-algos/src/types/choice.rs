//! What a choice of the rank returns.

use super::fit::Fit;

/// A fit of each rank, and the rank that they speak for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankChoice<W> {
    /// The number of terms. It is 0 if no term predicts entries that it has not seen.
    pub suggested: usize,
    /// Why, in one sentence for people. Its wording may change.
    pub reason: String,
    /// False if the evidence is divided, so that the suggestion is only a place to start.
    pub decisive: bool,
    /// Whether the observer stopped the work. The last candidate is then unfinished.
    pub cancelled: bool,
    /// One for each rank from 1. They end early where a further term would add nothing.
    pub candidates: Vec<Candidate<W>>,
    /// Trips over the tensor, for all the fits together.
    pub passes: usize,
}

impl<W> RankChoice<W> {
    /// The fit of the suggested rank, unless that is 0.
    pub fn fit(&self) -> Option<&Fit<W>> {
        Some(&self.candidates.get(self.suggested.checked_sub(1)?)?.fit)
    }
}

/// The fit of one rank, and how far it can be trusted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate<W> {
    /// The fit to all the known entries.
    pub fit: Fit<W>,
    /// The relative error on a hidden tenth of those entries, of a fit to the rest.
    pub heldout_error: f64,
    /// Whether that error is clearly under that of the last lower rank that helps, or of no terms.
    pub helps: bool,
    /// Bro and Kiers' measure: 100 if the terms do not interact, and near or under 0 if they do.
    /// It is `None` if the core, with rankᵈ entries, is too large to form.
    pub core_consistency: Option<f64>,
    /// The least congruence between matched terms of the two fits, from 0 to 1.
    pub stability: f64,
}
