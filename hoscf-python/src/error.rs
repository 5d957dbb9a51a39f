//! The solver's errors as Python exceptions.

use hoscf::Error;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::{PyErr, Python};

pub fn bad_input(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// `given` is the name of the argument that holds the caller's factors.
pub fn exception(error: Error, given: &str) -> PyErr {
    match error {
        Error::Memory { .. } | Error::FactorsTooLarge { .. } => {
            PyMemoryError::new_err(error.to_string())
        }
        Error::NotFinite { nans: 1.., .. } => bad_input(format!(
            "{error}; with missing=True, rank_one, greedy, fit and choose_rank take the rest"
        )),
        Error::StartShape { expected, found, .. } => bad_input(format!(
            "the vectors in {given} have lengths {found:?}, but the tensor has shape {expected:?}"
        )),
        Error::StartFactor { mode, .. } => {
            bad_input(format!("vector {mode} in {given} is zero, or has a NaN or infinite entry"))
        }
        Error::ComplexStart => bad_input(format!(
            "the vectors in {given} are complex but the tensor is real; pass complex=True"
        )),
        Error::Product(own) => match own.downcast_ref::<PyErr>() {
            Some(raised) => Python::attach(|py| raised.clone_ref(py)),
            None => bad_input(own),
        },
        other => bad_input(other),
    }
}
