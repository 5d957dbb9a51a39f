//! Answers as dictionaries, whose keys are the fields of the Python package's results.

use hoscf::{Certificate, Progress, ProofStatus, Stage};
use hoscf_request::{Term, Vector};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyTuple};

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
            Stage::Batch => "batch",
            Stage::Fitting => "fitting",
            Stage::Racing => "racing",
            Stage::Unfolding => "unfolding",
            Stage::Proving => "proving",
            _ => "iterating",
        };
        Self { stage, term, start, starts, iteration, value, residual, passes }
    }
}

/// The fields of a `RankOne`.
pub fn term<'py>(py: Python<'py>, term: Term, backend: &str) -> PyResult<Bound<'py, PyDict>> {
    let history = term.history.iter().flat_map(|state| [state.value, state.residual]);
    let history = PyArray1::from_iter(py, history).reshape([term.history.len(), 2])?;
    let factors: Vec<_> = term.factors.iter().map(|factor| vector(py, factor)).collect();
    let fields = PyDict::new(py);
    fields.set_item(intern!(py, "value"), term.value)?;
    fields.set_item(intern!(py, "factors"), factors)?;
    fields.set_item(intern!(py, "residual"), term.residual)?;
    fields.set_item(intern!(py, "status"), term.status.name())?;
    fields.set_item(intern!(py, "ratio"), known(term.ratio))?;
    fields.set_item(intern!(py, "relative_error"), known(term.relative_error))?;
    fields.set_item(intern!(py, "iterations"), term.iterations)?;
    fields.set_item(intern!(py, "history"), history)?;
    fields.set_item(intern!(py, "starts"), term.starts)?;
    fields.set_item(intern!(py, "hits"), term.hits)?;
    fields.set_item(intern!(py, "evidence"), term.evidence.name())?;
    fields.set_item(intern!(py, "passes"), term.passes)?;
    fields.set_item(intern!(py, "backend"), backend)?;
    if let Some(proof) = term.certificate {
        fields.set_item("certificate", certificate(py, proof)?)?;
    }
    if let Some(pair) = term.eigenpair {
        fields.set_item("eigenvalue", pair.value)?;
        fields.set_item("vector", vector(py, &pair.vector))?;
        fields.set_item("asymmetry", pair.asymmetry)?;
    }
    if let Some(coverage) = term.coverage {
        let count = coverage.missing.min(f64::MAX);
        fields.set_item("missing", py.get_type::<PyInt>().call1((count,))?)?;
        fields.set_item("parts", coverage.parts)?;
    }
    if term.flat {
        fields.set_item("flat", true)?;
    }
    Ok(fields)
}

/// An implicit tensor without a norm leaves some figures unknown.
fn known(figure: f64) -> Option<f64> {
    (!figure.is_nan()).then_some(figure)
}

pub fn vector<'py>(py: Python<'py>, vector: &Vector) -> Bound<'py, PyAny> {
    match vector {
        Vector::Real(entries) => PyArray1::from_slice(py, entries).into_any(),
        Vector::Complex(entries) => PyArray1::from_slice(py, entries).into_any(),
    }
}

pub fn certificate(py: Python<'_>, certificate: Certificate) -> PyResult<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("value", certificate.value)?;
    fields.set_item("gap", certificate.gap())?;
    fields.set_item("bound", certificate.bound.name())?;
    fields.set_item("proof", certificate.proof.map(ProofStatus::name))?;
    fields.set_item("higher_value", certificate.higher_value)?;
    fields.set_item("upper_bound", certificate.upper_bound)?;
    fields.set_item("unfolding", PyTuple::new(py, certificate.unfolding)?)?;
    fields.set_item("local_maximum", certificate.local_maximum)?;
    fields.set_item("optimal", certificate.optimal)?;
    Ok(fields)
}
