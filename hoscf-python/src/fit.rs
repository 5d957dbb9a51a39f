//! Several terms, fitted together.

use hoscf_request::Verb;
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
    let py = tensor.py();
    let outcome = perform(&Asked::new(Verb::Fit, keywords)?, tensor, hoscf_request::run)?;
    let mut outcome = outcome.map_err(|error| exception(error, "init"))?;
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
    }
    Ok(fields)
}
