//! Files and tables, read by the command's rules.

use std::path::{Path, PathBuf};

use hoscf::{Complex64, Layout};
use hoscf_io::{Data, Error, Input, Narrow, SparseValues, Stored, Table};
use hoscf_request::Verb;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::{PyMemoryError, PyOSError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::error::bad_input;
use crate::keywords::Asked;

/// Ctrl-C is looked for once in so many rows.
const ROWS_BETWEEN_SIGNALS: usize = 1 << 16;

/// Reads a file, or a stack of them, and describes it as `describe` does.
#[pyfunction]
pub fn load<'py>(
    paths: Vec<PathBuf>,
    stacks: bool,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, request) = (keywords.py(), Asked::new(Verb::Solve, keywords)?.request);
    let threads = request.solver().map_err(bad_input)?.thread_count();
    let paths: Vec<_> = paths.iter().map(PathBuf::as_path).collect();
    let input = if stacks {
        request.check_stack().map_err(|refusal| bad_input(refusal.for_python()))?;
        py.detach(|| request.reading.reader(threads).load_stack(&paths))
    } else {
        py.detach(|| request.reading.open(&paths, threads))
    };
    describe(py, input.map_err(|error| exception_in(paths.first().copied(), error))?)
}

fn exception_in(path: Option<&Path>, error: Error) -> PyErr {
    match error {
        // As `open` raises it, so that the subclass and the file's name are the usual ones.
        Error::Read(error) if error.raw_os_error().is_some() => {
            let text = error.to_string();
            let cause = text.split(" (os error").next().unwrap_or_default().to_owned();
            PyOSError::new_err((
                error.raw_os_error(),
                cause,
                path.map(|path| path.as_os_str().to_owned()),
            ))
        }
        Error::InFile { path, cause, .. }
            if matches!(*cause, Error::Read(_) | Error::Memory { .. }) =>
        {
            exception_in(Some(&path), *cause)
        }
        other => exception(other),
    }
}

/// Makes a tensor of a table. `labels(column)` gives the column's distinct cells as text, and
/// which of them each row has, and whether they are in an order of their own; `values(column)` gives its numbers.
#[pyfunction]
pub fn from_table<'py>(
    names: Vec<String>,
    first_rows: Vec<Vec<String>>,
    labels: &Bound<'py, PyAny>,
    values: &Bound<'py, PyAny>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, request) = (keywords.py(), Asked::new(Verb::Solve, keywords)?.request);
    let mut table =
        Table::new(&names, &first_rows, &request.reading.reader(1)).map_err(exception)?;
    let columns = table.mode_columns().to_vec();
    let modes = columns.iter().map(|&column| labels.call1((column,))?.extract());
    let modes: Vec<(Vec<String>, PyReadonlyArray1<usize>, bool)> =
        modes.collect::<PyResult<_>>()?;
    for (mode, (texts, ..)) in modes.iter().enumerate().filter(|(_, (.., is_ordered))| *is_ordered)
    {
        table.order_labels(mode, texts).map_err(exception)?;
    }
    let values = table.value_column().map(|column| values.call1((column,))).transpose()?;
    let values: Option<PyReadonlyArray1<Complex64>> = values.map(|v| v.extract()).transpose()?;
    let values = values.as_ref().map(PyReadonlyArray1::as_array);
    let modes: Vec<_> = modes.iter().map(|(texts, codes, _)| (texts, codes.as_array())).collect();
    let mut cells = Vec::new();
    for row in 0..modes.first().map_or(0, |(_, codes)| codes.len()) {
        if row % ROWS_BETWEEN_SIGNALS == 0 {
            py.check_signals()?;
        }
        cells.clear();
        cells.extend(modes.iter().map(|(texts, codes)| texts[codes[row]].as_str()));
        let value = values.as_ref().map_or(Complex64::ONE, |values| values[row]);
        table.push(&cells, value).map_err(exception)?;
    }
    let described = describe(py, table.finish().map_err(exception)?)?;
    described.set_item("columns", columns).map(|()| described)
}

fn exception(error: Error) -> PyErr {
    match error {
        Error::Read(error) => error.into(),
        Error::Memory { .. } => PyMemoryError::new_err(error.to_string()),
        other => bad_input(other),
    }
}

