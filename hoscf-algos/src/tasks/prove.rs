//! Terms with a proof that none is larger, or with the best bound that could be had.

use std::cell::{Cell, RefCell};

use hoscf_traits::Wide;

use super::greedy::{Goal, fit};
use crate::bounds::allowance::meets;
use crate::bounds::certify::{Bracket, bracket};
use crate::bounds::squares::lower;
use crate::methods::{Attempt, Problem, method};
use crate::numeric::vector::phase;
use crate::search::{Outcome, search};
use crate::types::{
    Algorithm, BoundKind, Certificate, Error, Evidence, Greedy, ProofStatus, Status,
};

/// Judges the factors as they are.
pub fn prove<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> Result<Certificate, Error> {
    tightened(problem, factors).0.certificate::<W>(&problem.context)
}

/// Fits up to `rank` terms, each with a certificate for what the earlier ones left.
pub fn fit_proved<W: Wide>(
    problem: &mut Problem<W>,
    rank: usize,
) -> Result<(Greedy<W>, Vec<Certificate>), Error> {
    let (certificates, before_proof) = (RefCell::new(Vec::new()), Cell::new(None));
    let mut greedy = fit(problem, Goal::terms(rank), &|problem| {
        let outcome = search(problem)?;
        before_proof.set(Some((outcome.best.status, outcome.evidence(&problem.context))));
        let (outcome, certificate) = prove_term(problem, outcome)?;
        certificates.borrow_mut().push(certificate);
        Ok(outcome)
    })?;
    let mut certificates = certificates.into_inner();
    // If only the last term's proof was cancelled, the fit itself is whole.
    if let (Some(last), Some(before)) = (greedy.terms.get_mut(rank - 1), before_proof.get())
        && last.status == Status::Cancelled
    {
        (last.status, last.evidence) = before;
    }
    // Nothing is searched for in the zero tensor.
    if certificates.is_empty() {
        certificates.push(prove(problem, problem.context.modes.corner())?);
    }
    Ok((greedy, certificates))
}

fn prove_term<W: Wide>(
    problem: &mut Problem<W>,
    mut outcome: Outcome<W>,
) -> Result<(Outcome<W>, Certificate), Error> {
    let context = problem.context;
    let (mut found, higher) = tightened(problem, outcome.best.point.factors.clone());
    let start_is_given = context.place.term < context.settings.given.len();
    if let Some(mut higher) = higher.filter(|_| !start_is_given && !context.watch.cancelled()) {
        // Its status is to be that of the user's tolerance.
        higher.finish(problem, &mut *method(Algorithm::Auto, context.modes));
        // The higher point may be dominant, which gives a bound that the lower could not.
        let Bracket { bound, proof, .. } = found;
        found = Bracket { proof, ..bracket(problem, higher.point.factors.clone()) };
        found.bound.lower_to(bound.level, bound.kind, &bound.side);
        outcome = Outcome::new(higher).out_of(outcome.starts);
    }
    // The answer and its certificate are to have one λ.
    found.pass_value = outcome.best.value();
    let value = found.value(&context);
    if value != outcome.best.value() {
        outcome.best.point.overlap = phase(outcome.best.point.overlap) * value;
    }
    if found.is_closed(&context) {
        outcome = outcome.settled_by(Evidence::Proved);
    }
    Ok((outcome, found.certificate::<W>(&context)?))
}

/// The bracket of `factors` after a proof, and a higher point if one was met.
fn tightened<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> (Bracket, Option<Attempt<W>>) {
    let (context, mut found) = (problem.context, bracket(problem, factors.clone()));
    // Nothing is left to look at where the tensor itself is lost in rounding.
    if found.is_closed(&context) || context.size.norm == 0.0 {
        return (Bracket { proof: Some(ProofStatus::Closed), ..found }, None);
    }
    let proof = lower(problem, factors, found.bound.level);
    found.bound.lower_to(proof.bound, BoundKind::SumOfSquares, &[]);
    // The other point's λ is from a pass, so this one's must be too.
    let least_higher = found.pass_value + context.noise(found.pass_value);
    let higher = Some(proof.best).filter(|best| !meets(&context, least_higher, best.value()));
    (found.proof, found.higher_value) = (Some(proof.status), higher.as_ref().map(Attempt::value));
    (found, higher)
}
