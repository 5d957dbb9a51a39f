//! A request for a fit of each rank, and a suggestion.

use std::time::Instant;

use hoscf::{Error, RankChoice, Solver, Wide};

use crate::fit::outcome_of;
use crate::operand::{Operand, with_tensor};
use crate::outcome::{Outcome, Work};
use crate::request::Request;

/// A [`RankChoice`] over either field.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the fields are those of RankChoice")]
pub struct Choice {
    pub suggested: usize,
    pub reason: String,
    pub decisive: bool,
    pub cancelled: bool,
    pub candidates: Vec<Candidate>,
    pub passes: usize,
    pub work: Work,
}

/// A [`hoscf::Candidate`] over either field.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the fields are those of hoscf::Candidate")]
pub struct Candidate {
    pub fit: Outcome,
    pub heldout_error: f64,
    pub helps: bool,
    pub core_consistency: Option<f64>,
    pub stability: f64,
}

impl Choice {
    /// The fit of the suggested rank, unless that is 0.
    pub fn fit(&self) -> Option<&Outcome> {
        Some(&self.candidates.get(self.suggested.checked_sub(1)?)?.fit)
    }

    /// Whether the work ran to its end, and any fit that is suggested converged.
    pub fn converged(&self) -> bool {
        !self.cancelled && self.fit().is_none_or(Outcome::converged)
    }
}

/// As [`run`](crate::run), for [`Verb::ChooseRank`](crate::Verb::ChooseRank).
///
/// # Errors
/// Those of the solver.
pub fn run_choice(request: &Request, solver: Solver, operand: &Operand) -> Result<Choice, Error> {
    let (solver, began) = (request.configure(solver), Instant::now());
    with_tensor!(operand, |tensor| {
        let found = solver.choose_rank(tensor, request.terms())?;
        Ok(choice_of(found, Work::since(began, &solver)))
    })
}

fn choice_of<W: Wide>(found: RankChoice<W>, work: Work) -> Choice {
    let candidate = |found: hoscf::Candidate<W>| {
        let hoscf::Candidate { fit, heldout_error, helps, core_consistency, stability, .. } = found;
        let fit = outcome_of(fit, work.clone());
        Candidate { fit, heldout_error, helps, core_consistency, stability }
    };
    let RankChoice { suggested, reason, decisive, cancelled, candidates, passes, .. } = found;
    let candidates = candidates.into_iter().map(candidate).collect();
    Choice { suggested, reason, decisive, cancelled, candidates, passes, work }
}
