//! Several points, stored so that they can share their arithmetic.

use std::ops::Range;

use hoscf_traits::Wide;

/// The kernels take points this many at a time, so a block whose width is a multiple of it costs
/// less than a ragged one.
pub const LANES: usize = 8;

/// The factor matrices of all modes, one below another: a row-major matrix with a stack of factors in each column.
#[derive(Clone)]
pub struct FactorMatrices<W> {
    entries: Vec<W>,
    width: usize,
}

impl<W: Wide> FactorMatrices<W> {
    pub fn single(stack: Vec<W>) -> Self {
        Self { entries: stack, width: 1 }
    }

    pub fn zeros(rows: usize, width: usize) -> Self {
        Self { entries: vec![W::zero(); rows * width], width }
    }

    /// There must be at least one stack.
    pub fn new(stacks: &[impl AsRef<[W]>]) -> Self {
        let width = stacks.len();
        let mut entries = vec![W::zero(); stacks[0].as_ref().len() * width];
        for (k, stack) in stacks.iter().enumerate() {
            let column = entries[k..].iter_mut().step_by(width);
            column.zip(stack.as_ref()).for_each(|(slot, &entry)| *slot = entry);
        }
        Self { entries, width }
    }

    /// The number of points.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The rows `part`, such as one mode's factors.
    pub fn rows(&self, part: Range<usize>) -> &[W] {
        &self.entries[part.start * self.width..part.end * self.width]
    }

    pub fn rows_mut(&mut self, part: Range<usize>) -> &mut [W] {
        &mut self.entries[part.start * self.width..part.end * self.width]
    }

    pub fn copy_stack(&self, point: usize, stack: &mut [W]) {
        let column = self.entries[point..].iter().step_by(self.width);
        stack.iter_mut().zip(column).for_each(|(slot, &entry)| *slot = entry);
    }

    /// The stack of a [`single`](Self::single) point, with no copy.
    pub fn into_entries(self) -> Vec<W> {
        self.entries
    }

    pub fn stack(&self, point: usize) -> Vec<W> {
        self.entries[point..].iter().step_by(self.width).copied().collect()
    }
}

/// Given a mode and its MTTKRP, rewrites that mode's factors. It is all that differs between the
/// power method, least squares with gaps or signs, and a fit of several terms.
pub type Update<'a, W> = dyn FnMut(usize, &mut [W], &mut FactorMatrices<W>) + 'a;
