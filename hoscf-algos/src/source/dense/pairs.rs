//! The pass that builds J.
//!
//! Each thread takes a box of the grid and finds that box's own pair blocks, so the faces, and the
//! recursion on them, are divided along with the entries. Only blocks are added up across threads.

use std::array::from_fn;

use hoscf_traits::{Scalar, Wide};

use super::accumulator::{Accumulator, LONGEST_SUM, bytes, converted, is_double};
use super::format::{CACHED, Format, Kernels};
use super::grid::{Grid, Span, division, shares, volume};
use super::plan::{FACES, Group};
use super::stored::Stored;
use super::subtensor::{Axis, Subtensor, cover};
use crate::numeric::team::{ADDING_WORK, cut, deserved};
use crate::source::Modes;

/// The largest tiles, in single and in double precision.
const TILES: [[usize; 3]; 2] = [[256, 256, LONGEST_SUM], [256, 1024, LONGEST_SUM]];

/// Clearing, filling and reading an entry of a face costs about this many entries of a pass.
const FACE_COST: f64 = 5.0;

/// The parts of an axis that are looked at to judge a division.
const SAMPLED_PARTS: usize = 32;

pub struct Pairs<'a, F: Format> {
    grid: Grid<'a, F::Unit>,
    axes: [Axis<'a>; 3],
    shares: Vec<Share<F::Scalar>>,
    /// The entries in all the shares' blocks, once they are planned.
    summands: Option<usize>,
}

/// What one thread reads, and keeps from pass to pass.
struct Share<T: Scalar> {
    span: Span,
    /// Planned by that thread.
    subtensors: Vec<Subtensor<T::Wide>>,
    /// Its part of the whole tensor's blocks, if [`keeps_full_blocks`].
    blocks: Vec<T::Wide>,
    weights: [Vec<T>; 3],
    sums: [Vec<T>; 3],
    widened: Vec<T>,
}

impl<'a, F: Format> Pairs<'a, F> {
    pub fn new(stored: Stored<'a, F>) -> Self {
        let axes = axes(stored.resources.modes, stored.len(), stored.resources.team.size());
        let grid = stored.grid(axes.map(Axis::len));
        let parts = parts(axes, &grid.extent, stored.resources.team.size());
        let share = |span| {
            let (subtensors, blocks, weights, sums, widened) = Default::default();
            Share { span, subtensors, blocks, weights, sums, widened }
        };
        let shares =
            shares(&grid.extent, parts).filter(|span| volume(span) > 0).map(share).collect();
        Self { grid, axes, shares, summands: None }
    }

