//! Where things lie in the flat buffers that the methods use.
//!
//! Modes are numbered in storage order, slowest first, so a Fortran tensor is a C tensor with its
//! modes reversed. A *stack* is one vector for each mode, end to end.

use std::ops::Range;

use hoscf_traits::{Layout, Wide};

use super::Basis;
use crate::numeric::vector::{add_scaled, inner, kronecker, set_direction};

/// A side of the most nearly square matrix that the stored entries form without moving.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    Rows,
    Cols,
}

impl Half {
    pub fn other(self) -> Self {
        if self == Self::Rows { Self::Cols } else { Self::Rows }
    }
}

#[derive(Debug)]
pub struct Modes {
    dims: Vec<usize>,
    starts: Vec<usize>,
    block_starts: Vec<usize>,
    first_col_mode: usize,
    reversed: bool,
    /// 1 if a leading singleton mode was added to a vector, which otherwise has no J.
    added: usize,
    /// For each of the user's modes, or for none.
    bases: Vec<Basis>,
}

impl Modes {
    pub fn new(shape: &[usize], layout: Layout) -> Self {
        let added = usize::from(shape.len() == 1);
        let reversed = layout == Layout::Fortran && added == 0;
        let mut dims = [&[1][..added], shape].concat();
        if reversed {
            dims.reverse();
        }
        let starts = running_sums(dims.iter().copied());
        let total = starts[dims.len()];
        let block_rows =
            dims.iter().zip(&starts[1..]).map(|(n, end)| n.saturating_mul(total - end));
        let block_starts = running_sums(block_rows);
        let longer_side = |&at: &usize| product(&dims[..at]).max(product(&dims[at..]));
        let first_col_mode = (1..dims.len()).min_by_key(longer_side).unwrap_or(1);
        Self { dims, starts, block_starts, first_col_mode, reversed, added, bases: Vec::new() }
    }

    /// These modes, in C order, as directions in longer ones.
    pub fn within(self, bases: Vec<Basis>) -> Self {
        Self { bases, ..self }
    }

    pub(super) fn basis(&self, mode: usize) -> &Basis {
        mode.checked_sub(self.added).and_then(|at| self.bases.get(at)).unwrap_or(&Basis::Whole)
    }

    pub fn dims(&self) -> &[usize] {
        &self.dims
    }

    pub fn order(&self) -> usize {
        self.dims.len()
    }

    /// The number of positions. Unlike [`Self::entries`] it does not saturate.
    pub fn volume(&self) -> f64 {
        self.dims.iter().map(|&length| length as f64).product()
    }

    /// It saturates, like every product of lengths here; a dense tensor's never does.
    pub fn entries(&self) -> usize {
        product(&self.dims)
    }

    /// The entries that are left if no mode keeps more than so many `directions`.
    pub fn core_len(&self, directions: usize) -> usize {
        self.dims.iter().fold(1, |product, &length| product.saturating_mul(length.min(directions)))
    }

    /// Whether at most two modes are longer than 1.
    pub fn is_matrix(&self) -> bool {
        self.dims.iter().filter(|&&length| length > 1).count() <= 2
    }

    pub fn is_reversed(&self) -> bool {
        self.reversed
    }

    /// Every mode, in the order in which the user numbers them.
    pub fn in_user_order(&self) -> Vec<usize> {
        let modes = 0..self.order();
        if self.reversed { modes.rev().collect() } else { modes.collect() }
    }

    /// As [`Self::in_user_order`], without the mode added to a vector.
    pub fn visible(&self) -> Vec<usize> {
        self.in_user_order().split_off(self.added)
    }

    /// The numbers by which the user knows `modes`, in ascending order.
    pub fn user_numbers(&self, modes: &[usize]) -> Vec<usize> {
        let numbered = self.visible().into_iter().enumerate();
        numbered.filter(|(_, mode)| modes.contains(mode)).map(|(number, _)| number).collect()
    }

    /// The length of a stack, and the order of J.
    pub fn stack_len(&self) -> usize {
        self.starts[self.order()]
    }

    pub fn stacks_bytes<W>(&self, count: usize) -> u64 {
        (self.stack_len() as u64).saturating_mul((count * size_of::<W>()) as u64)
    }

    /// Where a mode's vector lies in a stack.
    pub fn part(&self, mode: usize) -> Range<usize> {
        self.starts[mode]..self.starts[mode + 1]
    }

