//! Rows of indices and a value: their columns, and the entries that they give.

use hoscf_traits::Complex64;

use super::numbers::Numbers;

/// The columns of every row, from the line where the entries start.
#[derive(Clone, Copy)]
pub(super) struct Entries {
    pub first_line: u64,
    /// Leading columns that only count the rows.
    pub counters: usize,
    pub order: usize,
    /// Columns after the indices: none if every value is 1, and two if they are complex.
    pub parts: usize,
}

/// The entries of one block, with their indices as written.
#[derive(Default)]
pub(super) struct Batch {
    /// The indices of one entry after another.
    pub cells: Vec<u32>,
    pub real: Vec<f64>,
    /// Empty unless the values are complex.
    pub imaginary: Vec<f64>,
    pub lines: Vec<u64>,
    pub numbers: Numbers,
}

impl Batch {
    /// The indices, the value and the line of each entry.
    pub fn entries(&self, order: usize) -> impl Iterator<Item = (&[u32], Complex64, u64)> {
        self.cells.chunks(order).enumerate().map(|(entry, cell)| {
            let imaginary = self.imaginary.get(entry).copied().unwrap_or(0.0);
            (cell, Complex64::new(self.real[entry], imaginary), self.lines[entry])
        })
    }
}
