//! What a fitted model is asked afterwards.

use hoscf::Error;
use hoscf_request::{Model, Removed, Vector, Verb};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::perform;
use crate::error::{bad_input, exception};
use crate::keywords::Asked;

/// What `_model.CpModel._parts` returned.
#[derive(FromPyObject)]
pub struct Parts<'py>(
    Vec<(f64, Vec<Entries<'py>>)>,
    Vec<(usize, Entries<'py>)>,
    Vec<(usize, Vec<f64>)>,
    f64,
);

#[derive(FromPyObject)]
enum Entries<'py> {
    Real(PyReadonlyArray1<'py, f64>),
    Complex(PyReadonlyArray1<'py, hoscf::Complex64>),
}

impl Entries<'_> {
    fn vector(&self) -> Vector {
        match self {
            Self::Real(entries) => Vector::Real(entries.as_array().to_vec()),
            Self::Complex(entries) => Vector::Complex(entries.as_array().to_vec()),
        }
    }
}

impl Parts<'_> {
    fn lend<R>(self, job: impl FnOnce(&Model) -> R) -> R {
        let Self(terms, offsets, scales, penalty) = self;
        let vectors: Vec<Vec<_>> =
            terms.iter().map(|term| term.1.iter().map(Entries::vector).collect()).collect();
        let offsets = offsets.iter().map(|(mode, means)| (*mode, means.vector())).collect();
        let terms = terms.iter().zip(&vectors).map(|(term, u)| (term.0, &u[..])).collect();
        job(&Model { terms, removed: &Removed { offsets, scales }, penalty })
    }
}

fn array(py: Python<'_>, found: Result<Vector, Error>) -> PyResult<Bound<'_, PyAny>> {
    Ok(match found.map_err(|error| exception(error, "the model"))? {
        Vector::Real(entries) => PyArray1::from_vec(py, entries).into_any(),
        Vector::Complex(entries) => PyArray1::from_vec(py, entries).into_any(),
    })
}

/// The model's entries, in C order.
#[pyfunction]
pub fn to_array<'py>(
    model: Parts<'py>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyAny>> {
    let solver = Asked::new(Verb::Fit, keywords)?.request.solver().map_err(bad_input)?;
    let solver = hoscf_request::within(solver, hoscf_io::MemoryLeft::now(), 1);
    let py = keywords.py();
    array(py, model.lend(|model| py.detach(|| model.to_array(&solver))))
}

/// The flat answer to `question`, which is "fill", or "slice_errors" or "score" in one `mode`.
#[pyfunction]
pub fn apply<'py>(
    question: &str,
    model: Parts<'py>,
    tensor: &Bound<'py, PyAny>,
    mode: usize,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyAny>> {
    let asked = Asked::new(Verb::Fit, keywords)?;
    let found = model.lend(|model| {
        perform(&asked, tensor, |request, solver, data| match question {
            "fill" => model.fill(request, solver, data),
            "score" => model.score(request, solver, data, mode),
            _ => {
                let all = model.slice_errors(request, solver, data)?;
                Ok(Vector::Real(all.into_iter().nth(mode).unwrap_or_default()))
            }
        })
    });
    array(tensor.py(), found?)
}
