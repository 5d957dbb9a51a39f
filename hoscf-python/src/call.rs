//! The functions that solve.

use hoscf::{Error, Solver};
use hoscf_request::{Operand, Request, Verb};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::answer;
use crate::error::{bad_input, exception};
use crate::keywords::Asked;
use crate::lease::Lease;
use crate::operand::lend;
use crate::watch::watched;

/// Answers `verb`, with a dictionary for each term.
#[pyfunction]
pub fn run<'py>(
    verb: &str,
    tensor: &Bound<'py, PyAny>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let verb = Verb::named(verb).ok_or_else(|| bad_input(format!("there is no verb {verb}")))?;
    let outcome = perform(&Asked::new(verb, keywords)?, tensor, hoscf_request::run)?;
    let outcome = outcome.map_err(|error| exception(error, "init"))?;
    if let Some(error) = outcome.uncertified {
        return Err(exception(error, "factors"));
    }
    let terms = outcome.terms.into_iter();
    terms.map(|term| answer::term(tensor.py(), term, outcome.work.backend)).collect()
}

/// Certifies the given factors.
#[pyfunction]
pub fn judge<'py>(
    tensor: &Bound<'py, PyAny>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let proof = perform(&Asked::new(Verb::Solve, keywords)?, tensor, hoscf_request::judge)?;
    answer::certificate(tensor.py(), proof.map_err(|error| exception(error, "factors"))?)
}

/// Does `job` on a leased solver, without the GIL.
pub fn perform<R: Send>(
    asked: &Asked,
    tensor: &Bound<'_, PyAny>,
    job: impl FnOnce(&Request, Solver, &Operand) -> Result<R, Error> + Send,
) -> PyResult<Result<R, Error>> {
    let (py, Asked { request, observer }) = (tensor.py(), asked);
    let mut lease = Lease::take(py, request).map_err(bad_input)?;
    let answer = lend(tensor, |operand| {
        let left = lease.memory.left(&operand.shape());
        let solver = hoscf_request::within(lease.solver.clone(), left, 1);
        let iterations = request.options.max_iter;
        watched(py, solver, observer.as_ref(), iterations, |solver| job(request, solver, operand))
    });
    lease.give_back(py);
    answer
}
