//! Where kernels add their sums, and how those reach double precision.

use std::ops::Range;

use hoscf_traits::{Scalar, Wide};

use crate::numeric::lanes::vectorised;

/// The most terms that a kernel adds to one sum, so that rounding stays small.
pub const LONGEST_SUM: usize = 2048;

pub fn is_double<T: Scalar>() -> bool {
    T::EPSILON == f64::EPSILON
}

/// `len` entries of `buffer`, from the start of a cache line. New ones are zero.
pub fn aligned<T: Scalar>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    let padded = len + 64 / size_of::<T>();
    if buffer.len() < padded {
        // The old one goes first, and the new is no longer than asked, as `bytes` counts on.
        *buffer = Vec::new();
        *buffer = vec![T::zero(); padded];
    }
    let skipped = skipped(buffer);
    &mut buffer[skipped..][..len]
}

/// Where [`aligned`] starts.
pub fn skipped<T>(buffer: &[T]) -> usize {
    buffer.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>()
}

/// The memory of buffers of these lengths.
pub fn bytes<W>(lengths: impl IntoIterator<Item = usize>) -> u64 {
    let each = |len: usize| (len as u64).saturating_mul(size_of::<W>() as u64).saturating_add(64);
    lengths.into_iter().map(each).fold(0, u64::saturating_add)
}

/// `weights` times `factor`, in the precision of `T`.
pub fn converted<'a, T: Scalar>(
    weights: &'a [T::Wide],
    factor: f64,
    buffer: &'a mut Vec<T>,
) -> &'a [T] {
    if is_double::<T>() && factor == 1.0 {
        return bytemuck::cast_slice(weights);
    }
    let copy = aligned(buffer, weights.len());
    vectorised(
        #[inline(always)]
        || copy.iter_mut().zip(weights).for_each(|(copy, &w)| *copy = (w * factor).cast()),
    );
    copy
}

pub fn rescale<W: Wide>(sums: &mut [W], factor: f64) {
    if factor != 1.0 {
        vectorised(
            #[inline(always)]
            || sums.iter_mut().for_each(|sum| *sum *= factor),
        );
    }
}

/// A part of a row-major sum that one thread owns.
pub struct Accumulator<'a, T: Scalar> {
    pub entries: &'a mut [T::Wide],
    /// The row and column of the first entry.
    pub corner: [usize; 2],
    pub width: usize,
    /// How many terms each entry will have in the end.
    pub terms: usize,
    /// All zeros, except between `open` and `close`.
    pub buffer: &'a mut Vec<T>,
}

impl<T: Scalar> Accumulator<'_, T> {
    /// What a kernel should add these rows and columns to: the entries themselves if it can.
    pub fn open(&mut self, [rows, cols]: [&Range<usize>; 2]) -> &mut [T] {
        let len = rows.len() * cols.len();
        if !self.is_direct(cols) {
            return aligned(self.buffer, len);
        }
        let start = (rows.start - self.corner[0]) * self.width;
        bytemuck::cast_slice_mut(&mut self.entries[start..][..len])
    }

    /// Takes in what was added since [`open`](Self::open).
    pub fn close(&mut self, [rows, cols]: [&Range<usize>; 2]) {
        if self.is_direct(cols) {
            return;
        }
        let sums = aligned(self.buffer, rows.len() * cols.len());
        let start = (rows.start - self.corner[0]) * self.width + cols.start - self.corner[1];
        let whole_rows = cols.len() == self.width;
        let [stride, run] = if whole_rows { [sums.len(); 2] } else { [self.width, cols.len()] };
        let rows = self.entries[start..].chunks_mut(stride).zip(sums.chunks_mut(run));
        vectorised(
            #[inline(always)]
            || {
                for (row, sums) in rows {
                    for (entry, sum) in row.iter_mut().zip(sums) {
                        *entry += std::mem::replace(sum, T::zero()).cast::<T::Wide>();
                    }
                }
            },
        );
    }

    fn is_direct(&self, cols: &Range<usize>) -> bool {
        is_double::<T>() && cols.len() == self.width && self.terms <= LONGEST_SUM
    }
}
