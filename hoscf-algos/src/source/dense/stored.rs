//! Entries in this process's memory, and copying any of them out.

use std::ops::Range;

use hoscf_traits::{Matrix, Op, Scalar, Wide};

use super::accumulator::is_double;
use super::format::{CACHED, Format};
use super::grid::{Grid, Run};
use crate::numeric::lanes::vectorised;
use crate::source::{Gram, Proceed, Resources, Scale, Unfolding};

/// Fewer neighbours than this are fetched one by one.
const SHORTEST_COPY: usize = 8;

/// So many rows of a transposed panel stay in the first cache while their columns are filled in.
const TRANSPOSED_ROWS: usize = 64;

/// A whole tensor, or one rank's part of it.
#[derive(Clone, Copy)]
pub struct Stored<'a, F: Format> {
    pub format: F,
    /// In order, and equally long.
    pub runs: &'a [Run<'a, F::Unit>],
    pub resources: Resources<'a>,
    pub scale: Scale,
}

impl<'a, W: Wide, T: Scalar<Wide = W>, F: Format<Scalar = T>> Stored<'a, F> {
    pub fn len(&self) -> usize {
        self.runs.iter().map(|run| run.entries.len()).sum::<usize>() / self.format.units()
    }

    pub fn grid(&self, dims: [usize; 3]) -> Grid<'a, F::Unit> {
        Grid::new(self.runs, self.format.units(), dims)
    }

    /// The scale, as a factor for a pass's weights and one for its sums. The first is 1 unless the
    /// sums would come near the ends of their type's range.
    pub fn factors(&self) -> [f64; 2] {
        let [before, after] = self.scale.halves();
        let reach = if is_double::<T>() { 1e30 } else { 1e3 };
        if (1.0 / reach..reach).contains(&before) { [1.0, before * after] } else { [before, after] }
    }

    /// As [`InMemory::unfold`](crate::source::InMemory::unfold).
    pub fn unfold(
        &self,
        row_modes: &[usize],
        col_modes: &[usize],
        rows: Range<usize>,
        out: &mut [W],
    ) {
        let cols = self.resources.modes.fused_len(col_modes.iter().copied());
        match self.steps(row_modes.iter().chain(col_modes))[..] {
            [(_, 1)] => {
                self.copy(rows.start * cols, &mut out[..rows.len() * cols], &mut Vec::new())
            }
            _ => self.gather(
                &offsets(&self.steps(row_modes), rows),
                &self.steps(col_modes),
                0..cols,
                out,
            ),
        }
    }

    /// As [`Unfolds::gram`](crate::source::Unfolds::gram). Panels keep the order of storage, so that
    /// they are made by copying runs and not by transposing.
    pub fn gram(&self, unfolding: &Unfolding, proceed: &Proceed<'_>) -> Option<Gram<W>> {
        let Unfolding { short, long, short_len, .. } = unfolding;
        let (rows, cols) = (offsets(&self.steps(short), 0..*short_len), self.steps(long));
        unfolding.gram_by(self.resources, proceed, &|part, panel| {
            if neighbours(&cols) < SHORTEST_COPY {
                self.unfold(long, short, part, panel);
                return Op::Transposed;
            }
            self.gather(&rows, &cols, part, panel);
            Op::Plain
        })
    }

    /// The length and stride of each index of `group`, with neighbouring modes fused.
    fn steps<'m>(&self, group: impl IntoIterator<Item = &'m usize>) -> Vec<(usize, usize)> {
        let (modes, mut steps) = (self.resources.modes, Vec::<(usize, usize)>::new());
        for &mode in group.into_iter().filter(|&&mode| modes.dims()[mode] > 1) {
            let (length, stride) = (modes.dims()[mode], modes.fused_len(mode + 1..modes.order()));
            let slower = steps.pop_if(|(_, slower)| *slower == length * stride);
            steps.push((slower.map_or(1, |(length, _)| length) * length, stride));
        }
        steps
    }

    /// Overwrites `out` with some columns of the rows that start at the offsets `rows`.
    fn gather(&self, rows: &[usize], steps: &[(usize, usize)], cols: Range<usize>, out: &mut [W]) {
        let (run, width) = (neighbours(steps), cols.len());
        if run >= SHORTEST_COPY {
            let mut buffer = Vec::new();
            for first in (cols.start / run * run..cols.end).step_by(run) {
                let part = first.max(cols.start)..(first + run).min(cols.end);
                let col = offset(steps, part.start);
                for (row, out) in rows.iter().zip(out.chunks_mut(width)) {
                    self.copy(
                        row + col,
                        &mut out[part.start - cols.start..][..part.len()],
                        &mut buffer,
                    );
                }
            }
            return;
        }
        // Rows that begin side by side are copied a column at a time, and then transposed.
        let (cols, mut out) = (offsets(steps, cols), out);
        let (mut column, mut buffer) = ([W::zero(); TRANSPOSED_ROWS], Vec::new());
        let adjoin = rows.windows(2).take(SHORTEST_COPY).all(|pair| pair[0] + 1 == pair[1]);
        let runs = rows.chunk_by(|row, next| !adjoin || row + 1 == *next);
        for rows in runs.flat_map(|run| run.chunks(TRANSPOSED_ROWS)) {
            let (out, column) = (
                out.split_off_mut(..rows.len() * width).unwrap_or_default(),
                &mut column[..rows.len()],
            );
            for (j, col) in cols.iter().enumerate() {
                if adjoin {
                    self.copy(rows[0] + col, column, &mut buffer);
                } else {
                    let entry =
                        |row| self.scale.apply(self.format.first(self.units_from(row + col)));
                    column.iter_mut().zip(rows).for_each(|(to, row)| *to = entry(row));
                }
                out.chunks_exact_mut(width).zip(&*column).for_each(|(row, &entry)| row[j] = entry);
            }
        }
    }

    /// Overwrites `out` with the scaled entries from `offset` on.
    pub fn copy(&self, mut offset: usize, mut out: &mut [W], buffer: &mut Vec<T>) {
        while !out.is_empty() {
            let (units, size) = (self.units_from(offset), self.format.units());
            let count = out.len().min(units.len() / size).min(CACHED / 8);
            let row =
                self.format.scalars(Matrix::new(units, 1, count * size, count * size), buffer);
            let (part, scale) = (out.split_off_mut(..count).unwrap_or_default(), self.scale);
            vectorised(
                #[inline(always)]
                || {
                    part.iter_mut()
                        .zip(row.row(0))
                        .for_each(|(to, &entry)| *to = scale.apply(entry))
                },
            );
            offset += count;
        }
    }

    /// The storage from the entry at `offset` to the end of its run.
    #[inline]
    fn units_from(&self, offset: usize) -> &'a [F::Unit] {
        let (start, length) = (offset * self.format.units(), self.runs[0].entries.len());
        match self.runs {
            [only] => &only.entries[start..],
            runs => &runs[start / length].entries[start % length..],
        }
    }
}

/// How many consecutive values of a fused index lie side by side in storage.
fn neighbours(steps: &[(usize, usize)]) -> usize {
    steps.last().filter(|(_, stride)| *stride == 1).map_or(1, |(length, _)| *length)
}

fn offset(steps: &[(usize, usize)], fused: usize) -> usize {
    let digit = |(rest, sum), &(length, stride)| (rest / length, sum + rest % length * stride);
    steps.iter().rev().fold((fused, 0), digit).1
}

/// [`offset`] for a range, with a division only where the fastest index wraps.
fn offsets(steps: &[(usize, usize)], range: Range<usize>) -> Vec<usize> {
    let (length, stride) = steps.last().copied().unwrap_or((1, 0));
    let mut offsets = Vec::with_capacity(range.len());
    while offsets.len() < range.len() {
        let next = range.start + offsets.len();
        let (first, count) = (offset(steps, next), (length - next % length).min(range.end - next));
        offsets.extend((0..count).map(|i| first + i * stride));
    }
    offsets
}
