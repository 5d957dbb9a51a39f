//! From the measures of each rank to a suggestion. `benches/ranks.py` tries it on planted tensors.
//!
//! No measure does alone. Held-out error goes on falling for as long as there is any structure,
//! however faint. Core consistency is high for too few terms, and low for right ones in much noise.

use crate::types::{Candidate, Fit};

/// A rank is a cliff if its term removes so many times the squared error that the next does. The
/// second figure is for the last rank that helps, where the next term is known to fit noise.
const CLIFF: f64 = 10.0;
const LAST_CLIFF: f64 = 2.0;

/// The core consistency from which terms count as not interacting.
const CONSISTENT: f64 = 50.0;

/// A term is above the noise if it removes so many times what the best term of noise would.
const ABOVE_NOISE: f64 = 1.2;

pub struct Suggestion {
    pub rank: usize,
    pub decisive: bool,
    pub reason: String,
}

/// A rank up to `most`. The candidates go one rank further, unless the last `leaves_nothing` that
/// another term could remove.
pub fn suggest<W>(candidates: &[Candidate<W>], most: usize, leaves_nothing: bool) -> Suggestion {
    let firm = |rank, reason| Suggestion { rank, decisive: true, reason };
    let helpful = candidates.iter().rposition(|candidate| candidate.helps).map_or(0, |at| at + 1);
    if helpful == 0 {
        return firm(0, "No fit predicts held-out entries clearly better than zero does.".into());
    } else if helpful == candidates.len() && helpful <= most && leaves_nothing {
        return firm(helpful, format!("Rank {helpful} leaves nothing for another term to fit."));
    }

    let left = |rank: usize| match rank {
        0 => 1.0,
        _ => candidates[rank - 1].fit.relative_error.powi(2),
    };
    let removed = |rank: usize| (left(rank - 1) - left(rank)).max(f64::EPSILON * left(rank - 1));
    // A tenth of a small tensor is too few entries to vouch for a weak term. It still counts if
    // it stands above the noise, the later terms do not, and the held-out error agrees.
    let is_above_noise =
        |&rank: &usize| removed(rank) > ABOVE_NOISE * noise_term(&candidates[rank - 1].fit);
    if let Some(rank) = (helpful + 1..=candidates.len()).rfind(is_above_noise)
        && rank < candidates.len()
        && candidates[rank - 1].heldout_error < candidates[helpful - 1].heldout_error
    {
        let doubt = format!("the held-out error falls clearly only up to rank {helpful}");
        return divided(rank, format!("{doubt}, but term {rank} removes more than noise would"));
    }

    let steepness = |rank: usize| removed(rank) / removed(rank + 1);
    let is_consistent =
        |rank: &usize| candidates[rank - 1].core_consistency.is_some_and(|c| c >= CONSISTENT);
    // The first term mostly takes the mean, so it stands out even where others are real.
    let is_cliff = |&rank: &usize| match rank == helpful {
        true => steepness(rank) >= LAST_CLIFF,
        false => rank > 1 && steepness(rank) >= CLIFF,
    };
    let cliffs: Vec<_> = (1..=helpful.min(candidates.len() - 1)).filter(is_cliff).collect();
    let steepest = cliffs.iter().copied().max_by(|&a, &b| steepness(a).total_cmp(&steepness(b)));
    if let Some(rank) = cliffs.iter().copied().rfind(is_consistent).or(steepest) {
        let times = match steepness(rank) {
            1000.0.. => "over 1000".into(),
            10.0.. => format!("{:.0}", steepness(rank)),
            small => format!("{small:.1}"),
        };
        let later = match rank == helpful {
            true => "no later term lowers the held-out error",
            false => "later terms fit only what is faint beside it",
        };
        let cliff =
            format!("Term {rank} removes {times} times the squared error that the next does");
        return firm(rank, format!("{cliff}, and {later}."));
    }

    let consistent = (1..=helpful.min(most)).take_while(is_consistent).last().unwrap_or(1);
    let (rank, falls) = match helpful <= most {
        true => (helpful, format!("falls clearly up to rank {helpful}")),
        false => (consistent, format!("still falls after rank {most}")),
    };
    let against = if consistent < helpful.min(most) {
        format!("but core consistency drops after rank {consistent}")
    } else if helpful <= most {
        "but that term removes little more than the next".into()
    } else {
        "so a higher rank may be right".into()
    };
    divided(rank, format!("the held-out error {falls}, {against}"))
}

fn divided(rank: usize, doubt: String) -> Suggestion {
    Suggestion { rank, decisive: false, reason: format!("The evidence is divided: {doubt}.") }
}

/// The share of the tensor's squared norm that one more term would remove, if what `fit` leaves were
/// independent noise of one variance. The spectral norm of such noise is about σ·Σ√length.
fn noise_term<W>(fit: &Fit<W>) -> f64 {
    let lengths = || fit.factors.iter().map(|matrix| (matrix.len() / fit.weights.len()) as f64);
    let known = lengths().product::<f64>() - fit.coverage.map_or(0.0, |coverage| coverage.missing);
    let unknowns = fit.weights.len() as f64 * (1.0 + lengths().map(|n| n - 1.0).sum::<f64>());
    let variance = fit.relative_error.powi(2) / (known - unknowns).max(1.0);
    variance * lengths().map(f64::sqrt).sum::<f64>().powi(2)
}
