//! All pair blocks of a tensor from one pass.
//!
//! The modes are fused into three groups P, Q and R. One pass contracts each group in turn, which
//! leaves three small *faces*: P×Q, P×R and Q×R. Every pair of modes survives in a face, so the
//! same step is repeated on the faces until only two modes are left.
//!
//! The tensor here may be a box within a larger one, given by a range of indices in each mode.

use std::ops::Range;

use hoscf_traits::{Contract, MAX_ORDER, Tile, Wide};

use super::accumulator::{aligned, bytes, skipped};
use crate::numeric::lanes::vectorised;
use crate::numeric::vector::kronecker;
use crate::source::Modes;

/// The two groups that each face keeps.
pub const FACES: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

/// Starting and ending a row of a tile costs about as much as this many entries of a face.
const ROW_COST: f64 = 3.0;

/// Faces start at multiples of this many entries, and so on cache lines.
const LINE: usize = 8;

/// Long rows of the sums start this many bytes further into a page than those of the sum before.
/// When lengths are powers of two they would otherwise share cache sets with one another and with
/// the entries, which nearly doubles the time of a pass.
const STAGGER_BYTES: usize = 11 * 64;

/// Some modes: bit m is set if mode m is among them.
#[derive(Clone, Copy)]
pub struct Group(u64);

impl Group {
    pub fn all(order: usize) -> Self {
        Self(u64::MAX >> (64 - order))
    }

    pub fn modes(self) -> impl Iterator<Item = usize> {
        let rests = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
    }

    /// The three runs of these modes with the cheapest faces, if so many `threads` are to read only
    /// `held` consecutive entries. A matrix gets an empty P.
    pub fn in_three(
        self,
        length: impl Fn(usize) -> usize,
        held: usize,
        threads: usize,
    ) -> [Self; 3] {
        // For each place to cut: the modes before it, and their fused length.
        let (mut before, mut count) = ([(0, 1); MAX_ORDER + 1], 0);
        for mode in self.modes() {
            before[count + 1] = (before[count].0 | 1 << mode, before[count].1 * length(mode));
            count += 1;
        }
        let cost = |&(i, j): &(usize, usize)| {
            let [q, r] = [before[j].1 / before[i].1, before[count].1 / before[j].1];
            let p = before[i].1.min(held.div_ceil(q * r).saturating_add(1));
            let faces = faces_cost([p, q, r].map(|len| len as f64), threads as f64);
            // Among equals, as with singleton modes, even runs keep the recursion shallow. After
            // that a small Q×R face is best, since every slab revisits it.
            (faces.round() as u128, i.max(j - i).max(count - j), q * r)
        };
        let cuts = (1..count).flat_map(|i| (i + 1..count).map(move |j| (i, j)));
        let (i, j) = cuts.min_by_key(cost).unwrap_or((0, 1));
        [before[i].0, before[j].0 ^ before[i].0, self.0 ^ before[j].0].map(Self)
    }
}

/// For one thread's box, if that has whole rows and is otherwise as square as the grid allows.
fn faces_cost([p, q, r]: [f64; 3], threads: f64) -> f64 {
    let area = (p * q / threads).max(1.0);
    let shorter = area.sqrt().min(p.min(q));
    area * (1.0 + ROW_COST) + (shorter + area / shorter) * r
}

/// One tensor contracted to three faces. Offsets are into the plan's buffer.
struct Step {
    input: usize,
    groups: [Group; 3],
    dims: [usize; 3],
    faces: [usize; 3],
}

pub struct Plan<W> {
    /// The box's indices in each mode.
    ranges: Vec<Range<usize>>,
    /// The first is the pass itself, which is left to the caller.
    steps: Vec<Step>,
    /// Each pair of modes, and the face that is its block.
    leaves: Vec<([usize; 2], usize)>,
    len: usize,
    faces: Vec<W>,
    weights: [Vec<W>; 3],
}

impl<W: Wide> Plan<W> {
    /// Allocates no face yet.
    pub fn new(ranges: Vec<Range<usize>>, groups: [Group; 3]) -> Self {
        let (steps, leaves, faces, weights) = Default::default();
        let mut plan = Self { ranges, steps, leaves, len: 0, faces, weights };
        plan.add_step(0, groups, &mut [0; MAX_ORDER]);
        plan
    }

