//! The fused kernel: up to three partial contractions of a tile from one read of each entry.

#![allow(unsafe_code)]

use std::array::from_fn;
use std::ops::Range;

use bytemuck::Zeroable;
use hoscf_traits::Tile;
use pulp::{Arch, Simd, WithSimd};

use crate::lanes::{Lanes, Vector, fresh_lanes, load, prefetch, store};
use crate::stored::Stored;

/// How far ahead of each stream to prefetch, at least.
const PREFETCH_BYTES: usize = 2048;

/// Rows are taken in bands of this size, so that their part of the Q×R sum stays in cache while
/// every slab goes by.
const BAND_BYTES: usize = 256 << 10;

/// The sums of `Contract::contract_tile`. Those whose flag is off are not computed, and their
/// slices and weights are never touched.
pub(crate) struct Kernel<'a, E: Stored, const PQ: bool, const PR: bool, const QR: bool> {
    pub tile: Tile<'a, E>,
    pub weights: [&'a [E::Sum]; 3],
    pub sums: [&'a mut [E::Sum]; 3],
}

impl<T: Lanes, const PQ: bool, const PR: bool, const QR: bool> Kernel<'_, T, PQ, PR, QR> {
    /// Runs on the widest registers of `arch` that a row can fill.
    pub fn run(self, arch: Arch) {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Arch::V4(simd) = arch
            && self.tile.dims()[2] < T::lanes::<pulp::x86::V4>()
        {
            return Arch::V3(*simd).dispatch(self);
        }
        arch.dispatch(self);
    }
}

