//! The three faces of a tile from one read of each entry, on nalgebra's short vectors.

use std::array::from_fn;

use hoscf_traits::{Scalar, Tile};
use nalgebra::SVector;

/// Rows are taken in bands of this size, so that their part of the Q×R sum stays in cache while
/// every slab goes by.
const BAND_BYTES: usize = 128 << 10;

/// [`Contract::contract_tile`](hoscf_traits::Contract::contract_tile), `L` entries at a time.
///
/// Two slabs and two rows are read side by side, and share each update of a sum. They lie far
/// apart, so that the processor prefetches each as a stream of its own.
#[inline(always)]
pub fn contract_tile<T: Scalar, const L: usize>(
    a: Tile<'_, T>,
    weights: [&[T]; 3],
    sums: [&mut [T]; 3],
) {
    let [slabs, rows, cols] = a.dims();
    let (mut faces, band) =
        (Faces { a, weights, sums }, (BAND_BYTES / size_of::<T>() / cols).max(2));
    for first in (0..rows).step_by(band) {
        let count = band.min(rows - first);
        for i in 0..slabs / 2 {
            faces.band::<L, 2>([i, i + slabs / 2], first, count);
        }
        if slabs % 2 == 1 {
            faces.band::<L, 1>([slabs - 1], first, count);
        }
    }
}

struct Faces<'a, 'w, 's, T> {
    a: Tile<'a, T>,
    weights: [&'w [T]; 3],
    sums: [&'s mut [T]; 3],
}

impl<T: Scalar> Faces<'_, '_, '_, T> {
    #[inline(always)]
    fn band<const L: usize, const S: usize>(
        &mut self,
        slabs: [usize; S],
        first: usize,
        count: usize,
    ) {
        for j in first..first + count / 2 {
            self.block::<L, S, 2>(slabs, [j, j + count / 2]);
        }
        if count % 2 == 1 {
            self.block::<L, S, 1>(slabs, [first + count - 1]);
        }
    }

    /// The rows `js` of each of `slabs`.
    #[inline(always)]
    fn block<const L: usize, const S: usize, const R: usize>(
        &mut self,
        slabs: [usize; S],
        js: [usize; R],
    ) {
        let ([p, q, r], [pq, pr, qr]) = (self.weights, &mut self.sums);
        let ([_, rows, cols], [slab_stride, row_stride]) = (self.a.dims(), self.a.strides());
        let entries = self.a.entries();
        let mut block = Block {
            entries: from_fn(|s| {
                from_fn(|t| &entries[slabs[s] * slab_stride + js[t] * row_stride..][..cols])
            }),
            p: from_fn(|s| p[slabs[s]]),
            q: from_fn(|t| q[js[t]]),
            r: &r[..cols],
            pr: rows_of(pr, slabs, cols),
            qr: rows_of(qr, js, cols),
        };
        let whole = block.add::<L>(0, cols / L);
        let rest = block.add::<1>(cols / L * L, cols % L);
        for s in 0..S {
            for t in 0..R {
                pq[slabs[s] * rows + js[t]] += whole[s][t] + rest[s][t];
            }
        }
    }
}

/// Some rows of a tile, with their weights and their rows of two faces.
struct Block<'a, T, const S: usize, const R: usize> {
    entries: [[&'a [T]; R]; S],
    p: [T; S],
    q: [T; R],
    r: &'a [T],
    pr: [&'a mut [T]; S],
    qr: [&'a mut [T]; R],
}

impl<T: Scalar, const S: usize, const R: usize> Block<'_, T, S, R> {
    /// Adds `count` vectors from column `first` on to both faces, and returns their products with r.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "each index serves several arrays")]
    fn add<const L: usize>(&mut self, first: usize, count: usize) -> [[T; R]; S] {
        let mut dots = [[SVector::<T, L>::from([T::zero(); L]); R]; S];
        for k in 0..count {
            let at = first + k * L;
            let (r, mut across) = (load::<T, L>(self.r, at), [dots[0][0]; R]);
            for t in 0..R {
                across[t] = load(self.qr[t], at);
            }
            for s in 0..S {
                let mut down = load::<T, L>(self.pr[s], at);
                for t in 0..R {
                    let entries = load::<T, L>(self.entries[s][t], at);
                    dots[s][t] += entries.component_mul(&r);
                    down += entries * self.q[t];
                    across[t] += entries * self.p[s];
                }
                self.pr[s][at..at + L].copy_from_slice(&down.data.0[0]);
            }
            for t in 0..R {
                self.qr[t][at..at + L].copy_from_slice(&across[t].data.0[0]);
            }
        }
        // If the compiler sees the sums across lanes, it shuffles the whole loop to suit them.
        let dots = std::hint::black_box(dots);
        from_fn(|s| from_fn(|t| dots[s][t].data.0[0].into_iter().sum()))
    }
}

#[inline(always)]
fn load<T: Scalar, const L: usize>(row: &[T], at: usize) -> SVector<T, L> {
    let mut entries = [T::zero(); L];
    entries.copy_from_slice(&row[at..at + L]);
    SVector::from(entries)
}

/// The rows of a row-major matrix at the ascending `indices`.
#[inline(always)]
fn rows_of<T, const N: usize>(matrix: &mut [T], indices: [usize; N], cols: usize) -> [&mut [T]; N] {
    matrix.get_disjoint_mut(indices.map(|i| i * cols..(i + 1) * cols)).expect("the rows differ")
}
