//! Terms with a proof that none is larger, or with the best bound that could be had.

use std::cell::{Cell, RefCell};

use hoscf_traits::Wide;

use super::greedy::{Goal, fit};
use crate::bounds::certify::{certify_scaled, meets, restated, unscaled};
use crate::bounds::squares::lower;
use crate::methods::{Attempt, Context, Problem, method};
use crate::numeric::vector::phase;
use crate::search::{Outcome, search};
use crate::types::{
    Algorithm, BoundKind, Certificate, Error, Evidence, Greedy, ProofStatus, Status,
};

/// Judges the factors as they are.
pub fn prove<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> Result<Certificate, Error> {
    let (plain, rough) = certify_scaled(problem, factors.clone());
    let (certificate, _) = tightened(problem, factors, plain, rough);
    let certificate = restated(&problem.context, certificate, rough);
    unscaled(&problem.context, certificate)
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
    let (context, factors) = (problem.context, outcome.best.point.factors.clone());
    let (plain, rough) = certify_scaled(problem, factors.clone());
    let (mut certificate, higher) = tightened(problem, factors, plain, rough);
    let start_is_given = context.place.term < context.settings.given.len();
    if let Some(mut higher) = higher.filter(|_| !start_is_given && !context.watch.cancelled()) {
        // Its status is to be that of the user's tolerance.
        higher.finish(problem, &mut *method(Algorithm::Auto, context.modes));
        let (plain, _) = certify_scaled(problem, higher.point.factors.clone());
        let Certificate { value, local_maximum, .. } = plain;
        // The higher point may be dominant, which gives a bound that the lower could not.
        let tighter = match plain.upper_bound < certificate.upper_bound {
            true => Certificate { proof: certificate.proof, ..plain },
            false => Certificate { value, local_maximum, higher_value: None, ..certificate },
        };
        certificate = with_verdict(&context, tighter);
        outcome = Outcome::new(higher).out_of(outcome.starts);
    }
    // The answer and its certificate are to have one λ.
    let certificate = restated(&context, certificate, outcome.best.value());
    if certificate.value != outcome.best.value() {
        outcome.best.point.overlap = phase(outcome.best.point.overlap) * certificate.value;
    }
    if certificate.optimal {
        outcome = outcome.settled_by(Evidence::Proved);
    }
    Ok((outcome, unscaled(&context, certificate)?))
}

/// The `plain` certificate of `factors` after a proof, and a higher point if one was met.
fn tightened<W: Wide>(
    problem: &mut Problem<W>,
    factors: Vec<W>,
    plain: Certificate,
    rough: f64,
) -> (Certificate, Option<Attempt<W>>) {
    let context = problem.context;
    if plain.optimal {
        return (with_verdict(&context, plain), None);
    }
    let proof = lower(problem, factors, plain.upper_bound);
    let mut certificate = Certificate { proof: Some(proof.status), ..plain };
    if proof.bound < certificate.upper_bound {
        certificate.upper_bound = proof.bound;
        (certificate.bound, certificate.unfolding) = (BoundKind::SumOfSquares, Vec::new());
    }
    // The other point's λ is from a pass, so this one's must be too.
    let least_higher = rough + context.noise(rough);
    let higher = Some(proof.best).filter(|best| !meets(&context, least_higher, best.value()));
    certificate.higher_value = higher.as_ref().map(Attempt::value);
    (with_verdict(&context, certificate), higher)
}

/// Makes the rest of a certificate agree with its λ and its bound.
fn with_verdict(context: &Context<'_>, certificate: Certificate) -> Certificate {
    let Certificate { value, upper_bound, proof, .. } = certificate;
    let optimal = meets(context, value, upper_bound);
    let proof = if optimal { Some(ProofStatus::Closed) } else { proof };
    Certificate { upper_bound: upper_bound.max(value), optimal, proof, ..certificate }
}