impl<T: Lanes, E: Stored<Sum = T>, const PQ: bool, const PR: bool, const QR: bool>
    Kernel<'_, E, PQ, PR, QR>
{
    /// Slabs that are read side by side share each update of the Q×R sum, and rows share each of
    /// the P×R sum. More than four streams in all would evict one another from the first cache when
    /// the strides are powers of two.
    #[inline(always)]
    fn tile<S: Simd>(self, simd: S) {
        if PR { self.blocks::<S, 2, 2>(simd) } else { self.blocks::<S, 4, 1>(simd) }
    }

    #[inline(always)]
    fn blocks<S: Simd, const SLABS: usize, const ROWS: usize>(mut self, simd: S) {
        let ([slabs, rows, cols], [slab_stride, row_stride]) =
            (self.tile.dims(), self.tile.strides());
        // The last register of a row ends with the row, so it overlaps the one before. These
        // weights silence the lanes that were already counted.
        let fresh = fresh_lanes::<T, S>(T::lanes::<S>() - cols % T::lanes::<S>());
        // Whole rows ahead, since rows need not adjoin.
        let (row_bytes, step) = (cols * size_of::<T>(), if PR { row_stride } else { slab_stride });
        let ahead = match row_bytes <= BAND_BYTES / 4 {
            true => step * PREFETCH_BYTES.div_ceil(row_bytes),
            false => PREFETCH_BYTES / size_of::<T>(),
        };

        let (band, apart) = ((BAND_BYTES / row_bytes / ROWS).max(1) * ROWS, slabs / SLABS);
        for first in (0..rows).step_by(band) {
            let band = first..rows.min(first + band);
            for i in 0..apart {
                let slabs = from_fn(|s| i + s * apart);
                self.band::<S, SLABS, ROWS>(simd, slabs, band.clone(), fresh, ahead);
            }
            for i in apart * SLABS..slabs {
                self.band::<S, 1, ROWS>(simd, [i], band.clone(), fresh, ahead);
            }
        }
    }

    /// Rows that are read side by side lie far apart, so that each is part of a stream of its own.
    /// Neighbours would share pages, in which the processor then sees no stream to prefetch.
    #[inline(always)]
    fn band<S: Simd, const SLABS: usize, const ROWS: usize>(
        &mut self,
        simd: S,
        slabs: [usize; SLABS],
        rows: Range<usize>,
        fresh: Vector<T, S>,
        ahead: usize,
    ) {
        let apart = rows.len() / ROWS;
        for j in rows.start..rows.start + apart {
            self.block::<S, SLABS, ROWS>(simd, slabs, from_fn(|t| j + t * apart), fresh, ahead);
        }
        for j in rows.start + apart * ROWS..rows.end {
            self.block::<S, SLABS, 1>(simd, slabs, [j], fresh, ahead);
        }
    }

    /// The rows `js` of each of `slabs`.
    #[inline(always)]
    fn block<S: Simd, const SLABS: usize, const ROWS: usize>(
        &mut self,
        simd: S,
        slabs: [usize; SLABS],
        js: [usize; ROWS],
        fresh: Vector<T, S>,
        ahead: usize,
    ) {
        let ([_, rows, cols], [slab_stride, row_stride]) = (self.tile.dims(), self.tile.strides());
        let ([p, q, r], [pq, pr, qr]) = (self.weights, &mut self.sums);
        let (lanes, zero) = (T::lanes::<S>(), Vector::<T, S>::zeroed());

        let entries = self.tile.entries().as_ptr();
        let (pr, qr) = (pr.as_mut_ptr(), qr.as_mut_ptr());
        let (mut p_lanes, mut q_lanes) = ([zero; SLABS], [zero; ROWS]);
        for s in (0..SLABS).filter(|_| QR) {
            p_lanes[s] = p[slabs[s]].splat(simd);
        }
        for t in (0..ROWS).filter(|_| PR) {
            q_lanes[t] = q[js[t]].splat(simd);
        }
        let mut dots = [[zero; ROWS]; SLABS];

        // A macro, since a closure would not inherit the caller's instruction set.
        macro_rules! register {
            ($k:expr, |$entry:ident| $filter:expr) => {
                // SAFETY: k + lanes ≤ cols, so each access lies within one row. `Tile` vouches for
                // the rows of entries, and `with_simd` has checked the other slices' lengths.
                unsafe {
                    let k = $k;
                    let r = if PQ { load::<T, S>(r.as_ptr().add(k)) } else { zero };
                    let mut across = [zero; ROWS];
                    for t in (0..ROWS).filter(|_| QR) {
                        across[t] = load::<T, S>(qr.add(js[t] * cols + k));
                    }
                    for s in 0..SLABS {
                        let sum = pr.wrapping_add(slabs[s] * cols + k);
                        let mut down = if PR { load::<T, S>(sum) } else { zero };
                        for t in 0..ROWS {
                            let at = entries.add(slabs[s] * slab_stride + js[t] * row_stride + k);
                            // Narrow entries are read slowly enough for the processor's own.
                            if size_of::<E>() == size_of::<T>() {
                                prefetch(at.wrapping_add(ahead));
                            }
                            let $entry = E::load::<S>(at);
                            let entry = $filter;
                            // The compiler drops the sums that are not stored.
                            dots[s][t] = T::mul_add(simd, entry, r, dots[s][t]);
                            down = T::mul_add(simd, entry, q_lanes[t], down);
                            across[t] = T::mul_add(simd, entry, p_lanes[s], across[t]);
                        }
                        if PR {
                            store::<T, S>(sum, down);
                        }
                    }
                    for t in (0..ROWS).filter(|_| QR) {
                        store::<T, S>(qr.add(js[t] * cols + k), across[t]);
                    }
                }
            };
        }
        for register in 0..cols / lanes {
            register!(register * lanes, |entry| entry);
        }
        if cols % lanes != 0 {
            register!(cols - lanes, |entry| T::mul_add(simd, entry, fresh, zero));
        }
        for s in (0..SLABS).filter(|_| PQ) {
            for t in 0..ROWS {
                pq[slabs[s] * rows + js[t]] += T::total(simd, dots[s][t]);
            }
        }
    }
}

impl<E: Stored, const PQ: bool, const PR: bool, const QR: bool> WithSimd
    for Kernel<'_, E, PQ, PR, QR>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let [slabs, rows, cols] = self.tile.dims();
        assert!(!PQ || self.weights[2].len() == cols, "r has the wrong length");
        assert!(!PR || self.sums[1].len() == slabs * cols, "the P×R sum has the wrong length");
        assert!(!QR || self.sums[2].len() == rows * cols, "the Q×R sum has the wrong length");
        let fills_a_register = !S::IS_SCALAR && cols >= E::Sum::lanes::<S>();
        if fills_a_register { self.tile(simd) } else { short_rows(self) }
    }
}

/// Rows shorter than a register go one entry at a time, as all do without vector registers.
#[inline(never)]
fn short_rows<E: Stored, const PQ: bool, const PR: bool, const QR: bool>(
    kernel: Kernel<'_, E, PQ, PR, QR>,
) {
    kernel.tile(pulp::Scalar::new());
}