    /// Bit n of `supplied[m]` says that block (m, n) has been planned for.
    fn add_step(&mut self, input: usize, groups: [Group; 3], supplied: &mut [u64]) {
        let dims: [usize; 3] = groups.map(|g| g.modes().map(|m| self.ranges[m].len()).product());
        let gap = if dims[2] * size_of::<W>() > STAGGER_BYTES { STAGGER_BYTES } else { 0 };
        let faces = FACES.map(|[a, b]| {
            let next = self.len + (dims[a] * dims[b]).next_multiple_of(LINE) + gap / size_of::<W>();
            std::mem::replace(&mut self.len, next)
        });
        self.steps.push(Step { input, groups, dims, faces });
        for ([a, b], at) in FACES.into_iter().zip(faces) {
            let face = Group(groups[a].0 | groups[b].0);
            if face.modes().all(|m| (face.0 & !supplied[m]) >> m == 1) {
                continue;
            }
            let mut modes = face.modes();
            if let (Some(m), Some(n), None) = (modes.next(), modes.next(), modes.next()) {
                supplied[m] |= 1 << n;
                self.leaves.push(([m, n], at));
            } else {
                self.add_step(at, face.in_three(|m| self.ranges[m].len(), usize::MAX, 1), supplied);
            }
        }
    }

    /// The lengths of P, Q and R.
    pub fn dims(&self) -> [usize; 3] {
        self.steps[0].dims
    }

    /// The entries of the box's blocks.
    pub fn blocks_len(&self) -> usize {
        self.leaves.iter().map(|&([m, n], _)| self.ranges[m].len() * self.ranges[n].len()).sum()
    }

    /// What the plan holds once it has run.
    pub fn bytes(&self) -> u64 {
        let longest = |group: usize| self.steps.iter().map(|step| step.dims[group]).max();
        let weights = (0..3).filter_map(longest).map(|len| 2 * len);
        bytes::<W>(weights.chain([self.len])) + bytes::<Step>([4 * self.steps.len() + 4])
    }

    /// Computes the box's blocks. Given the weights of P, Q and R, `pass` must add to the faces.
    pub fn run(
        &mut self,
        modes: &Modes,
        kernels: &dyn Contract<W>,
        stack: &[W],
        pass: impl FnOnce([&[W]; 3], [&mut [W]; 3]),
    ) {
        let (buffer, mut pass) = (aligned(&mut self.faces, self.len), Some(pass));
        for &Step { input, groups, dims, faces } in &self.steps {
            for (group, fused) in groups.iter().zip(&mut self.weights) {
                let factor = |m: usize| &stack[modes.part(m)][self.ranges[m].clone()];
                kronecker(group.modes().map(factor), fused);
            }
            let (earlier, later) = buffer.split_at_mut(faces[0]);
            let (pq, later) = later.split_at_mut(faces[1] - faces[0]);
            let (pr, qr) = later.split_at_mut(faces[2] - faces[1]);
            let ([p, q, r], weights) = (dims, self.weights.each_ref().map(|fused| &fused[..]));
            let mut sums = [&mut pq[..p * q], &mut pr[..p * r], &mut qr[..q * r]];
            sums.iter_mut().for_each(|sum| sum.fill(W::zero()));
            match pass.take() {
                Some(pass) => pass(weights, sums),
                None => {
                    let face = Tile::new(&earlier[input..], dims, [q * r, r]);
                    kernels.contract_tile(face, weights, sums);
                }
            }
        }
    }

    /// Adds `factor` times the box's blocks to `part`, which is the whole tensor's from `offset` on.
    pub fn add_to(&self, modes: &Modes, factor: f64, offset: usize, part: &mut [W]) {
        let faces = &self.faces[skipped(&self.faces)..];
        for &([m, n], at) in &self.leaves {
            let ((block, stride), rows, cols) =
                (modes.block(m, n), &self.ranges[m], &self.ranges[n]);
            let (corner, end) = (block + rows.start * stride + cols.start, offset + part.len());
            let first_row = offset.saturating_sub(corner) / stride;
            let last_row = rows.len().min(end.saturating_sub(corner).div_ceil(stride));
            vectorised(
                #[inline(always)]
                || {
                    for row in first_row..last_row {
                        let start = corner + row * stride;
                        let entries = &faces[at + row * cols.len()..][..cols.len()];
                        let entries = &entries[offset.saturating_sub(start).min(cols.len())..];
                        let sums = part[start.saturating_sub(offset)..].iter_mut();
                        sums.zip(entries).for_each(|(sum, &entry)| *sum += entry * factor);
                    }
                },
            );
        }
    }
}