/// The keys `shape`, `notes`, `doubts`, `symmetry`, `modes` and `labels` (a list, or the first index, for each mode);
/// then `dense`, or `indices`, `values`, `edges` and `incomplete`.
fn describe(py: Python<'_>, input: Input) -> PyResult<Bound<'_, PyDict>> {
    let keys = PyDict::new(py);
    let origin = input.values_from().map(|origin| format!("the values are from {origin}"));
    keys.set_item("notes", origin.iter().chain(input.notes()).collect::<Vec<_>>())?;
    keys.set_item("doubts", input.doubts())?;
    keys.set_item("symmetry", Symmetry::of(&input))?;
    keys.set_item("shape", input.stored().shape())?;
    keys.set_item("modes", input.labels().iter().map(|mode| mode.name()).collect::<Vec<_>>())?;
    let labels = input.labels().iter().map(|mode| match mode.list() {
        Some(list) => list.into_pyobject(py),
        None => Ok(mode.label(0).into_pyobject(py)?.into_any()),
    });
    keys.set_item("labels", labels.collect::<PyResult<Vec<_>>>()?)?;
    keys.set_item("edges", matches!(input.stored(), Stored::Edges(_)))?;
    let array = match input.into_stored() {
        Stored::Sparse(array) | Stored::Edges(array) => array,
        dense => return keys.set_item("dense", Entries(dense)).map(|()| keys),
    };
    keys.set_item("incomplete", array.is_incomplete())?;
    let (indices, values) = array.into_parts();
    let indices: Vec<_> = indices.into_iter().map(|list| list.into_pyarray(py)).collect();
    let values = match values {
        SparseValues::F32(list) => list.into_pyarray(py).into_any(),
        SparseValues::F64(list) => list.into_pyarray(py).into_any(),
        SparseValues::C32(list) => list.into_pyarray(py).into_any(),
        SparseValues::C64(list) => list.into_pyarray(py).into_any(),
    };
    keys.set_item("indices", indices)?;
    keys.set_item("values", values).map(|()| keys)
}

/// What the labels say against a symmetric solve: why it is refused, or why it is in doubt.
#[derive(IntoPyObject)]
struct Symmetry(Option<String>, Option<String>);

impl Symmetry {
    fn of(input: &Input) -> Self {
        match input.check_shared_labels(usize::MAX) {
            Ok(doubt) => Self(None, doubt),
            Err(refusal) => Self(Some(refusal.to_string()), None),
        }
    }
}

/// Owns dense entries, which NumPy views without a copy for as long as it holds this object.
#[pyclass(frozen)]
struct Entries(Stored);

#[pymethods]
impl Entries {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        macro_rules! interface {
            ($array:ident, $kind:literal) => {
                interface(py, $array.entries(), $array.shape(), $array.layout(), $kind)
            };
        }
        match &self.0 {
            Stored::Dense(Data::F32(array)) => interface!(array, 'f'),
            Stored::Dense(Data::F64(array)) => interface!(array, 'f'),
            Stored::Dense(Data::C32(array)) => interface!(array, 'c'),
            Stored::Dense(Data::C64(array)) => interface!(array, 'c'),
            Stored::Narrow(Narrow::U8(array)) => interface!(array, 'u'),
            Stored::Narrow(Narrow::I8(array)) => interface!(array, 'i'),
            Stored::Narrow(Narrow::U16(array)) => interface!(array, 'u'),
            Stored::Narrow(Narrow::I16(array)) => interface!(array, 'i'),
            Stored::Narrow(Narrow::F16(array)) => interface!(array, 'f'),
            _ => Err(bad_input("this storage has no NumPy type")),
        }
    }
}

fn interface<'py, T>(
    py: Python<'py>,
    entries: &[T],
    shape: &[usize],
    layout: Layout,
    kind: char,
) -> PyResult<Bound<'py, PyDict>> {
    let stride = |mode: usize| {
        let faster = if layout == Layout::C { &shape[mode + 1..] } else { &shape[..mode] };
        size_of::<T>() * faster.iter().product::<usize>()
    };
    let byte_order = if cfg!(target_endian = "big") { '>' } else { '<' };
    let (keys, is_read_only) = (PyDict::new(py), true);
    keys.set_item("version", 3)?;
    keys.set_item("typestr", format!("{byte_order}{kind}{}", size_of::<T>()))?;
    keys.set_item("shape", PyTuple::new(py, shape)?)?;
    keys.set_item("strides", PyTuple::new(py, (0..shape.len()).map(stride))?)?;
    keys.set_item("data", (entries.as_ptr().expose_provenance(), is_read_only))?;
    Ok(keys)
}
