//! From an array and settings to a call of the solver.

use hoscf::{Complex32, Complex64, Error, Layout, Scalar, Solver, Tensor};
use numpy::{
    Element, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::answer;
use crate::error::{bad_input, exception};
use crate::lease::Lease;
use crate::watch::watched;

/// Asking how much memory is free would take longer than solving a tensor below this size.
const FEW_ENTRIES: usize = 1 << 16;

/// The attributes of `_options.Settings`.
#[derive(FromPyObject)]
pub struct Settings<'py> {
    algorithm: String,
    backend: String,
    init: String,
    given: Vec<Vec<PyReadonlyArray1<'py, Complex64>>>,
    starts: Option<usize>,
    seed: u64,
    tol: Option<f64>,
    max_iter: usize,
    threads: Option<usize>,
    observer: Option<Py<PyAny>>,
}

impl Settings<'_> {
    fn apply(&self, solver: Solver, given: &[Vec<&[Complex64]>]) -> Result<Solver, Error> {
        let solver = solver
            .algorithm(self.algorithm.parse()?)
            .init(self.init.parse()?)
            .start_terms_from(given)
            .seed(self.seed)
            .max_iterations(self.max_iter);
        let solver = self.starts.into_iter().fold(solver, Solver::starts);
        Ok(self.tol.into_iter().fold(solver, Solver::tolerance))
    }
}

/// Does `task` on a contiguous, aligned array in native byte order: "greedy" fits `rank` terms,
/// "symmetric" finds an eigenpair, and "certify" judges the given factors.
#[pyfunction]
#[pyo3(signature = (task, array, settings, rank = 1))]
pub fn run<'py>(
    task: &str,
    array: &Bound<'py, PyAny>,
    settings: Settings<'py>,
    rank: usize,
) -> PyResult<Bound<'py, PyAny>> {
    let py = array.py();
    let backend = settings.backend.parse().map_err(bad_input)?;
    let lease = Lease::take(py, backend, settings.threads).map_err(bad_input)?;
    let solver = lease.solver.clone();
    let answer = if let Ok(array) = array.cast() {
        run_typed::<f64>(task, array, solver, &settings, rank)
    } else if let Ok(array) = array.cast() {
        run_typed::<f32>(task, array, solver, &settings, rank)
    } else if let Ok(array) = array.cast() {
        run_typed::<Complex64>(task, array, solver, &settings, rank)
    } else {
        run_typed::<Complex32>(task, array.cast()?, solver, &settings, rank)
    };
    lease.give_back(py);
    answer
}

fn run_typed<'py, T: Scalar<Wide: Element> + Element>(
    task: &str,
    array: &Bound<'py, PyArrayDyn<T>>,
    solver: Solver,
    settings: &Settings<'py>,
    rank: usize,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, array) = (array.py(), array.try_readonly()?);
    let layout = if array.is_c_contiguous() { Layout::C } else { Layout::Fortran };
    let tensor = Tensor::new(array.as_slice()?, array.shape(), layout).map_err(bad_input)?;

    let terms = settings.given.iter().map(|term| term.iter().map(|u| u.as_slice()).collect());
    let given: Vec<Vec<_>> = terms.collect::<Result<_, _>>()?;
    let mut solver = settings.apply(solver, &given).map_err(bad_input)?;
    if array.len() > FEW_ENTRIES {
        // Rust would answer a failed allocation by ending the interpreter.
        solver = solver.memory_limit(hoscf_io::available_memory().unwrap_or(u64::MAX));
    }

    let (observer, max_iter) = (settings.observer.as_ref(), settings.max_iter);
    let backend = solver.backend().name();
    match (task, &given[..]) {
        ("greedy", _) => {
            let fit = watched(py, solver, observer, max_iter, |s| s.greedy(&tensor, rank))?;
            let terms = fit.map_err(|error| exception(error, "init"))?.terms;
            let terms = terms.into_iter().map(|term| answer::term(py, term, backend));
            terms.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        ("symmetric", _) => {
            let pair = watched(py, solver, observer, max_iter, |s| s.solve_symmetric(&tensor))?;
            let pair = pair.map_err(|error| exception(error, "init"))?;
            let term = answer::term(py, pair.rank_one, backend)?;
            (pair.value, PyArray1::from_slice(py, &pair.vector), term).into_bound_py_any(py)
        }
        ("certify", [factors]) => {
            // The solver checks the given start first, so no imaginary part is lost here unseen.
            let narrow = |factor: &&[Complex64]| factor.iter().map(|entry| entry.cast()).collect();
            let factors: Vec<Vec<T::Wide>> = factors.iter().map(narrow).collect();
            let proof = watched(py, solver, observer, 0, |s| s.certify(&tensor, &factors))?;
            let proof = proof.map_err(|error| exception(error, "factors"))?;
            answer::certificate(py, proof)?.into_bound_py_any(py)
        }
        _ => Err(bad_input(format!("cannot {task} with {} given terms", given.len()))),
    }
}
