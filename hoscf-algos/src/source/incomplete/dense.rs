//! A dense tensor whose NaN entries are unknown.

use hoscf_traits::Scalar;

use super::interface::{Incomplete, WeightedUpdate, is_unknown, set_squares, squares_of};
use super::normals::{JointUpdate, PairProducts};
use super::parts::{most_parts, parts_by_asking};
use super::tiles::Tiles;
use crate::numeric::vector::{dot, reals, reals_mut};
use crate::source::dense::{aligned, dimension_tree};
use crate::source::{FactorMatrices, Half, Magnitude, Modes, Resources, Rounding, Scale};
use crate::types::{Coverage, Error};

/// The half-products of a block may hold this share of the tensor's bytes, or this many bytes.
const PRODUCT_SHARE: usize = 10;
const PRODUCT_BYTES: usize = 1 << 22;

pub struct DenseKnown<'a, T: Scalar> {
    tiles: Tiles<'a, T>,
    known: usize,
    /// The weights of a pass, and its products: for the values, and for the mask.
    weights: (Vec<T::Wide>, Vec<f64>),
    products: (Vec<T::Wide>, Vec<f64>),
}

impl<'a, T: Scalar> DenseKnown<'a, T> {
    /// The source and the size of its known entries, or `None` if that is all of them.
    pub fn open(
        runs: &'a [&'a [T]],
        resources: Resources<'a>,
    ) -> Result<Option<(Self, Magnitude)>, Error> {
        let mut tiles = Tiles { runs, resources, scale: Scale::of(1.0), terms: Vec::new() };
        let shares = tiles.fold(|(known, peak): &mut (usize, f64), tile| {
            *known += dot(tile.mask, tile.mask) as usize;
            // The bits of sizes are ordered as they are, and integers vectorise.
            let sizes = reals(tile.values).iter().map(|part| part.abs().to_bits());
            *peak = peak.max(f64::from_bits(sizes.fold(0, u64::max)));
        });
        let (known, peak) = shares.fold((0, 0.0), |(n, peak), s| (n + s.0, s.1.max(peak)));
        if known == resources.modes.entries() {
            return Ok(None);
        } else if known == 0 {
            return Err(Error::NoData);
        } else if peak.is_infinite() {
            return Err(infinities(&tiles));
        }
        tiles.scale = Scale::of(peak);
        let (weights, products) = Default::default();
        let source = Self { tiles, known, weights, products };
        let (scale, norm) = (source.tiles.scale, source.squared_norm().sqrt());
        let (epsilon, rounding) = (T::EPSILON, Rounding { norm: 0.0, ..Rounding::UNKNOWN });
        Ok(Some((source, Magnitude { scale, norm, epsilon, rounding, nonnegative: false })))
    }

    /// What a sweep of one point allocates.
    pub fn bytes(modes: &Modes, threads: usize) -> u64 {
        point_bytes::<T>(modes) + Tiles::<T>::bytes(modes, threads)
    }

    fn squared_norm(&self) -> f64 {
        self.tiles.fold(|sum: &mut f64, tile| *sum += dot(tile.values, tile.values)).sum()
    }

    /// The parts of the graph that links the indices of the modes `m` and `n`.
    fn parts(&self, m: usize, n: usize) -> usize {
        let (modes, dims) = (self.tiles.resources.modes, self.tiles.resources.modes.dims());
        let [before, between, after] =
            [0..m, m + 1..n, n + 1..dims.len()].map(|group| modes.fused_len(group));
        parts_by_asking([dims[m], dims[n]], |i, j| {
            let slabs = (0..before).map(|slab| (slab * dims[m] + i) * between);
            let rows = slabs.flat_map(|first| first..first + between);
            let fibres = rows.map(|row| (row * dims[n] + j) * after);
            let mut offsets = fibres.flat_map(|first| first..first + after);
            offsets.any(|offset| !is_unknown(self.tiles.entry(offset)))
        })
    }
}

