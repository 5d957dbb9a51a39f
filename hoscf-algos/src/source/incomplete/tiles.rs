//! A dense tensor with NaN where it is unknown, seen as a matrix. Each tile is split into values
//! and mask while it is in cache, so neither is ever stored whole.

use std::ops::Range;

use hoscf_traits::{Matrix, Op, Scalar, Wide};

use super::is_unknown;
use crate::numeric::lanes::vectorised;
use crate::numeric::team::{cut, deserved, pieces};
use crate::numeric::vector::add_scaled;
use crate::source::{Half, Modes, Resources, Scale};

const TILE_ENTRIES: usize = 1 << 13;
const TILE_COLS: usize = 512;

pub struct Tiles<'a, T: Scalar> {
    /// In storage order, and equally long.
    pub runs: &'a [&'a [T]],
    pub resources: Resources<'a>,
    pub scale: Scale,
    /// The terms taken out so far, each as a column times a row.
    pub terms: Vec<[Vec<T::Wide>; 2]>,
}

pub struct Tile<'a, W> {
    pub rows: Range<usize>,
    pub cols: Range<usize>,
    pub values: &'a [W],
    pub mask: &'a [f64],
}

impl<T: Scalar> Tiles<'_, T> {
    /// Each thread's tile of values and of the mask.
    pub fn bytes(modes: &Modes, threads: usize) -> u64 {
        let tile = modes.entries().min(TILE_ENTRIES) * (size_of::<T::Wide>() + size_of::<f64>());
        (deserved(modes.entries(), threads) * tile) as u64
    }

    pub fn entry(&self, offset: usize) -> T {
        match self.runs {
            [only] => only[offset],
            runs => runs[offset / runs[0].len()][offset % runs[0].len()],
        }
    }

    /// One pass, in which each thread folds its tiles into a state of its own.
    pub fn fold<S: Default + Send>(
        &self,
        work: impl Fn(&mut S, Tile<'_, T::Wide>) + Sync,
    ) -> impl Iterator<Item = S> {
        let shares = self.shares(Half::Rows).into_iter();
        let mut jobs: Vec<_> = shares.map(|share| (share, S::default())).collect();
        self.resources.watch.count_pass();
        self.resources.team.run(&mut jobs, |(share, state)| {
            self.visit(Half::Rows, share.clone(), &mut |tile| work(state, tile));
        });
        jobs.into_iter().map(|(_, state)| state)
    }

    /// One pass, which contracts the values with `weights` and the mask with `squares`, leaving the
    /// half `keep`. All four are row-major, with a row for each index of their half.
    pub fn contract(
        &self,
        keep: Half,
        (weights, squares): (&[T::Wide], &[f64]),
        (mut values, mut mask): (&mut [T::Wide], &mut [f64]),
    ) {
        let kept_len = self.resources.modes.half_len(keep);
        let (widths, mut jobs) = ([values.len() / kept_len, mask.len() / kept_len], Vec::new());
        for share in self.shares(keep) {
            let (our_values, our_mask);
            (our_values, values) = values.split_at_mut(share.len() * widths[0]);
            (our_mask, mask) = mask.split_at_mut(share.len() * widths[1]);
            jobs.push((share, our_values, our_mask));
        }
        self.resources.watch.count_pass();
        self.resources.team.run(&mut jobs, |(share, values, mask)| {
            values.fill(0.0.cast());
            mask.fill(0.0);
            self.visit(keep, share.clone(), &mut |tile| {
                let (kept, summed) = match keep {
                    Half::Rows => (&tile.rows, &tile.cols),
                    Half::Cols => (&tile.cols, &tile.rows),
                };
                let x = |width: usize| summed.start * width..summed.end * width;
                let y =
                    |width| (kept.start - share.start) * width..(kept.end - share.start) * width;
                let (cols, [first, second]) = (tile.cols.len(), widths);
                self.multiply(keep, tile.values, cols, &weights[x(first)], &mut values[y(first)]);
                self.multiply(keep, tile.mask, cols, &squares[x(second)], &mut mask[y(second)]);
            });
        });
    }

    fn multiply<W: Wide>(&self, keep: Half, tile: &[W], cols: usize, x: &[W], y: &mut [W]) {
        let matrix = Matrix::new(tile, tile.len() / cols, cols, cols);
        let (op, width) = match keep {
            Half::Rows => (Op::Plain, x.len() / cols),
            Half::Cols => (Op::Transposed, y.len() / cols),
        };
        let kernels = W::kernels(self.resources.backend);
        match width {
            1 => kernels.matvec(op, matrix, x, y),
            _ => kernels.matmul(op, matrix, x, width, y),
        }
    }

    /// A range of `half`'s index for each thread.
    fn shares(&self, half: Half) -> Vec<Range<usize>> {
        let (modes, length) = (self.resources.modes, self.resources.modes.half_len(half));
        let threads = self.resources.team.share(modes.entries()).min(length);
        (0..threads).map(|thread| cut(&(0..length), thread, threads)).collect()
    }

    fn visit(&self, half: Half, share: Range<usize>, work: &mut dyn FnMut(Tile<'_, T::Wide>)) {
        let whole = 0..self.resources.modes.half_len(half.other());
        let (rows, cols) = if half == Half::Rows { (share, whole) } else { (whole, share) };
        let tile_cols = cols.len().min(TILE_COLS.max(TILE_ENTRIES / rows.len()));
        let tile_rows = rows.len().min(TILE_ENTRIES / tile_cols);
        let mut values = vec![0.0.cast(); tile_rows * tile_cols];
        let mut mask = vec![0.0; values.len()];
        for cols in pieces(cols, tile_cols) {
            for rows in pieces(rows.clone(), tile_rows) {
                let len = rows.len() * cols.len();
                let (values, mask) = (&mut values[..len], &mut mask[..len]);
                vectorised(
                    #[inline(always)]
                    || self.load(&rows, &cols, values, mask),
                );
                work(Tile { rows, cols: cols.clone(), values, mask });
            }
        }
    }

    #[inline(always)]
    fn load(
        &self,
        rows: &Range<usize>,
        cols: &Range<usize>,
        values: &mut [T::Wide],
        mask: &mut [f64],
    ) {
        let stride = self.resources.modes.half_len(Half::Cols);
        let unbroken = if cols.len() == stride { values.len() } else { cols.len() };
        for (row, values) in rows.clone().zip(values.chunks_mut(unbroken)) {
            self.widen(row * stride + cols.start, values);
        }
        // NaN stays NaN.
        for [column, pattern] in &self.terms {
            for (row, values) in rows.clone().zip(values.chunks_mut(cols.len())) {
                add_scaled(values, -column[row], &pattern[cols.clone()]);
            }
        }
        for (value, mask) in values.iter_mut().zip(mask) {
            (*value, *mask) = if is_unknown(*value) { (0.0.cast(), 0.0) } else { (*value, 1.0) };
        }
    }

    #[inline(always)]
    fn widen(&self, mut offset: usize, mut out: &mut [T::Wide]) {
        let (scale, length) = (self.scale, self.runs[0].len());
        while !out.is_empty() {
            let entries = &self.runs[offset / length][offset % length..];
            let now;
            (now, out) = out.split_at_mut(entries.len().min(out.len()));
            for (value, &entry) in now.iter_mut().zip(entries) {
                *value = scale.apply(entry);
            }
            offset += now.len();
        }
    }
}
