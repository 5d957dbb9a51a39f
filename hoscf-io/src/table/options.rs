//! The options that say what a table's columns mean.

use crate::ReadOptions;
use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct TableOptions {
    pub modes: Vec<String>,
    pub value: Option<String>,
    pub tally: bool,
    pub sum: bool,
    pub matrix: bool,
    pub row_labels: bool,
    pub header: Option<bool>,
}

impl TableOptions {
    /// Whether numbers in a mode's column are labels too, and not indices.
    pub fn asks_for_labels(&self) -> bool {
        self.tally || !self.modes.is_empty()
    }

    /// The options that were given, but for `--sum`, which other sparse text takes too.
    fn given(&self) -> impl Iterator<Item = &'static str> {
        let options = [
            ("--modes", !self.modes.is_empty()),
            ("--value", self.value.is_some()),
            ("--tally", self.tally),
            ("--matrix", self.matrix),
            ("--row-labels", self.row_labels),
            ("--header", self.header == Some(true)),
            ("--no-header", self.header == Some(false)),
        ];
        options.into_iter().filter_map(|(name, is_given)| is_given.then_some(name))
    }

    /// Refuses options that a file of another kind would ignore.
    pub fn expect_none(&self, takes_sum: bool) -> Result<()> {
        match self.given().next().or((self.sum && !takes_sum).then_some("--sum")) {
            Some(option) => Err(Error::Unsupported(format!(
                "{option} is for a table in plain text, and this file is not one; leave it out"
            ))),
            None => Ok(()),
        }
    }

    pub fn check(&self) -> Result<()> {
        if self.row_labels && !self.matrix {
            return Err(Error::Unsupported("--row-labels needs --matrix".into()));
        }
        let (one, other) = match self {
            Self { tally: true, value: Some(_), .. } => ("--tally", "--value"),
            Self { matrix: true, tally: true, .. } => ("--matrix", "--tally"),
            Self { matrix: true, sum: true, .. } => ("--matrix", "--sum"),
            Self { matrix: true, value: Some(_), .. } => ("--matrix", "--value"),
            Self { matrix: true, modes, .. } if !modes.is_empty() => ("--matrix", "--modes"),
            _ => return Ok(()),
        };
        Err(Error::Unsupported(format!("{one} cannot be used with {other}")))
    }
}

/// Options for tables.
impl ReadOptions {
    /// Chooses the columns that are modes, by name or by number from 1. Others are ignored, and
    /// every mode is a set of labels.
    pub fn modes(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.table.modes = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Chooses the column of values. By default it is the one named `value`, or else the last.
    pub fn value(mut self, column: impl Into<String>) -> Self {
        self.table.value = Some(column.into());
        self
    }

    /// Reads a table without values: an entry is the number of rows that name it.
    pub fn tally(mut self, tally: bool) -> Self {
        self.table.tally = tally;
        self
    }

    /// Adds up the rows that have the same coordinates. By default they are refused.
    pub fn sum(mut self, sum: bool) -> Self {
        self.table.sum = sum;
        self
    }

    /// Reads text as a plain grid of numbers, perhaps with a header row and row labels.
    pub fn matrix(mut self, matrix: bool) -> Self {
        self.table.matrix = matrix;
        self
    }

    /// Takes the first column of a [`matrix`](ReadOptions::matrix) for labels, even if they are
    /// numbers.
    pub fn row_labels(mut self, row_labels: bool) -> Self {
        self.table.row_labels = row_labels;
        self
    }

    /// Says whether a table's first row is a header, where the file leaves that open.
    pub fn header(mut self, header: bool) -> Self {
        self.table.header = Some(header);
        self
    }

    /// Gives the sizes of a file of coordinates, or reshapes any other tensor in C order.
    pub fn shape(mut self, shape: impl Into<Vec<usize>>) -> Self {
        self.shape = Some(shape.into());
        self
    }
}
