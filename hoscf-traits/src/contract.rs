use std::ops::Range;

use crate::{Matrix, Op, Scalar, Tile, Wide, sparse};

/// The provided methods read this much of their operand at a time, so that only the first of
/// their several products on it goes to memory.
const CACHED_BYTES: usize = 256 << 10;

/// Slabs that share one update of the Q×R sum.
const SLAB_GROUP: usize = 4;

/// Sequential products over entries of type `T`.
///
/// Only [`matvec`](Contract::matvec) is required; override the rest where your library is faster.
/// Every method **adds** to its outputs. All vectors and outputs are contiguous and exactly as long
/// as the operation implies; a method may panic otherwise.
pub trait Contract<T: Scalar>: Sync {
    /// `y += op(A)·x`.
    fn matvec(&self, op: Op, a: Matrix<'_, T>, x: &[T], y: &mut [T]);

    /// `Y += op(A)·X`, where X and Y are row-major with `width` columns.
    fn matmul(&self, op: Op, a: Matrix<'_, T>, x: &[T], width: usize, y: &mut [T]) {
        let x = Matrix::new(x, x.len() / width, width, width);
        for i in 0..a.rows() {
            match op {
                Op::Plain => self.matvec(Op::Transposed, x, a.row(i), &mut y[i * width..][..width]),
                Op::Transposed => {
                    let row = x.band(i..i + 1);
                    for (entry, y) in a.row(i).chunks(1).zip(y.chunks_mut(width)) {
                        self.matvec(Op::Transposed, row, entry, y);
                    }
                }
            }
        }
    }

    /// Adds `op(A)·op(A)ᴴ` to the lower triangle of the square, row-major `sum`. What lies above
    /// the diagonal may change in any way.
    fn gram(&self, op: Op, a: Matrix<'_, T>, sum: &mut [T]) {
        let (order, [row_step, col_step]) = match op {
            Op::Plain => (a.rows(), [1, a.rows()]),
            Op::Transposed => (a.cols(), [a.cols(), 1]),
        };
        let mut adjoint = vec![T::zero(); a.rows() * a.cols()];
        for i in 0..a.rows() {
            let slots = adjoint[i * row_step..].iter_mut().step_by(col_step);
            slots.zip(a.row(i)).for_each(|(slot, entry)| *slot = entry.conjugate());
        }
        self.matmul(op, a, &adjoint, order, sum);
    }

    /// Contracts each side of a matrix in one trip to memory: with `[p, q]` the weights of its
    /// rows and columns, and `[rows, cols]` the sums, `rows += A·q` and `cols += Aᵀ·p`.
    fn contract_matrix(&self, a: Matrix<'_, T>, weights: [&[T]; 2], sums: [&mut [T]; 2]) {
        let ([p, q], [rows, cols]) = (weights, sums);
        for band in pieces(a.rows(), CACHED_BYTES / size_of::<T>() / a.cols()) {
            let part = a.band(band.clone());
            self.matvec(Op::Transposed, part, &p[band.clone()], cols);
            self.matvec(Op::Plain, part, q, &mut rows[band]);
        }
    }

    /// Contracts each axis of a tile in one trip to memory. With weights `[p, q, r]` and row-major
    /// sums `[pq, pr, qr]`:
    ///
    /// ```text
    /// pq[i, j] += Σ_k A[i, j, k]·r[k]
    /// pr[i, k] += Σ_j A[i, j, k]·q[j]
    /// qr[j, k] += Σ_i A[i, j, k]·p[i]
    /// ```
    ///
    /// Nearly all the time of a solve is spent here.
    fn contract_tile(&self, a: Tile<'_, T>, weights: [&[T]; 3], sums: [&mut [T]; 3]) {
        let ([p, q, r], [pq, pr, qr]) = (weights, sums);
        let ([slabs, rows, cols], [slab_stride, row_stride]) = (a.dims(), a.strides());
        let band_rows = CACHED_BYTES / size_of::<T>() / SLAB_GROUP / cols;
        for group in pieces(slabs, SLAB_GROUP) {
            for band in pieces(rows, band_rows) {
                // This product goes first, because its several long streams read memory fastest.
                // Rows without gaps between them fuse into one long row for each slab.
                let fused = if row_stride == cols { band.len() } else { 1 };
                for j in band.clone().step_by(fused) {
                    let entries = &a.entries()[group.start * slab_stride + j * row_stride..];
                    let across = Matrix::new(entries, group.len(), fused * cols, slab_stride);
                    let sum = &mut qr[j * cols..][..fused * cols];
                    self.matvec(Op::Transposed, across, &p[group.clone()], sum);
                }
                for i in group.clone() {
                    let part = a.slab(i).band(band.clone());
                    self.matvec(Op::Plain, part, r, &mut pq[i * rows..][band.clone()]);
                    self.matvec(
                        Op::Transposed,
                        part,
                        &q[band.clone()],
                        &mut pr[i * cols..][..cols],
                    );
                }
            }
        }
    }

    /// Contracts some modes of a sparse tensor with several points at once. Each mode has an index
    /// for each of `values`, and a row-major matrix of `width` columns, as `sums` is:
    ///
    /// ```text
    /// sums[places[e], k] += values[e] · Π_m conj(factors[m][indices[m][e], k])
    /// ```
    ///
    /// Sparse tensors are always computed in double precision.
    fn contract_entries(
        &self,
        values: &[T],
        indices: &[&[u32]],
        factors: &[&[T]],
        places: &[u32],
        width: usize,
        sums: &mut [T],
    ) where
        T: Wide,
    {
        sparse::Contraction { values, indices, factors, places }.add_to(sums, width);
    }

    /// Multiplies `x` by the pair blocks of a sparse tensor of order 2 or more, without forming
    /// them. With `[e]` for the place that entry `e` has in a mode's vector, and no conjugate:
    ///
    /// ```text
    /// y[m][e] += values[e] · Σ_{n ≠ m} x[n][e] · Π_{l ≠ m, n} weights[l][e]
    /// ```
    fn couple_entries(
        &self,
        values: &[T],
        indices: &[&[u32]],
        weights: &[&[T]],
        x: &[&[T]],
        y: &mut [&mut [T]],
    ) where
        T: Wide,
    {
        sparse::couple(values, indices, weights, x, y);
    }
}

fn pieces(length: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    let size = size.max(1);
    (0..length).step_by(size).map(move |start| start..length.min(start + size))
}
