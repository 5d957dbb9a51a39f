//! The fused kernel: up to three partial contractions of a tile from one read of each entry.

#![allow(unsafe_code)]

use std::array::from_fn;

use bytemuck::Zeroable;
use hoscf_traits::Tile;
use pulp::{Arch, Simd, WithSimd};

use crate::lanes::Lanes;

/// Slabs read side by side. They keep several memory requests in flight, and share each update of
/// the Q×R sum.
const STREAMS: usize = 4;

/// How far ahead of each stream to prefetch.
const PREFETCH_BYTES: usize = 1024;

/// Rows are taken in bands of this size, so that their part of the Q×R sum stays in cache while
/// every slab goes by.
const BAND_BYTES: usize = 64 << 10;

/// The sums of `Contract::contract_tile`. Those whose flag is off are not computed, and their
/// slices and weights are never touched.
pub(crate) struct Kernel<'a, T, const PQ: bool, const PR: bool, const QR: bool> {
    pub tile: Tile<'a, T>,
    pub weights: [&'a [T]; 3],
    pub sums: [&'a mut [T]; 3],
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

    #[inline(always)]
    fn tile<S: Simd>(mut self, simd: S) {
        let [slabs, rows, cols] = self.tile.dims();
        // The last register of a row ends with the row, so it overlaps the one before. These
        // weights silence the lanes that were already counted.
        let mut fresh = T::Vector::<S>::zeroed();
        let lanes: &mut [T] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut fresh));
        let overlap = lanes.len() - cols % lanes.len();
        for (lane, weight) in lanes.iter_mut().enumerate() {
            *weight = if lane < overlap { T::zero() } else { T::one() };
        }

        let band = (BAND_BYTES / size_of::<T>() / cols).max(1);
        let apart = slabs / STREAMS;
        let mut first = 0;
        while first < rows {
            let band = first..rows.min(first + band);
            for i in 0..apart {
                for j in band.clone() {
                    self.rows::<S, STREAMS>(simd, from_fn(|s| i + s * apart), j, fresh);
                }
            }
            for i in apart * STREAMS..slabs {
                for j in band.clone() {
                    self.rows(simd, [i], j, fresh);
                }
            }
            first = band.end;
        }
    }

    /// Row `j` of each of `slabs`.
    #[inline(always)]
    fn rows<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        slabs: [usize; N],
        j: usize,
        fresh: T::Vector<S>,
    ) {
        let ([_, rows, cols], [slab_stride, row_stride]) = (self.tile.dims(), self.tile.strides());
        let ([p, q, r], [pq, pr, qr]) = (self.weights, &mut self.sums);
        let (lanes, zero) = (T::lanes::<S>(), T::Vector::<S>::zeroed());

        let entries = self.tile.entries().as_ptr().wrapping_add(j * row_stride);
        let (pr, qr) = (pr.as_mut_ptr(), qr.as_mut_ptr().wrapping_add(j * cols));
        let q = if PR { q[j].splat(simd) } else { zero };
        let mut p_lanes = [zero; N];
        if QR {
            for s in 0..N {
                p_lanes[s] = p[slabs[s]].splat(simd);
            }
        }
        let mut dots = [zero; N];

        // A macro, since a closure would not inherit the caller's instruction set.
        macro_rules! register {
            ($k:expr, |$entry:ident| $filter:expr) => {
                // SAFETY: k + lanes ≤ cols, so each access lies within one row. `Tile` vouches for
                // the rows of entries, and `with_simd` has checked the other slices' lengths.
                unsafe {
                    let k = $k;
                    let r = if PQ { load::<T, S>(r.as_ptr().add(k)) } else { zero };
                    let mut across = if QR { load::<T, S>(qr.add(k)) } else { zero };
                    for s in 0..N {
                        let at = entries.add(slabs[s] * slab_stride + k);
                        prefetch(at.wrapping_byte_add(PREFETCH_BYTES));
                        let $entry = load::<T, S>(at);
                        let entry = $filter;
                        if PQ {
                            dots[s] = T::mul_add(simd, entry, r, dots[s]);
                        }
                        if PR {
                            let sum = pr.add(slabs[s] * cols + k);
                            store::<T, S>(sum, T::mul_add(simd, entry, q, load::<T, S>(sum)));
                        }
                        if QR {
                            across = T::mul_add(simd, entry, p_lanes[s], across);
                        }
                    }
                    if QR {
                        store::<T, S>(qr.add(k), across);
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
        if PQ {
            for s in 0..N {
                pq[slabs[s] * rows + j] += T::total(simd, dots[s]);
            }
        }
    }
}

impl<T: Lanes, const PQ: bool, const PR: bool, const QR: bool> WithSimd
    for Kernel<'_, T, PQ, PR, QR>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let [slabs, rows, cols] = self.tile.dims();
        assert!(!PQ || self.weights[2].len() == cols, "r has the wrong length");
        assert!(!PR || self.sums[1].len() == slabs * cols, "the P×R sum has the wrong length");
        assert!(!QR || self.sums[2].len() == rows * cols, "the Q×R sum has the wrong length");
        if cols >= T::lanes::<S>() { self.tile(simd) } else { narrow(self) }
    }
}

/// Rows shorter than a register go one entry at a time.
#[inline(never)]
fn narrow<T: Lanes, const PQ: bool, const PR: bool, const QR: bool>(
    kernel: Kernel<'_, T, PQ, PR, QR>,
) {
    kernel.tile(pulp::Scalar::new());
}

/// # Safety
/// A whole register of entries must be readable at `from`.
#[inline(always)]
unsafe fn load<T: Lanes, S: Simd>(from: *const T) -> T::Vector<S> {
    // SAFETY: the caller's promise; any bits are a valid vector.
    unsafe { from.cast::<T::Vector<S>>().read_unaligned() }
}

/// # Safety
/// A whole register of entries must be writable at `to`.
#[inline(always)]
unsafe fn store<T: Lanes, S: Simd>(to: *mut T, vector: T::Vector<S>) {
    // SAFETY: the caller's promise.
    unsafe { to.cast::<T::Vector<S>>().write_unaligned(vector) }
}

#[inline(always)]
fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint, which never faults, and every x86-64 processor has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