    pub fn parts(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// The length of J's upper blocks. All the blocks (m, n > m) of one m form a row-major matrix.
    pub fn blocks_len(&self) -> usize {
        self.block_starts[self.order()]
    }

    /// Where block (m, n > m) starts, and the distance between its rows.
    pub fn block(&self, m: usize, n: usize) -> (usize, usize) {
        let right = self.starts[m + 1];
        (self.block_starts[m] + self.starts[n] - right, self.stack_len() - right)
    }

    /// Whether J's blocks are so large, in themselves and beside the tensor, that building them costs
    /// several sweeps. They are if one mode is short, as the colours of an image are.
    pub fn has_large_j(&self) -> bool {
        self.blocks_len() >= (self.entries() / 16).max(1 << 17)
    }

    pub fn half(&self, half: Half) -> Range<usize> {
        match half {
            Half::Rows => 0..self.first_col_mode,
            Half::Cols => self.first_col_mode..self.order(),
        }
    }

    pub fn half_len(&self, half: Half) -> usize {
        self.fused_len(self.half(half))
    }

    pub fn fused_len(&self, modes: impl IntoIterator<Item = usize>) -> usize {
        modes.into_iter().fold(1, |product, mode| product.saturating_mul(self.dims[mode]))
    }

    /// The Kronecker product of some modes' parts of `stack`.
    pub fn fuse<W: Wide>(&self, stack: &[W], modes: impl IntoIterator<Item = usize>) -> Vec<W> {
        let mut fused = Vec::new();
        kronecker(modes.into_iter().map(|mode| &stack[self.part(mode)]), &mut fused);
        fused
    }

    /// The index in each mode of the entry at `offset`.
    pub fn unravel(&self, offset: usize) -> Vec<usize> {
        unravel(offset, &self.dims)
    }

    /// The index that the user would write for the entry at `offset`.
    pub fn user_index(&self, offset: usize) -> Vec<usize> {
        self.user_index_of(&self.unravel(offset))
    }

    /// The factors that pick out the entry at `index`.
    pub fn basis_factors<W: Wide>(&self, index: impl IntoIterator<Item = usize>) -> Vec<W> {
        let mut factors = vec![W::zero(); self.stack_len()];
        self.parts().zip(index).for_each(|(part, i)| factors[part.start + i] = W::one());
        factors
    }

    /// The factors that pick out the first entry.
    pub fn corner<W: Wide>(&self) -> Vec<W> {
        self.basis_factors(std::iter::repeat(0))
    }

    /// Sets each factor to the direction of its part of `x`, keeping those whose part is zero.
    /// Returns whether any was set.
    pub fn split<W: Wide>(&self, x: &[W], factors: &mut [W]) -> bool {
        self.parts()
            .filter(|part| set_direction(&mut factors[part.clone()], &x[part.clone()]))
            .count()
            > 0
    }

    /// The inner product of the rank-one tensors of two stacks.
    pub fn overlap<W: Wide>(&self, x: &[W], y: &[W]) -> W {
        self.parts().fold(W::one(), |product, part| product * inner(&x[part.clone()], &y[part]))
    }

    /// Whether some factor has both positive and negative entries.
    pub fn has_mixed_signs<W: Wide>(&self, factors: &[W]) -> bool {
        let has = |x: &[W], sign: f64| x.iter().any(|entry| entry.re() * sign > 0.0);
        self.parts().any(|part| has(&factors[part.clone()], 1.0) && has(&factors[part], -1.0))
    }

    /// Makes each part of `x` orthogonal to its unit factor.
    pub fn project<W: Wide>(&self, factors: &[W], x: &mut [W]) {
        for part in self.parts() {
            let (factor, x) = (&factors[part.clone()], &mut x[part]);
            add_scaled(x, -inner(factor, x), factor);
        }
    }
}

/// The index of the entry at `offset` in an array in C order.
pub fn unravel(mut offset: usize, dims: &[usize]) -> Vec<usize> {
    let mut index = vec![0; dims.len()];
    for (index, length) in index.iter_mut().zip(dims).rev() {
        (*index, offset) = (offset % length, offset / length);
    }
    index
}

fn product(dims: &[usize]) -> usize {
    dims.iter().fold(1, |product, &length| product.saturating_mul(length))
}

fn running_sums(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut sums = vec![0usize];
    lengths.for_each(|length| sums.push(sums[sums.len() - 1].saturating_add(length)));
    sums
}
