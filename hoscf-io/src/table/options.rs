//! The options that say what a table's columns mean.

use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct TableOptions {
    pub modes: Vec<String>,
    pub value: Option<String>,
    pub tally: bool,
    pub sum: bool,
    pub edges: bool,
    pub matrix: bool,
    pub row_labels: bool,
    pub header: Option<bool>,
}

impl TableOptions {
    /// Whether numbers in a mode's column are labels too, and not indices.
    pub fn asks_for_labels(&self) -> bool {
        self.tally || self.edges || !self.modes.is_empty()
    }

    /// The options that were given, but for `--sum`, which other sparse text takes too.
    fn given(&self) -> impl Iterator<Item = &'static str> {
        let options = [
            ("--modes", !self.modes.is_empty()),
            ("--value", self.value.is_some()),
            ("--tally", self.tally),
            ("--edges", self.edges),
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
            Self { matrix: true, edges: true, .. } => ("--matrix", "--edges"),
            Self { matrix: true, sum: true, .. } => ("--matrix", "--sum"),
            Self { matrix: true, value: Some(_), .. } => ("--matrix", "--value"),
            Self { matrix: true, modes, .. } if !modes.is_empty() => ("--matrix", "--modes"),
            _ => return Ok(()),
        };
        Err(Error::Unsupported(format!("{one} cannot be used with {other}")))
    }
}