    pub fn run<W>(&mut self, stored: Stored<'a, F>, stack: &[W], blocks: &mut [W])
    where
        W: Wide,
        F::Scalar: Scalar<Wide = W>,
    {
        let (modes, team) = (stored.resources.modes, stored.resources.team);
        let [_, after] = stored.factors();
        let in_full = keeps_full_blocks(modes, volume(&self.grid.extent), self.shares.len());
        team.run(&mut self.shares, |share| {
            if share.subtensors.is_empty() {
                share.subtensors = cover(self.axes, share.span.clone());
            }
            share.mttkrp(stored, &self.grid, stack);
            if in_full {
                share.blocks.clear();
                share.blocks.resize(blocks.len(), W::zero());
                for subtensor in &share.subtensors {
                    subtensor.plan.add_to(modes, after, 0, &mut share.blocks);
                }
            }
        });
        if in_full {
            blocks.fill(W::zero());
            return team.add_up(blocks, &Vec::from_iter(self.shares.iter().map(|s| &s.blocks)));
        }
        let plans = || {
            self.shares.iter().flat_map(|share| &share.subtensors).map(|subtensor| &subtensor.plan)
        };
        let count = || plans().map(|plan| plan.blocks_len()).sum();
        let work = blocks.len() + *self.summands.get_or_insert_with(count);
        team.in_parts(blocks, ADDING_WORK * work, |offset, blocks| {
            for (part, offset) in blocks.chunks_mut(CACHED).zip((offset..).step_by(CACHED)) {
                part.fill(W::zero());
                plans().for_each(|plan| plan.add_to(modes, after, offset, part));
            }
        });
    }
}

impl<T: Scalar> Share<T> {
    fn mttkrp<F>(&mut self, stored: Stored<'_, F>, grid: &Grid<'_, F::Unit>, stack: &[T::Wide])
    where
        F: Format<Scalar = T>,
    {
        let (modes, backend) = (stored.resources.modes, stored.resources.backend);
        let ([before, _], limits) = (stored.factors(), TILES[usize::from(is_double::<T>())]);
        for Subtensor { span, corner, plan } in &mut self.subtensors {
            let dims = plan.dims();
            plan.run(modes, T::Wide::kernels(backend), stack, |weights, [pq, pr, qr]| {
                let [p, q, r] = &mut self.weights;
                let weights =
                    [(0, p), (1, q), (2, r)].map(|(g, to)| converted(weights[g], before, to));
                let [to_pq, to_pr, to_qr] = &mut self.sums;
                let faces =
                    [(pq, to_pq, [0, 1, 2]), (pr, to_pr, [0, 2, 1]), (qr, to_qr, [1, 2, 0])];
                let mut faces = faces.map(|(entries, buffer, [a, b, summed])| {
                    let (corner, terms) = ([corner[a], corner[b]], span[summed].len());
                    Accumulator { entries, corner, width: dims[b], terms, buffer }
                });
                grid.tiles(span, limits, |tile, part| {
                    let weights =
                        from_fn(|g| &weights[g][part[g].start - corner[g]..][..part[g].len()]);
                    let places = FACES.map(|face| face.map(|axis| &part[axis]));
                    let [pq, pr, qr] = &mut faces;
                    let sums = [pq.open(places[0]), pr.open(places[1]), qr.open(places[2])];
                    let kernels = Kernels { backend, buffer: &mut self.widened };
                    stored.format.contract_tile(kernels, tile, weights, sums);
                    faces.iter_mut().zip(places).for_each(|(face, place)| face.close(place));
                });
            });
        }
    }
}

/// Whether each thread lays its small blocks out in full, while they are in its cache. Collecting
/// them from many plans afterwards would miss the cache for each.
fn keeps_full_blocks(modes: &Modes, entries: usize, threads: usize) -> bool {
    threads > 1 && modes.blocks_len() <= entries / threads / 64
}

/// The grid for `held` consecutive entries. A shard's has a shorter Q and R than the whole tensor's
/// would, so that its faces shrink with it.
fn axes(modes: &Modes, held: usize, threads: usize) -> [Axis<'_>; 3] {
    let (all, threads) = (Group::all(modes.order()), deserved(held, threads));
    let groups = all.in_three(|mode| modes.dims()[mode], held, threads);
    groups.map(|group| Axis { modes, group })
}

/// In how many parts to cut each axis.
fn parts(axes: [Axis<'_>; 3], extent: &Span, threads: usize) -> [usize; 3] {
    let threads = deserved(volume(extent), threads);
    if threads < 2 {
        return [1; 3];
    }
    // For each axis and number of parts: the most padded length of a part, and the most pieces.
    let worst: [Vec<[usize; 2]>; 3] = from_fn(|a| {
        let cut_in = |parts: usize| {
            (0..parts.min(SAMPLED_PARTS)).fold([0, 0], |[longest, most], part| {
                let pieces = axes[a].pieces(cut(&extent[a], part, parts));
                let padded = pieces.clone().map(|piece| axes[a].hull(&piece).len()).sum();
                [longest.max(padded), most.max(pieces.count())]
            })
        };
        (1..=threads.min(extent[a].len())).map(cut_in).collect()
    });
    division(extent, threads, |parts| {
        let [[p, in_p], [q, in_q], [r, in_r]] =
            from_fn(|a| worst[a][parts[a] - 1].map(|n| n as f64));
        FACE_COST * (p * q * in_r + p * r * in_q + q * r * in_p)
    })
}

/// What this pass allocates for a whole tensor.
pub fn pairs_bytes<W: Wide>(modes: &Modes, threads: usize) -> u64 {
    let axes = axes(modes, modes.entries(), threads);
    let extent = axes.map(|axis| 0..axis.len());
    let parts = parts(axes, &extent, threads);
    let in_full = keeps_full_blocks(modes, modes.entries(), parts.iter().product());
    let blocks = if in_full { modes.blocks_len().max(4) } else { 0 };
    let share = |span: Span| {
        let subtensors = cover::<W>(axes, span.clone());
        let weights = (0..3)
            .filter_map(|g| subtensors.iter().map(|subtensor| subtensor.plan.dims()[g]).max());
        let tile: [usize; 3] = from_fn(|axis| span[axis].len().min(TILES[1][axis]));
        let sums = FACES.map(|[a, b]| tile[a] * tile[b]);
        let widened = volume(&span).min(2 * CACHED + LONGEST_SUM);
        let buffers = bytes::<W>(weights.chain(sums).chain([widened, blocks]));
        let lists = bytes::<Subtensor<W>>([2 * subtensors.len() + 2])
            + bytes::<[usize; 16]>([modes.order()]);
        subtensors
            .iter()
            .map(|subtensor| subtensor.plan.bytes())
            .fold(buffers + lists, u64::saturating_add)
    };
    shares(&extent, parts).map(share).fold(0, u64::saturating_add)
}

#[test]
fn a_rank_s_faces_shrink_with_its_shard() {
    for (length, most_bytes) in [(16, 150_000), (72, 150_000_000)] {
        let modes = Modes::new(&[length; 6], hoscf_traits::Layout::C);
        let held = modes.entries() / 256;
        let axes = axes(&modes, held, 1);
        let [_, rows, cols] = axes.map(Axis::len);
        for first in (0..256).map(|rank| rank * held) {
            let slabs = first / (rows * cols)..(first + held).div_ceil(rows * cols);
            let subtensors = cover::<f64>(axes, [slabs, 0..rows, 0..cols]);
            let bytes: u64 = subtensors.iter().map(|subtensor| subtensor.plan.bytes()).sum();
            assert!(bytes < most_bytes, "{bytes} bytes from entry {first} of {length}⁶");
        }
    }
}
