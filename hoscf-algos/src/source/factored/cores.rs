//! One core of a tensor train. A CP tensor is a train whose cores are diagonal.

use hoscf_traits::{Backend, Matrix, Op, Wide};

use super::exponents::Size;
use super::products::product;
use crate::numeric::double_double::{self, DoubleDouble, extended};
use crate::numeric::rounding::gamma;
use crate::numeric::vector::conjugated;

/// A matrix for each index of a mode. An entry of the tensor is the product of its indices'
/// matrices, between a row on the left and a column of ones on the right.
pub struct Core<W> {
    /// The rows and the columns of each matrix.
    pub ranks: [usize; 2],
    /// Whether only the diagonals are stored, as in a CP tensor.
    pub diagonal: bool,
    /// For each stored cell of the matrices, row by row, its value at every index.
    pub entries: Vec<W>,
    /// For each cell, a bound on the norm of the error that a change of basis has left in it.
    pub errors: Vec<f64>,
}

impl<W: Wide> Core<W> {
    pub fn full(ranks: [usize; 2], entries: Vec<W>) -> Self {
        Self { ranks, diagonal: false, entries, errors: vec![0.0; ranks[0] * ranks[1]] }
    }

    /// A factor matrix, with these columns end to end.
    pub fn of_columns(rank: usize, entries: Vec<W>) -> Self {
        Self { ranks: [rank; 2], diagonal: true, entries, errors: vec![0.0; rank] }
    }

    /// Makes each cell a unit vector, unless it is zero, and returns their norms.
    pub fn take_norms(&mut self) -> Vec<Size> {
        let length = self.length();
        self.entries.chunks_mut(length).map(Size::take_norm).collect()
    }

    /// Bounds the error of any of those unit vectors, and of its norm once that is in a weight.
    pub fn column_error(&self) -> f64 {
        self.errors.iter().copied().fold(0.0, f64::max) + gamma::<f64>(2)
    }

    pub fn cell_count(&self) -> usize {
        if self.diagonal { self.ranks[0] } else { self.ranks[0] * self.ranks[1] }
    }

    pub fn length(&self) -> usize {
        self.entries.len() / self.cell_count()
    }

    /// The row and the column of each stored cell.
    pub fn cells(&self) -> impl Iterator<Item = [usize; 2]> + use<W> {
        let ([rows, cols], diagonal) = (self.ranks, self.diagonal);
        (0..rows)
            .flat_map(move |a| (if diagonal { a..a + 1 } else { 0..cols }).map(move |b| [a, b]))
    }

    /// The cells against the indices, or its transpose, times `x` of `width` columns.
    pub fn times(&self, backend: &dyn Backend, op: Op, x: &[W], width: usize) -> Vec<W> {
        product(backend, op, &self.entries, self.length(), x, width)
    }

    /// The core's matrix at one index.
    pub fn at(&self, index: usize) -> Vec<W> {
        self.entries[index..].iter().step_by(self.length()).copied().collect()
    }

    /// Multiplies a vector on the side `from` (0 is the left) by a matrix with this core's cells.
    /// Both have a column for each of several points.
    pub fn carry(&self, from: usize, vector: &[W], matrix: &[W]) -> Vec<W> {
        let width = vector.len() / self.ranks[from];
        let mut carried = vec![W::zero(); self.ranks[1 - from] * width];
        for (cell, weights) in self.cells().zip(matrix.chunks(width)) {
            let terms = vector[cell[from] * width..].iter().zip(weights);
            let sums = carried[cell[1 - from] * width..].iter_mut();
            sums.zip(terms).for_each(|(sum, (&x, &weight))| *sum += x * weight);
        }
        carried
    }

    /// For each cell and point, the product of the vectors on either side.
    pub fn between(&self, left: &[W], right: &[W]) -> Vec<W> {
        let width = left.len() / self.ranks[0];
        let mut products = Vec::with_capacity(self.cell_count() * width);
        for [a, b] in self.cells() {
            let pairs = left[a * width..][..width].iter().zip(&right[b * width..]);
            products.extend(pairs.map(|(&left, &right)| left * right));
        }
        products
    }

    /// `around` times the conjugate of each index's matrix, laid out like a core's entries.
    pub fn weighed(&self, backend: &dyn Backend, around: &[W]) -> Vec<W> {
        let (rank, conjugate) = (self.ranks[0], conjugated(&self.entries));
        product(backend, Op::Plain, around, rank, &conjugate, conjugate.len() / rank)
    }

    /// From the Gram matrix of everything on the left of this core to that on the left of the next:
    /// the sum over the indices of Gᵀ·E·conj(G).
    pub fn pass_gram(&self, backend: &dyn Backend, gram: &[W]) -> Vec<W> {
        let (length, rank, kernels) = (self.length(), self.ranks[1], W::kernels(backend));
        let other = match self.diagonal {
            true => conjugated(&self.entries),
            false => self.weighed(backend, gram),
        };
        let mut next = vec![W::zero(); rank * rank];
        for ([a, b], values) in self.cells().zip(self.entries.chunks(length)) {
            let start = if self.diagonal { 0 } else { a * rank * length };
            let rows = Matrix::new(&other[start..], rank, length, length);
            kernels.matvec(Op::Plain, rows, values, &mut next[b * rank..][..rank]);
        }
        if self.diagonal {
            next.iter_mut().zip(gram).for_each(|(next, &entry)| *next *= entry);
        }
        next
    }

    /// [`pass_gram`](Self::pass_gram), in twice the precision and far more slowly.
    pub fn pass_gram_precisely(&self, gram: &[DoubleDouble]) -> Vec<DoubleDouble> {
        let [rows, cols] = self.ranks;
        let mut next = vec![double_double::ZERO; cols * cols];
        for index in 0..self.length() {
            let stored = self.cells().zip(self.at(index)).filter(|(_, value)| !value.is_zero());
            let stored: Vec<_> = stored.map(|(cell, value)| (cell, extended(value))).collect();
            let mut half = vec![double_double::ZERO; rows * cols];
            for &([a, b], value) in &stored {
                (0..rows).for_each(|k| half[k * cols + b] += gram[k * rows + a] * value.conj());
            }
            for &([a, b], value) in &stored {
                (0..cols).for_each(|k| next[b * cols + k] += value * half[a * cols + k]);
            }
        }
        next
    }
}
