//! Answers as dictionaries, whose keys are the fields of the classes in `_results.py`.

use hoscf::{Certificate, Progress, RankOne, Stage};
use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

#[derive(IntoPyObject)]
pub struct Report {
    stage: &'static str,
    term: usize,
    start: usize,
    starts: usize,
    iteration: usize,
    value: f64,
    residual: f64,
    passes: usize,
}

impl From<Progress> for Report {
    fn from(progress: Progress) -> Self {
        let Progress { stage, term, start, starts, iteration, value, residual, passes, .. } =
            progress;
        let stage = match stage {
            Stage::Racing => "racing",
            Stage::Unfolding => "unfolding",
            _ => "iterating",
        };
        Self { stage, term, start, starts, iteration, value, residual, passes }
    }
}

pub fn term<'py, W: Element>(
    py: Python<'py>,
    term: RankOne<W>,
    backend: &str,
) -> PyResult<Bound<'py, PyDict>> {
    let history = term.history.iter().flat_map(|state| [state.value, state.residual]);
    let factors = term.factors.iter().map(|factor| PyArray1::from_slice(py, factor));
    let fields = PyDict::new(py);
    fields.set_item("value", term.value)?;
    fields.set_item("factors", factors.collect::<Vec<_>>())?;
    fields.set_item("residual", term.residual)?;
    fields.set_item("status", term.status.name())?;
    fields.set_item("ratio", term.ratio)?;
    fields.set_item("relative_error", term.relative_error)?;
    fields.set_item("iterations", term.iterations)?;
    fields
        .set_item("history", PyArray1::from_iter(py, history).reshape([term.history.len(), 2])?)?;
    fields.set_item("starts", term.starts)?;
    fields.set_item("hits", term.hits)?;
    fields.set_item("passes", term.passes)?;
    fields.set_item("backend", backend)?;
    Ok(fields)
}

pub fn certificate(py: Python<'_>, certificate: Certificate) -> PyResult<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("value", certificate.value)?;
    fields.set_item("upper_bound", certificate.upper_bound)?;
    fields.set_item("unfolding", PyTuple::new(py, certificate.unfolding)?)?;
    fields.set_item("local_maximum", certificate.local_maximum)?;
    fields.set_item("optimal", certificate.optimal)?;
    Ok(fields)
}
