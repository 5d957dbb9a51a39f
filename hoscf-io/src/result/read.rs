use std::fmt;
use std::path::Path;

use hoscf_traits::{Layout, MAX_ORDER, Scalar, ShapeError};

use super::{FACTOR, VECTORS, VERSION, WEIGHTS};
use crate::ReadOptions;
use crate::container::{self, Catalogue};
use crate::dense::Dense;
use crate::error::{Error, Result, dimensions};
use crate::sniff::sniff;
use crate::source::Source;

/// The weights and factors in a result file, or in a user's own file with the same names.
pub struct Factors {
    weights: Vec<f64>,
    matrices: Vec<Dense>,
    shape: Vec<usize>,
}

impl Factors {
    /// Reads `factor_0`, `factor_1`, … and `weights` from an `.npz` or `.mat` file.
    ///
    /// With one term, a factor may be a vector, a column or a row. Without `weights`, all are 1.
    /// Other arrays are ignored.
    ///
    /// # Errors
    /// If the file cannot be read, a factor is missing, the arrays disagree on the number of terms,
    /// or the file is of a later version of the format.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let options = ReadOptions::new();
        let source = Source::open(path.as_ref(), options.allowance())?;
        let not_a_result = || {
            let expected = "an .npz or .mat file with the arrays factor_0, factor_1 and so on";
            Error::Factors(format!("not a result file: expected {expected}"))
        };
        let content = sniff(&mut source.at(0))?;
        let mut store = container::open(&source, content)?.ok_or_else(not_a_result)?;
        let nodes = store.list(&mut Catalogue::default(), &options)?;
        let mut load = |name: &str| {
            let node = nodes.iter().find(|node| node.name == name);
            node.map(|node| {
                container::load(&mut *store, name, node, &options)?.into_dense(&options)
            })
            .transpose()
        };
        if let Some(version) = load(VERSION)?.map(|array| array.values.get(0).re)
            && version != 1.0
        {
            let cause = format!("the result file is of format {version}, and this hoscf reads 1");
            return Err(Error::Unsupported(format!("{cause}; upgrade hoscf")));
        }
        let modes = nodes.iter().filter_map(|node| node.name.strip_prefix(FACTOR)?.parse().ok());
        if modes.clone().next().is_none() && nodes.iter().any(|node| node.name.starts_with(VECTORS))
        {
            let cause = "the answers for a batch are no start; save one tensor's as factor_0, …";
            return Err(Error::Factors(cause.into()));
        }
        let order =
            modes.max().map(|last: usize| last.saturating_add(1)).ok_or_else(not_a_result)?;
        if order > MAX_ORDER {
            return Err(ShapeError::TooManyModes(order).into());
        }
        let matrices = (0..order).map(|mode| {
            let name = format!("{FACTOR}{mode}");
            load(&name)?.ok_or_else(|| Error::Factors(format!("{name} is missing")))
        });
        let matrices = matrices.collect::<Result<_>>()?;
        Self::assemble(load(WEIGHTS)?, matrices)
    }

    fn assemble(weights: Option<Dense>, matrices: Vec<Dense>) -> Result<Self> {
        let is_vector = |array: &Dense| matches!(array.shape[..], [] | [_] | [_, 1] | [1, _]);
        let weights: Vec<f64> = match weights {
            Some(weights) => {
                let values = (0..weights.values.count()).map(|term| weights.values.get(term));
                if !is_vector(&weights) || values.clone().any(|weight| weight.im != 0.0) {
                    return Err(Error::Factors("weights is not a vector of real numbers".into()));
                }
                values.map(|weight| weight.re).collect()
            }
            None => match matrices.iter().find(|matrix| !is_vector(matrix)) {
                Some(matrix) => vec![1.0; matrix.shape[1]],
                None => vec![1.0],
            },
        };
        let rank = weights.len();
        let length = |(mode, matrix): (usize, &Dense)| match matrix.shape[..] {
            [rows, columns] if columns == rank => Ok(rows),
            _ if rank == 1 && is_vector(matrix) => Ok(matrix.values.count()),
            _ => Err(Error::Factors(format!(
                "{FACTOR}{mode} has shape {}, but needs one column for each of {rank} weights",
                dimensions(&matrix.shape)
            ))),
        };
        let shape = matrices.iter().enumerate().map(length).collect::<Result<_>>()?;
        Ok(Self { weights, matrices, shape })
    }

    /// One weight for each term; there is at least one.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The shape of the tensor that the terms add up to.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The vectors of one term, counted from 0, as a start for a tensor of `shape` with entries of
    /// the same field as `T`. They are not normalised.
    ///
    /// # Errors
    /// If there is no such term, the shapes differ, or `T` is real and the term is not.
    pub fn term<T: Scalar>(&self, term: usize, shape: &[usize]) -> Result<Vec<Vec<T>>, Error> {
        let rank = self.weights.len();
        if term >= rank {
            return Err(Error::Factors(format!("there is no term {term} among {rank}")));
        }
        if shape != self.shape {
            let (start, tensor) = (dimensions(&self.shape), dimensions(shape));
            let cause = format!("the start has shape {start}, but the tensor has shape {tensor}");
            return Err(Error::Factors(cause));
        }
        let column = |(matrix, &rows): (&Dense, &usize)| {
            let entry = |row| {
                let value = matrix.values.get(match matrix.layout {
                    Layout::C => row * rank + term,
                    Layout::Fortran => term * rows + row,
                });
                if !T::COMPLEX && value.im != 0.0 {
                    let cause = "the start is complex, but the tensor is real; add --complex";
                    return Err(Error::Factors(cause.into()));
                }
                Ok(value.cast())
            };
            (0..rows).map(entry).collect()
        };
        self.matrices.iter().zip(shape).map(column).collect()
    }
}

impl fmt::Debug for Factors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Factors");
        fields.field("weights", &self.weights).field("shape", &self.shape).finish_non_exhaustive()
    }
}
