//! The passes that see the tensor as one nearly square matrix.

use std::ops::Range;

use hoscf_traits::{Matrix, Op, Scalar, Wide};

use super::accumulator::{Accumulator, LONGEST_SUM, aligned, bytes, converted, rescale};
use super::format::{CACHED, Format, Kernels};
use super::grid::{Grid, Span, division, shares, volume};
use super::statistics::Statistics;
use super::stored::Stored;
use crate::numeric::team::{ADDING_WORK, deserved};
use crate::numeric::vector::{add_scaled, dot};
use crate::source::{Half, Modes};

/// The largest tiles: of entries as they are stored, and of those widened for a matrix product.
const TILE: [usize; 3] = [1, 256, LONGEST_SUM];
const WIDENED_TILE: [usize; 3] = [1, 96, 256];

/// A thread has a sum of its own only for at least this many terms, which bounds their memory.
const FEWEST_TERMS: usize = 256;

pub struct Unfolded<'a, F: Format> {
    pub stored: Stored<'a, F>,
    grid: Grid<'a, F::Unit>,
    weights: Vec<F::Scalar>,
    /// The sums of the threads that do not add to the product itself.
    layers: Vec<<F::Scalar as Scalar>::Wide>,
    scratch: Vec<Scratch<F::Scalar>>,
}

/// What one thread keeps from pass to pass.
struct Scratch<T> {
    sums: Vec<T>,
    widened: Vec<T>,
}

/// One tile's part of a product, `y += op(a)·x`.
struct Term<'a, F: Format> {
    op: Op,
    a: Matrix<'a, F::Unit>,
    /// The row and column of its first entry.
    corner: [usize; 2],
    x: &'a [F::Scalar],
    y: &'a mut [F::Scalar],
    buffer: &'a mut Vec<F::Scalar>,
}

impl<'a, W: Wide, T: Scalar<Wide = W>, F: Format<Scalar = T>> Unfolded<'a, F> {
    pub fn new(stored: Stored<'a, F>) -> Self {
        let [rows, cols] = [Half::Rows, Half::Cols].map(|h| stored.resources.modes.half_len(h));
        let (weights, layers, scratch) = Default::default();
        Self { stored, grid: stored.grid([1, rows, cols]), weights, layers, scratch }
    }

    /// As [`Passes::half_product`](super::passes::Passes::half_product).
    pub fn product(&mut self, keep: Half, weights: &[W], width: usize, product: &mut [W]) {
        let (format, backend) = (self.stored.format, self.stored.resources.backend);
        let limits = if F::WIDENS && width > 1 { WIDENED_TILE } else { TILE };
        self.multiply(keep, weights, product, limits, |term, ()| {
            let Term { op, a, x, y, buffer, .. } = term;
            match width {
                1 => format.matvec(Kernels { backend, buffer }, op, a, x, y),
                _ => T::kernels(backend).matmul(op, format.scalars(a, buffer), x, width, y),
            }
        });
    }

    /// A product with one vector that also scans each tile, while it is in cache.
    pub fn scan(&mut self, keep: Half, weights: &[W], product: &mut [W]) -> Statistics {
        let (format, backend) = (self.stored.format, self.stored.resources.backend);
        let (stride, limits) =
            (self.stored.resources.modes.half_len(Half::Cols), self.cached_tile());
        let parts =
            self.multiply(keep, weights, product, limits, |term, statistics: &mut Statistics| {
                let Term { op, a, corner: [row, col], x, y, buffer } = term;
                format.matvec(Kernels { backend, buffer }, op, a, x, y);
                format.scan(statistics, a, [row * stride + col, stride], buffer);
            });
        parts.into_iter().fold(Statistics::default(), Statistics::merged)
    }

    /// As [`ReadsEntries::distance_squared`](crate::source::ReadsEntries::distance_squared).
    pub fn distance_squared(&self, terms: &[W]) -> f64 {
        let Stored { format, resources, scale, .. } = self.stored;
        let (modes, extent) = (resources.modes, &self.grid.extent);
        let sides = |term| [Half::Rows, Half::Cols].map(|half| modes.fuse(term, modes.half(half)));
        let terms: Vec<_> = terms.chunks(modes.stack_len()).map(sides).collect();
        let parts = division(extent, resources.team.share(volume(extent)), |_| 0.0);
        let mut jobs: Vec<_> = shares(extent, parts).map(|span| (span, 0.0)).collect();
        resources.team.run(&mut jobs, |(span, total)| {
            let (mut widened, mut rest) = (Vec::new(), Vec::new());
            self.grid.tiles(span, self.cached_tile(), |tile, [_, rows, cols]| {
                let (a, mut sum) = (format.scalars(tile.slab(0), &mut widened), 0.0);
                for (row, i) in rows.clone().enumerate() {
                    rest.clear();
                    rest.extend(a.row(row).iter().map(|&entry| scale.apply(entry)));
                    for [left, right] in &terms {
                        add_scaled(&mut rest, -left[i], &right[cols.clone()]);
                    }
                    sum += dot(&rest, &rest);
                }
                *total += sum;
            });
        });
        jobs.iter().map(|(_, total)| total).sum()
    }

