//! Products with an unfolding that copy nothing, and are summed in the tensor's own precision.
//!
//! If the modes of the short side are neighbours, the tensor is a stack of *slabs*: matrices with a
//! row for each index of that side. The unfolding is those slabs side by side.

use std::ops::Range;

use hoscf_traits::{Matrix, Op, Scalar, Wide};

use super::accumulator::{converted, rescale};
use super::format::{Format, Kernels};
use super::stored::Stored;
use crate::source::{Proceed, Slabs, Unfolding};

/// Slabs with shorter rows are quicker to gather into panels.
const SHORTEST_ROW: usize = 32;

pub struct StoredSlabs<'a, F: Format> {
    stored: Stored<'a, F>,
    unfolding: &'a Unfolding,
    /// The fused length of the modes after the short side. If that is 1, the unfolding is stored as
    /// its transpose.
    row_len: usize,
}

impl<'a, F: Format> StoredSlabs<'a, F> {
    /// `None` unless the entries are in one run, at a scale at which their squares are safe.
    pub fn new(stored: Stored<'a, F>, unfolding: &'a Unfolding) -> Option<Self> {
        let (modes, short) = (stored.resources.modes, &unfolding.short);
        let row_len = modes.fused_len(short.last()? + 1..modes.order());
        let suits = short.windows(2).all(|pair| pair[0] + 1 == pair[1])
            && (row_len == 1 || row_len >= SHORTEST_ROW)
            && stored.runs.len() == 1
            && stored.factors()[0] == 1.0;
        suits.then_some(Self { stored, unfolding, row_len })
    }

    /// The unfolding's `columns`, in parts that each lie within a slab and stay in cache. Each is
    /// `op` of its matrix.
    fn parts(
        &self,
        mut columns: Range<usize>,
    ) -> impl Iterator<Item = (Op, Matrix<'a, F::Unit>, Range<usize>)> {
        let (n, row_len, units) =
            (self.unfolding.short_len, self.row_len, self.stored.format.units());
        let (entries, most) = (self.stored.runs[0].entries, self.unfolding.panel_rows());
        std::iter::from_fn(move || {
            let (slab, col) = (columns.start / row_len, columns.start % row_len);
            let (first, count) = ((slab * n * row_len + col) * units, columns.len().min(most));
            let (op, [rows, cols, stride], count) = match row_len {
                _ if count == 0 => return None,
                1 => (Op::Transposed, [count, n, n], count),
                _ => (Op::Plain, [n, count.min(row_len - col), row_len], count.min(row_len - col)),
            };
            columns.start += count;
            let matrix = Matrix::new(&entries[first..], rows, cols * units, stride * units);
            Some((op, matrix, columns.start - count..columns.start))
        })
    }
}

impl<W: Wide, T: Scalar<Wide = W>, F: Format<Scalar = T>> Slabs<W> for StoredSlabs<'_, F> {
    fn rough_gram(&self, proceed: &Proceed<'_>) -> Option<Vec<W>> {
        let (Stored { format, resources, .. }, n) = (self.stored, self.unfolding.short_len);
        let mut gram = self.unfolding.sum_over_threads(resources, &|columns| {
            let (mut sum, mut widened) = (vec![T::zero(); n * n], Vec::new());
            for (op, part, _) in self.parts(columns) {
                proceed().then_some(())?;
                T::kernels(resources.backend).gram(
                    op,
                    format.scalars(part, &mut widened),
                    &mut sum,
                );
            }
            Some(sum.into_iter().map(T::cast).collect())
        })?;
        rescale(&mut gram, self.stored.factors()[1].powi(2));
        Some(gram)
    }

    fn contract_short(&self, weights: &[W], columns: Range<usize>, long: &mut [W]) {
        let Stored { format, resources, .. } = self.stored;
        let (mut buffer, mut sums, mut widened) = (Vec::new(), Vec::new(), Vec::new());
        let weights: &[T] = converted(weights, self.stored.factors()[1], &mut buffer);
        for (op, part, within) in self.parts(columns.clone()) {
            sums.clear();
            sums.resize(within.len(), T::zero());
            let kernels = Kernels { backend: resources.backend, buffer: &mut widened };
            let turned = if op == Op::Plain { Op::Transposed } else { Op::Plain };
            format.matvec(kernels, turned, part, weights, &mut sums);
            let long = long[within.start - columns.start..].iter_mut();
            long.zip(&sums).for_each(|(to, sum)| *to = sum.cast());
        }
    }
}
