//! What [`ReadOptions::load`](crate::ReadOptions::load) returns.

use std::fmt;

use crate::error::Error;
use crate::{Data, Dtype, Format, Labels, Loaded, Narrow, SparseArray};

/// How a tensor is to be held in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Storage {
    /// A dense file stays dense. A sparse one stays sparse if that takes less memory.
    #[default]
    Auto,
    /// Every entry, zeros included.
    Dense,
    /// The entries that are listed or not zero, with their indices.
    Sparse,
}

impl Storage {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::Auto, Self::Dense, Self::Sparse];

    /// `"auto"`, `"dense"` or `"sparse"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Dense => "dense",
            Self::Sparse => "sparse",
        }
    }
}

impl fmt::Display for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A tensor as it is held in memory.
#[derive(Debug)]
#[non_exhaustive]
pub enum Stored {
    /// Every entry, in the type that it is computed in.
    Dense(Data),
    /// Listed entries with their indices.
    Sparse(SparseArray),
    /// Every entry, in the narrow type that it is stored in. Only if that was asked for.
    Narrow(Narrow),
    /// One entry for each edge, with its nodes in ascending order. The tensor has that value at
    /// every permutation of them. Only if [`edges`](crate::ReadOptions::edges) were asked for.
    Edges(SparseArray),
}

impl Stored {
    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        match self {
            Self::Dense(data) => data.shape(),
            Self::Sparse(array) | Self::Edges(array) => array.shape(),
            Self::Narrow(narrow) => narrow.shape(),
        }
    }

    /// The type that the tensor is computed in.
    pub fn dtype(&self) -> Dtype {
        match self {
            Self::Dense(data) => data.dtype(),
            Self::Sparse(array) | Self::Edges(array) => array.dtype(),
            Self::Narrow(_) => Dtype::F64,
        }
    }
}

/// A tensor in any storage, with its labels and how it was read.
#[derive(Debug)]
pub struct Input {
    pub(crate) stored: Stored,
    pub(crate) format: Format,
    pub(crate) variable: Option<String>,
    pub(crate) stored_type: String,
    pub(crate) notes: Vec<String>,
    pub(crate) doubts: Vec<String>,
    pub(crate) labels: Vec<Labels>,
    pub(crate) values_from: Option<String>,
}

impl Input {
    pub(crate) fn new(
        stored: Stored,
        format: Format,
        stored_type: impl Into<String>,
        notes: Vec<String>,
    ) -> Self {
        let stored_type = stored_type.into();
        Self {
            stored,
            format,
            variable: None,
            stored_type,
            notes,
            doubts: Vec::new(),
            labels: Vec::new(),
            values_from: None,
        }
    }

    /// The tensor.
    pub fn stored(&self) -> &Stored {
        &self.stored
    }

    /// The tensor, without its description.
    pub fn into_stored(self) -> Stored {
        self.stored
    }

    /// The file's format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// As [`Loaded::variable`].
    pub fn variable(&self) -> Option<&str> {
        self.variable.as_deref()
    }

    /// As [`Loaded::stored_type`].
    pub fn stored_type(&self) -> &str {
        &self.stored_type
    }

    /// As [`Loaded::notes`].
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Those of the [`notes`](Input::notes) which say that the file may mean another tensor.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }

    pub(crate) fn doubt(&mut self, remark: String) {
        self.notes.push(remark.clone());
        self.doubts.push(remark);
    }

    /// What the file calls each mode and its indices. Empty if the format has no such names.
    pub fn labels(&self) -> &[Labels] {
        &self.labels
    }

    /// For a table, which column held the values and what else it could have meant.
    /// It is one line, safe to print.
    pub fn values_from(&self) -> Option<&str> {
        self.values_from.as_deref()
    }

    pub(crate) fn into_loaded(self) -> Result<Loaded, Error> {
        let Self { stored, format, variable, stored_type, notes, .. } = self;
        match stored {
            Stored::Dense(data) => Ok(Loaded { data, format, variable, stored_type, notes }),
            _ => Err(Error::Unsupported("a share of a tensor is sparse; use `load`".into())),
        }
    }
}

impl From<Loaded> for Input {
    fn from(loaded: Loaded) -> Self {
        let Loaded { data, format, variable, stored_type, notes } = loaded;
        Self { variable, ..Self::new(Stored::Dense(data), format, stored_type, notes) }
    }
}
