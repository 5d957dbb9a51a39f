//! The entries seen as a P×Q×R grid, which is divided among threads and handed out in tiles.
//!
//! The division depends only on the shape and the number of threads, and partial sums are added in
//! a fixed order, so one thread count always gives the same bits.

use std::array::from_fn;
use std::ops::Range;

use hoscf_traits::Tile;

use crate::numeric::team::{cut, pieces};

/// Consecutive entries, from entry number `offset` in storage order.
#[derive(Clone, Copy)]
pub struct Run<'a, T> {
    pub offset: usize,
    pub entries: &'a [T],
}

/// Starting and ending a row, and jumping to another place in memory, in entries read.
const ROW_COST: f64 = 12.0;
const JUMP_COST: f64 = 64.0;

/// A range of each axis.
pub type Span = [Range<usize>; 3];

/// A box of the grid whose entries lie in one run.
struct Brick<'a, U> {
    units: &'a [U],
    span: Span,
}

pub struct Grid<'a, U> {
    dims: [usize; 3],
    /// The units of storage in one entry.
    units: usize,
    bricks: Vec<Brick<'a, U>>,
    /// The smallest box around the bricks: less than the grid only in a shard.
    pub extent: Span,
}

impl<'a, U> Grid<'a, U> {
    /// Covers each run with at most five bricks: whole slabs, between parts of slabs and of rows.
    pub fn new(runs: &[Run<'a, U>], units: usize, dims: [usize; 3]) -> Self {
        let [_, rows, cols] = dims;
        let mut bricks = Vec::new();
        for run in runs {
            let (mut offset, mut entries) = (run.offset, run.entries);
            while !entries.is_empty() {
                let corner = [offset / (rows * cols), offset / cols % rows, offset % cols];
                let size = match (corner, entries.len() / units) {
                    ([_, _, k], left) if k > 0 || left < cols => [1, 1, left.min(cols - k)],
                    ([_, j, _], left) if j > 0 || left < rows * cols => {
                        [1, (left / cols).min(rows - j), cols]
                    }
                    (_, left) => [left / (rows * cols), rows, cols],
                };
                let count: usize = size.iter().product();
                let (taken, rest) = entries.split_at(count * units);
                let span = from_fn(|axis| corner[axis]..corner[axis] + size[axis]);
                bricks.push(Brick { units: taken, span });
                (offset, entries) = (offset + count, rest);
            }
        }
        let extent = from_fn(|axis| {
            let ranges = bricks.iter().map(|brick| brick.span[axis].clone());
            ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
        });
        Self { dims, units, bricks, extent }
    }

    /// Visits the entries within `span`, in tiles no larger than `limits`.
    pub fn tiles(
        &self,
        span: &Span,
        limits: [usize; 3],
        mut visit: impl FnMut(Tile<'a, U>, &Span),
    ) {
        let strides = [self.dims[1] * self.dims[2], self.dims[2], 1].map(|s| s * self.units);
        for brick in &self.bricks {
            let along = |axis: usize| {
                let (ours, theirs) = (&span[axis], &brick.span[axis]);
                pieces(ours.start.max(theirs.start)..ours.end.min(theirs.end), limits[axis])
            };
            for slabs in along(0) {
                for rows in along(1) {
                    for cols in along(2) {
                        let dims = [slabs.len(), rows.len(), cols.len() * self.units];
                        let part = [slabs.clone(), rows.clone(), cols];
                        let skip = |a: usize| (part[a].start - brick.span[a].start) * strides[a];
                        let units = &brick.units[(0..3).map(skip).sum()..];
                        visit(Tile::new(units, dims, [strides[0], strides[1]]), &part);
                    }
                }
            }
        }
    }
}

pub fn volume(span: &Span) -> usize {
    span.iter().map(Range::len).product()
}

/// In how many parts to cut each axis of `extent`, for at most `threads` boxes, so that the slowest
/// ends soonest. Given such counts, `overhead` is what a box costs beyond reading its entries.
pub fn division(extent: &Span, threads: usize, overhead: impl Fn([usize; 3]) -> f64) -> [usize; 3] {
    if threads < 2 {
        return [1; 3];
    }
    let time = |parts: [usize; 3]| {
        let [p, q, r] = from_fn(|axis| extent[axis].len().div_ceil(parts[axis]) as f64);
        let jumps = match parts {
            [_, 1, 1] => 1.0,
            [_, _, 1] => p,
            _ => p * q,
        };
        p * q * (r + ROW_COST) + JUMP_COST * jumps + overhead(parts)
    };
    let mut best = (f64::INFINITY, [1; 3]);
    for slabs in 1..=threads.min(extent[0].len()) {
        for rows in 1..=(threads / slabs).min(extent[1].len()) {
            for cols in 1..=(threads / slabs / rows).min(extent[2].len()) {
                let time = time([slabs, rows, cols]);
                if time < best.0 {
                    best = (time, [slabs, rows, cols]);
                }
            }
        }
    }
    best.1
}

/// The boxes of a division, in storage order.
pub fn shares(extent: &Span, parts: [usize; 3]) -> impl Iterator<Item = Span> {
    (0..parts.iter().product()).map(move |share: usize| {
        let index = [share / (parts[1] * parts[2]), share / parts[2] % parts[1], share % parts[2]];
        from_fn(|axis| cut(&extent[axis], index[axis], parts[axis]))
    })
}
