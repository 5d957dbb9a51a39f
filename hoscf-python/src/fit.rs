//! Several terms, fitted together.

use hoscf_request::{Outcome, Verb};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::answer;
use crate::call::perform;
use crate::error::exception;
use crate::keywords::Asked;

/// The fields of a `Fit`. Its `terms` are a list of a weight and vectors for each.
#[pyfunction]
pub fn fit<'py>(
    tensor: &Bound<'py, PyAny>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let outcome = perform(&Asked::new(Verb::Fit, keywords)?, tensor, hoscf_request::run)?;
    fields(tensor.py(), outcome.map_err(|error| exception(error, "init"))?)
}

/// The fields of a `RankChoice`. Each candidate's `fit` is as [`fit`] gives it.
#[pyfunction]
pub fn choose_rank<'py>(
    tensor: &Bound<'py, PyAny>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, asked) = (tensor.py(), Asked::new(Verb::ChooseRank, keywords)?);
    let choice = perform(&asked, tensor, hoscf_request::run_choice)?;
    let choice = choice.map_err(|error| exception(error, "init"))?;
    let candidates = PyList::empty(py);
    for candidate in choice.candidates {
        let measures = PyDict::new(py);
        measures.set_item("heldout_error", candidate.heldout_error)?;
        measures.set_item("helps", candidate.helps)?;
        measures.set_item("core_consistency", candidate.core_consistency)?;
        measures.set_item("stability", candidate.stability)?;
        measures.set_item("fit", fields(py, candidate.fit)?)?;
        candidates.append(measures)?;
    }
    let found = PyDict::new(py);
    found.set_item("suggested", choice.suggested)?;
    found.set_item("reason", choice.reason)?;
    found.set_item("decisive", choice.decisive)?;
    found.set_item("cancelled", choice.cancelled)?;
    found.set_item("candidates", candidates)?;
    found.set_item("passes", choice.passes)?;
    Ok(found)
}

fn fields(py: Python<'_>, mut outcome: Outcome) -> PyResult<Bound<'_, PyDict>> {
    if let Some(error) = outcome.uncertified {
        return Err(exception(error, "init"));
    }
    let terms = PyList::empty(py);
    for term in &outcome.terms {
        let vectors: Vec<_> = term.factors.iter().map(|u| answer::vector(py, u)).collect();
        terms.append((term.value, vectors))?;
    }
    // The first term carries the figures of the whole fit.
    let fields = answer::term(py, outcome.terms.swap_remove(0), outcome.work.backend)?;
    ["value", "factors", "ratio"].into_iter().try_for_each(|key| fields.del_item(key))?;
    fields.set_item("terms", terms)?;
    if let Some(joint) = outcome.joint {
        fields.set_item("ridge", joint.ridge)?;
        fields.set_item("cancellation", joint.cancellation)?;
        fields.set_item("degenerate", joint.degenerate)?;
        fields.set_item("least_error", joint.least_error)?;
        fields.set_item("_penalty", joint.penalty)?;
        let offsets = joint.removed.offsets.iter();
        let offsets = offsets.map(|(mode, means)| (*mode, answer::vector(py, means)));
        fields.set_item("offsets", offsets.collect::<Vec<_>>())?;
        fields.set_item("scales", joint.removed.scales)?;
    }
    Ok(fields)
}
