//! What was read: the description of the tensor, and the start.

use std::path::Path;

use hoscf::{Complex64, Scalar};
use hoscf_io::{Dtype, Factors, Format, Labels, Stored};
use hoscf_request::{Request, Start};

use crate::args::Order;
use crate::failure::Failure;
use crate::terminal::note;

/// The tensor, as the report and the summary describe it.
pub struct Input {
    pub format: Format,
    pub variable: Option<String>,
    pub stored_type: String,
    pub dtype: Dtype,
    pub shape: Vec<usize>,
    /// How many entries are listed, if it is held sparse.
    pub listed: Option<usize>,
    /// One for each mode, or none.
    pub labels: Vec<Labels>,
    /// For a table, the column of its values.
    pub values_from: Option<String>,
}

impl Input {
    pub fn of(loaded: &hoscf_io::Input) -> Self {
        Self {
            format: loaded.format(),
            variable: loaded.variable().map(String::from),
            stored_type: loaded.stored_type().into(),
            dtype: loaded.stored().dtype(),
            shape: loaded.stored().shape().to_vec(),
            labels: loaded.labels().to_vec(),
            values_from: loaded.values_from().map(String::from),
            listed: match loaded.stored() {
                Stored::Sparse(array) | Stored::Edges(array) => {
                    array.indices().first().map(Vec::len)
                }
                _ => None,
            },
        }
    }

    pub fn is_complex(&self) -> bool {
        matches!(self.dtype, Dtype::C32 | Dtype::C64)
    }

    pub fn is_single(&self) -> bool {
        matches!(self.dtype, Dtype::F32 | Dtype::C32)
    }
}

/// Shows the reader's notes, and refuses labels that contradict `--symmetric`.
pub fn remark_on(loaded: &hoscf_io::Input, order: &Order) -> Result<(), Failure> {
    loaded.notes().iter().for_each(note);
    let options = &order.request.options;
    if options.symmetric {
        let doubt = loaded.check_shared_labels(options.order.map_or(usize::MAX, usize::from));
        doubt.map_err(|error| Failure::of_file(&order.file, error))?.into_iter().for_each(note);
    }
    Ok(())
}

/// The result file of `--init`, if any. It is read first, since the tensor may take long.
pub struct StartFile<'a> {
    request: &'a Request,
    file: Option<(&'a Path, Factors)>,
}

impl<'a> StartFile<'a> {
    pub fn read(request: &'a Request) -> Result<Self, Failure> {
        let Start::File(path) = &request.options.init else {
            return Ok(Self { request, file: None });
        };
        let factors = Factors::read(path).map_err(|error| Failure::of_file(path, error))?;
        Ok(Self { request, file: Some((path, factors)) })
    }

    /// The request, with the file's terms as its starts.
    pub fn request_for(&self, input: &Input) -> Result<Request, Failure> {
        let mut request = self.request.clone();
        if let Some((path, factors)) = &self.file {
            // A real tensor's start is read as real, so that a complex one is refused.
            let read = if input.is_complex() { term::<Complex64> } else { term::<f64> };
            for index in 0..factors.weights().len().min(request.terms()) {
                let start = read(factors, index, &input.shape);
                request.given.push(start.map_err(|error| Failure::of_file(path, error))?);
            }
        }
        Ok(request)
    }
}

fn term<T: Scalar>(
    factors: &Factors,
    index: usize,
    shape: &[usize],
) -> Result<Vec<Vec<Complex64>>, hoscf_io::Error> {
    let vectors = factors.term::<T>(index, shape)?;
    Ok(vectors.into_iter().map(|vector| vector.into_iter().map(T::cast).collect()).collect())
}