    fn cached_tile(&self) -> [usize; 3] {
        let cols = self.grid.extent[2].len().clamp(1, LONGEST_SUM);
        [1, (CACHED / cols / 8 * 8).min(TILE[1]), cols]
    }

    /// Overwrites `product` with the sum of what `add` adds for each tile. Returns each thread's
    /// state.
    fn multiply<S: Default + Send>(
        &mut self,
        keep: Half,
        weights: &[W],
        product: &mut [W],
        limits: [usize; 3],
        add: impl Fn(Term<'_, F>, &mut S) + Sync,
    ) -> Vec<S> {
        let (resources, [before, after]) = (self.stored.resources, self.stored.factors());
        let (extent, width) = (&self.grid.extent, product.len() / resources.modes.half_len(keep));
        let (op, kept, summed) =
            if keep == Half::Rows { (Op::Plain, 1, 2) } else { (Op::Transposed, 2, 1) };
        let entries = |rows: &Range<usize>| rows.start * width..rows.end * width;
        // A shard's entries may reach only some of the rows.
        let reached = entries(&extent[kept]);
        product[..reached.start].fill(W::zero());
        product[reached.end..].fill(W::zero());
        let (product, len) = (&mut product[reached.clone()], reached.len().max(1));

        let threads = threads(volume(extent), width, resources.team.size());
        let parts = parts(extent, [kept, summed], threads);
        let layers = aligned(&mut self.layers, (parts[summed] - 1) * len);
        let mut unclaimed: Vec<_> =
            [&mut *product].into_iter().chain(layers.chunks_mut(len)).collect();
        let idle = || Scratch { sums: Vec::new(), widened: Vec::new() };
        self.scratch.resize_with(self.scratch.len().max(parts[1] * parts[2]), idle);
        let mut jobs = Vec::with_capacity(parts[1] * parts[2]);
        for (share, (span, scratch)) in shares(extent, parts).zip(&mut self.scratch).enumerate() {
            let layer = &mut unclaimed[[0, share / parts[2], share % parts[2]][summed]];
            let sums = layer.split_off_mut(..span[kept].len() * width).unwrap_or_default();
            jobs.push((span, sums, scratch, S::default()));
        }

        let weights = converted(weights, before, &mut self.weights);
        resources.team.run(&mut jobs, |(span, sums, Scratch { sums: buffer, widened }, state)| {
            sums.fill(W::zero());
            let (corner, terms) = ([span[kept].start, 0], span[summed].len());
            let mut accumulator = Accumulator { entries: sums, corner, width, terms, buffer };
            self.grid.tiles(span, limits, |tile, part| {
                let (place, corner) = ([&part[kept], &(0..width)], [part[1].start, part[2].start]);
                let (x, y) = (&weights[entries(&part[summed])], accumulator.open(place));
                add(Term { op, a: tile.slab(0), corner, x, y, buffer: widened }, state);
                accumulator.close(place);
            });
            rescale(sums, after);
        });
        let states = jobs.into_iter().map(|(.., state)| state).collect();
        resources.team.add_up(product, &layers.chunks(len).collect::<Vec<_>>());
        states
    }
}

/// How many of `threads` a product deserves. Each load of an entry serves several columns.
fn threads(entries: usize, width: usize, threads: usize) -> usize {
    deserved(entries.saturating_mul(width.div_ceil(8)), threads)
}

/// In how many parts to cut each axis.
fn parts(extent: &Span, [kept, summed]: [usize; 2], threads: usize) -> [usize; 3] {
    division(extent, threads, |parts| match parts[summed] {
        1 => 0.0,
        layers if layers > most_layers(extent[summed].len()) => f64::INFINITY,
        _ => (4 * ADDING_WORK * extent[kept].len().div_ceil(parts[kept])) as f64,
    })
}

fn most_layers(terms: usize) -> usize {
    (terms / FEWEST_TERMS).max(2)
}

/// What these passes allocate, for products of up to `width` columns.
pub fn unfolded_bytes<W: Wide>(modes: &Modes, most_threads: usize, width: usize) -> u64 {
    let [rows, cols] = [Half::Rows, Half::Cols].map(|half| modes.half_len(half));
    let (threads, longer) = (threads(modes.entries(), width, most_threads), rows.max(cols));
    let layers = |kept: usize, summed: usize| (most_layers(summed).min(threads) - 1) * kept;
    let shared = [longer, layers(rows, cols).max(layers(cols, rows))];
    let widened = modes.entries().min(WIDENED_TILE[1] * WIDENED_TILE[2]);
    let own = [longer.min(LONGEST_SUM) * width, widened, widened, 2 * cols.min(LONGEST_SUM), 64];
    bytes::<W>(shared.map(|len| len.saturating_mul(width)))
        .saturating_add(threads as u64 * bytes::<W>(own))
}
