//! From a request to the calls of the solver.

use std::time::Instant;

use hoscf::{Certificate, Complex64, Error, Evidence, Greedy, Solver, Status, Wide};

use crate::fit::run_fit;
use crate::operand::with_tensor;
use crate::{Operand, Outcome, Request, Term, Verb, Work};

const DEFAULT_TOP: usize = 10;

/// Answers a request that has been [checked](Request::check), on a solver from [`Request::solver`].
/// The solver is consumed, so that its observer is gone before the front shows anything.
///
/// # Errors
/// Those of the solver.
pub fn run(request: &Request, solver: Solver, operand: &Operand) -> Result<Outcome, Error> {
    let (solver, began) = (request.configure(solver), Instant::now());
    if request.verb == Verb::Fit {
        return run_fit(request, &solver, operand);
    }
    let mut terms = find(request, &solver, operand)?;
    let mut uncertified = None;
    if let [term] = &mut terms[..]
        && (request.options.certify || request.options.prove)
        && term.certificate.is_none()
        && term.status != Status::Cancelled
    {
        let factors: Vec<_> = term.factors.iter().map(|u| u.entries().collect()).collect();
        match certify(request, &solver, operand, &factors) {
            Ok(certificate) => {
                if certificate.optimal {
                    term.evidence = Evidence::Proved;
                }
                term.certificate = Some(certificate);
            }
            Err(error) => uncertified = Some(error),
        }
    }
    Ok(Outcome { uncertified, ..Outcome::of_terms(terms, Work::since(began, &solver)) })
}

/// Certifies the first of [`Request::given`], whichever program found it, and solves nothing.
///
/// # Errors
/// Those of the solver.
pub fn judge(request: &Request, solver: Solver, operand: &Operand) -> Result<Certificate, Error> {
    // The solver checks the given start first, so no imaginary part is lost unseen.
    certify(
        request,
        &request.configure(solver),
        operand,
        request.given.first().map_or(&[], Vec::as_slice),
    )
}

fn find(request: &Request, solver: &Solver, operand: &Operand) -> Result<Vec<Term>, Error> {
    fn terms(found: Vec<impl Into<Term>>) -> Vec<Term> {
        found.into_iter().map(Into::into).collect()
    }
    let (rank, top) = (request.terms(), request.options.top.map_or(DEFAULT_TOP, usize::from));
    with_tensor!(operand, |tensor| match (request.verb, request.options.symmetric) {
        (Verb::Maxima, true) => solver.symmetric_maxima(tensor, top).map(terms),
        (Verb::Maxima, false) => solver.maxima(tensor, top).map(terms),
        (_, true) => solver.greedy_symmetric(tensor, rank).map(terms),
        (_, false) if request.options.prove => solver.greedy_proved(tensor, rank).map(proved),
        (_, false) => solver.greedy(tensor, rank).map(|fit| terms(fit.terms)),
    })
}

fn proved<W: Wide>((fit, certificates): (Greedy<W>, Vec<Certificate>)) -> Vec<Term> {
    let pairs = fit.terms.into_iter().zip(certificates);
    pairs
        .map(|(term, certificate)| Term { certificate: Some(certificate), ..term.into() })
        .collect()
}

fn certify(
    request: &Request,
    solver: &Solver,
    operand: &Operand,
    factors: &[Vec<Complex64>],
) -> Result<Certificate, Error> {
    with_tensor!(operand, |tensor| match request.options.prove {
        true => solver.prove(tensor, &in_field(factors)),
        false => solver.certify(tensor, &in_field(factors)),
    })
}

fn in_field<W: Wide>(factors: &[Vec<Complex64>]) -> Vec<Vec<W>> {
    factors.iter().map(|u| u.iter().map(|z| W::from_parts(z.re, z.im)).collect()).collect()
}