/// Weights and products, for the values and for the mask, and the steps within a half.
fn point_bytes<T: Scalar>(modes: &Modes) -> u64 {
    let longer = modes.half_len(Half::Rows).max(modes.half_len(Half::Cols));
    (4 * longer * (size_of::<T::Wide>() + size_of::<f64>())) as u64
}

/// Of two heights with their offsets. Ties go by offset, so that the tiling does not matter.
fn higher(a: (f64, usize), b: (f64, usize)) -> (f64, usize) {
    if b.0 > a.0 || b.0 == a.0 && b.1 < a.1 { b } else { a }
}

fn infinities<T: Scalar>(tiles: &Tiles<'_, T>) -> Error {
    let modes = tiles.resources.modes;
    let infinite =
        |entry: T| !is_unknown(entry) && entry.re().abs().max(entry.im().abs()) > f64::MAX;
    let mut offsets = (0..modes.entries()).filter(|&offset| infinite(tiles.entry(offset)));
    let first = modes.user_index(offsets.next().unwrap_or(0));
    Error::NotFinite { nans: 0, infinities: 1 + offsets.count(), first }
}

impl<T: Scalar> Incomplete<T::Wide> for DenseKnown<'_, T> {
    fn pass_cost(&self) -> usize {
        self.tiles.resources.modes.entries().saturating_mul(2)
    }

    fn point_bytes(&self) -> u64 {
        point_bytes::<T>(self.tiles.resources.modes)
    }

    fn widest_block(&self) -> usize {
        let modes = self.tiles.resources.modes;
        let room = (modes.entries() * size_of::<T>() / PRODUCT_SHARE).max(PRODUCT_BYTES);
        (2 * room / self.point_bytes() as usize).max(1)
    }

    fn density(&self) -> f64 {
        self.known as f64 / self.tiles.resources.modes.volume()
    }

    fn coverage(&self) -> Coverage {
        let modes = self.tiles.resources.modes;
        let parts = most_parts(modes.order(), |m, n| self.parts(m, n));
        Coverage { missing: (modes.entries() - self.known) as f64, parts }
    }

    /// The highest entry and the lowest, since random starts seldom find a lone large one.
    fn guesses(&mut self, count: usize) -> Vec<Vec<T::Wide>> {
        let modes = self.tiles.resources.modes;
        let shares = self.tiles.fold(|peaks: &mut [(f64, usize); 2], tile| {
            for (peak, sign) in peaks.iter_mut().zip([1.0, -1.0]) {
                let height = |entry: &T::Wide| sign * (entry.re() + entry.im());
                if !tile.values.iter().fold(false, |any, x| any | (height(x) > peak.0)) {
                    continue;
                }
                let stride = modes.half_len(Half::Cols);
                let rows = tile.rows.clone().map(|row| row * stride);
                let offsets = rows.flat_map(|row| row + tile.cols.start..row + tile.cols.end);
                *peak = tile.values.iter().map(height).zip(offsets).fold(*peak, higher);
            }
        });
        let peaks = shares.fold([(0.0, 0); 2], |all, one| [0, 1].map(|k| higher(all[k], one[k])));
        let peaks = peaks.into_iter().filter(|peak| peak.0 > 0.0).take(count);
        peaks.map(|(_, offset)| modes.basis_factors(modes.unravel(offset))).collect()
    }

    /// Two passes, one for each half of the modes.
    fn sweep(
        &mut self,
        matrices: &mut FactorMatrices<T::Wide>,
        update: &mut WeightedUpdate<'_, T::Wide>,
    ) {
        let (resources, modes) = (self.tiles.resources, self.tiles.resources.modes);
        let (mut squares, width) = (squares_of(matrices, modes.stack_len()), matrices.width());
        let first = if modes.is_reversed() { Half::Cols } else { Half::Rows };
        for half in [first, first.other()] {
            let (group, summed) = (modes.half(half), modes.half(half.other()));
            let weights = (
                dimension_tree::khatri_rao(modes, summed.clone(), matrices, &mut self.weights.0),
                dimension_tree::khatri_rao(modes, summed, &squares, &mut self.weights.1),
            );
            let values = aligned(&mut self.products.0, modes.half_len(half) * width);
            let mask = aligned(&mut self.products.1, modes.half_len(half) * width);
            self.tiles.contract(half, weights, (values, mask));

            for mode in modes.in_user_order().into_iter().filter(|mode| group.contains(mode)) {
                let mut gradient = vec![0.0.cast(); modes.dims()[mode] * width];
                let mut weights = vec![0.0; gradient.len()];
                dimension_tree::mttkrp(
                    resources,
                    group.clone(),
                    values,
                    mode,
                    matrices,
                    &mut gradient,
                );
                dimension_tree::mttkrp(
                    resources,
                    group.clone(),
                    mask,
                    mode,
                    &squares,
                    &mut weights,
                );
                update(mode, &gradient, Some(&weights), matrices);
                set_squares(squares.rows_mut(modes.part(mode)), matrices.rows(modes.part(mode)));
            }
        }
    }

    /// Two passes. Their buffers are not kept, so that only one is long at a time.
    fn sweep_jointly(
        &mut self,
        factors: &mut FactorMatrices<T::Wide>,
        rank: usize,
        update: &mut JointUpdate<'_, T::Wide>,
    ) {
        let (resources, modes) = (self.tiles.resources, self.tiles.resources.modes);
        let mut pairs = PairProducts::new(modes, factors, rank);
        let zeros = |rows: usize, of: &FactorMatrices<T::Wide>| vec![0.0.cast(); rows * of.width()];
        let first = if modes.is_reversed() { Half::Cols } else { Half::Rows };
        for half in [first, first.other()] {
            let (group, summed) = (modes.half(half), modes.half(half.other()));
            let [mut values, mut mask] =
                [factors, &pairs.matrices].map(|of| zeros(modes.half_len(half), of));
            let buffers = &mut (Vec::new(), Vec::new());
            let weights =
                dimension_tree::khatri_rao(modes, summed.clone(), factors, &mut buffers.0);
            let products =
                dimension_tree::khatri_rao(modes, summed, &pairs.matrices, &mut buffers.1);
            // The mask is real, so it takes complex columns as twice as many real ones.
            self.tiles.contract(
                half,
                (weights, reals(products)),
                (&mut values, reals_mut(&mut mask)),
            );

            for mode in modes.in_user_order().into_iter().filter(|mode| group.contains(mode)) {
                let [mut sums, normals] =
                    [(&values, &*factors), (&mask, &pairs.matrices)].map(|(reduced, of)| {
                        let mut sums = zeros(modes.dims()[mode], of);
                        dimension_tree::mttkrp(
                            resources,
                            group.clone(),
                            reduced,
                            mode,
                            of,
                            &mut sums,
                        );
                        sums
                    });
                update(mode, &mut sums, pairs.normals(&normals), factors);
                pairs.renew(modes, mode, factors);
            }
        }
    }

    fn distance_squared(&mut self, terms: &[T::Wide]) -> f64 {
        let (modes, kept) = (self.tiles.resources.modes, self.tiles.terms.len());
        let sides = |term| [Half::Rows, Half::Cols].map(|half| modes.fuse(term, modes.half(half)));
        self.tiles.terms.extend(terms.chunks(modes.stack_len()).map(sides));
        let squares = self.squared_norm();
        self.tiles.terms.truncate(kept);
        squares
    }

    fn subtract(&mut self, term: &[T::Wide]) -> f64 {
        let modes = self.tiles.resources.modes;
        let sides = [Half::Rows, Half::Cols].map(|half| modes.fuse(term, modes.half(half)));
        self.tiles.terms.push(sides);
        self.squared_norm()
    }
}
