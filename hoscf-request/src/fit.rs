//! A request for several terms that are fitted together.

use std::time::Instant;

use hoscf::{Error, Fit, Solver, Status, Wide};

use crate::operand::{Operand, with_tensor};
use crate::outcome::{Joint, Outcome, Removed, Term, Work};
use crate::request::Request;

pub(crate) fn run_fit(
    request: &Request,
    solver: &Solver,
    operand: &Operand,
) -> Result<Outcome, Error> {
    let (rank, began) = (request.terms(), Instant::now());
    let work = || Work::since(began, solver);
    let mut outcome = with_tensor!(operand, |tensor| outcome_of(solver.fit(tensor, rank)?, work()));
    if request.options.certify && outcome.terms[0].status != Status::Cancelled {
        let error = outcome.terms[0].relative_error;
        match with_tensor!(operand, |tensor| solver.least_error(tensor, rank)) {
            // A fit that meets the bound may seem to pass it, by the rounding of its own error.
            Ok(least) => outcome
                .joint
                .iter_mut()
                .for_each(|joint| joint.least_error = Some(least.min(error))),
            Err(cause) => outcome.uncertified = Some(cause),
        }
        outcome.work = work();
    }
    Ok(outcome)
}

/// Each term carries the figures of the whole fit, and the first its history.
pub(crate) fn outcome_of<W: Wide>(mut fit: Fit<W>, work: Work) -> Outcome {
    let mut history = std::mem::take(&mut fit.history);
    let term = |(&value, factors): (&f64, Vec<&[W]>)| Term {
        value,
        factors: factors.into_iter().map(|factor| factor.to_vec().into()).collect(),
        residual: fit.residual,
        status: fit.status,
        ratio: if fit.norm > 0.0 { value / fit.norm } else { 0.0 },
        relative_error: fit.relative_error,
        iterations: fit.iterations,
        history: std::mem::take(&mut history),
        starts: fit.starts,
        hits: fit.hits,
        evidence: fit.evidence,
        passes: fit.passes,
        flat: false,
        coverage: fit.coverage,
        certificate: None,
        eigenpair: None,
    };
    let terms = fit.weights.iter().zip(fit.terms()).map(term).collect();
    let penalty = fit.penalty();
    let Fit { ridge, cancellation, degenerate, passes, preprocessing, .. } = fit;
    let offsets = preprocessing.offsets.into_iter().map(|(mode, means)| (mode, means.into()));
    let removed = Removed { offsets: offsets.collect(), scales: preprocessing.scales };
    let (least_error, slice_errors) = (None, None);
    let joint = Some(Joint {
        ridge,
        cancellation,
        degenerate,
        least_error,
        penalty,
        removed,
        slice_errors,
    });
    Outcome { terms, passes, uncertified: None, joint, work }
}
