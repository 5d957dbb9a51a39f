//! What each format of named arrays provides.

use hoscf_traits::{ShapeError, entry_count};

use super::{Catalogue, List, Node};
use crate::cf::Axes;
use crate::dense::Dense;
use crate::error::Result;
use crate::{Format, ReadOptions, SparseArray};

pub(crate) trait Store {
    fn format(&self) -> Format;

    /// The variables at the top of the file.
    fn list(&mut self, catalogue: &mut Catalogue, options: &ReadOptions) -> Result<Vec<Node>>;

    /// Loads the array that `list` gave this key.
    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Parsed>;

    /// That array's numbers in the order in which they are stored, and their stored type. If only a
    /// share is asked for, they are read in parts.
    fn numbers(&mut self, key: usize, options: &ReadOptions) -> Result<(List, String)> {
        self.load(key, options)?.into_list(options)
    }

    /// What the file calls that array's modes and indices, if anything.
    fn axes(&mut self, _key: usize, _: &ReadOptions) -> Result<Axes> {
        Ok(Axes::default())
    }
}

/// An array as its file stores it.
pub(crate) enum Parsed {
    Dense(Dense),
    Sparse { array: SparseArray, stored_type: String, notes: Vec<String> },
}

impl Parsed {
    pub fn sparse(array: SparseArray, stored_type: impl Into<String>, what: &str) -> Self {
        Self::Sparse { array, stored_type: stored_type.into(), notes: vec![what.into()] }
    }

    pub(super) fn noting(mut self, note: impl Into<String>) -> Self {
        let (Self::Dense(Dense { notes, .. }) | Self::Sparse { notes, .. }) = &mut self;
        notes.push(note.into());
        self
    }

    pub fn into_list(self, options: &ReadOptions) -> Result<(List, String)> {
        self.into_dense(options).map(|dense| (dense.values.into(), dense.stored_type))
    }

    pub fn into_dense(self, options: &ReadOptions) -> Result<Dense> {
        match self {
            Self::Dense(dense) => Ok(dense),
            Self::Sparse { array, stored_type, .. } => {
                let values = array.dense_values(options.allowance())?;
                Ok(Dense::fortran(values, array.shape(), stored_type))
            }
        }
    }
}

/// Checks a shape that may have more entries than can be counted, as a sparse array's may.
pub(crate) fn expect_modes(shape: &[usize]) -> Result<()> {
    match entry_count(shape) {
        Ok(_) | Err(ShapeError::TooLarge(_)) => Ok(()),
        Err(error) => Err(error.into()),
    }
}
