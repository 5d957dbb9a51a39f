//! Compressed sparse rows, as SciPy, pydata's GCXS and (by columns) MATLAB store them.

use std::ops::Range;

use super::{List, product};
use crate::error::{Error, Result};
use crate::sparse::Gathering;
use crate::values::Values;
use crate::{ReadOptions, SparseArray};

/// Line n owns `indices` and the values from `starts[n]` to `starts[n + 1]`.
pub(crate) struct Compressed {
    pub starts: Values,
    pub indices: List,
    /// What the format calls a line: `"row"` or `"column"`.
    pub line: &'static str,
}

impl Compressed {
    /// Lines are numbered over `line_modes`, and `indices` over the other modes, both in C order.
    pub fn coordinates(
        &mut self,
        shape: &[usize],
        line_modes: &[usize],
        values: &mut List,
        options: &ReadOptions,
    ) -> Result<SparseArray> {
        let other_modes: Vec<_> = (0..shape.len()).filter(|m| !line_modes.contains(m)).collect();
        if line_modes.len() + other_modes.len() != shape.len() || other_modes.is_empty() {
            return Err(damaged("its compressed modes are not some of its modes"));
        }
        let lines = product(&line_modes.iter().map(|&mode| shape[mode]).collect::<Vec<_>>());
        let given = self.given(lines, values.count())?;
        let mut found = Gathering::new(shape, values.dtype(), given, options)?;
        let mut index = vec![0; shape.len()];
        for line in 0..lines {
            unravel(line, line_modes, shape, &mut index);
            for entry in self.entries(line, given)? {
                unravel(self.index(entry)?, &other_modes, shape, &mut index);
                found.push(&index, 0, values.get(entry)?, damaged)?;
            }
        }
        Ok(found.array)
    }

    /// Checks the first and last pointers, and returns the last. Room may follow it.
    pub fn given(&self, lines: usize, stored: usize) -> Result<usize> {
        if self.starts.count().checked_sub(1) != Some(lines) || self.starts.whole(0) != Some(0) {
            return Err(damaged(format!("its {} pointers do not match its shape", self.line)));
        }
        self.start(lines, stored.min(self.indices.count()))
    }

    pub fn entries(&self, line: usize, given: usize) -> Result<Range<usize>> {
        let end = self.start(line + 1, given)?;
        Ok(self.start(line, end)?..end)
    }

    pub fn index(&mut self, entry: usize) -> Result<usize> {
        self.indices
            .whole(entry)?
            .ok_or_else(|| damaged(format!("entry {entry} has no valid index")))
    }

    fn start(&self, line: usize, most: usize) -> Result<usize> {
        let start = self.starts.whole(line).filter(|&start| start <= most);
        start.ok_or_else(|| damaged(format!("a {} pointer is out of range", self.line)))
    }
}

/// Too large a number ends up in the first mode, where the check of the range finds it.
fn unravel(mut number: usize, modes: &[usize], shape: &[usize], index: &mut [usize]) {
    let [first, rest @ ..] = modes else { return };
    for &mode in rest.iter().rev() {
        index[mode] = number % shape[mode];
        number /= shape[mode];
    }
    index[*first] = number;
}

pub(crate) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::malformed("the sparse array", cause)
}
