//! The borrowed operands that back ends receive.

use std::ops::Range;

/// The largest number of modes a tensor may have.
pub const MAX_ORDER: usize = 64;

/// Which way a matrix is applied. Nothing is ever conjugated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// A itself.
    Plain,
    /// Aᵀ.
    Transposed,
}

/// A non-empty row-major matrix: entry (i, j) is `entries()[i * stride() + j]`.
#[derive(Clone, Copy, Debug)]
pub struct Matrix<'a, T> {
    entries: &'a [T],
    rows: usize,
    cols: usize,
    stride: usize,
}

impl<'a, T> Matrix<'a, T> {
    /// Views `rows` rows of `cols` entries, each starting `stride` after the one before.
    ///
    /// # Panics
    /// If the matrix is empty, its rows overlap, or `entries` is too short.
    #[inline]
    pub fn new(entries: &'a [T], rows: usize, cols: usize, stride: usize) -> Self {
        assert!(rows > 0 && cols > 0 && stride >= cols, "an empty or overlapping matrix");
        let span = (rows - 1).saturating_mul(stride).saturating_add(cols);
        Self { entries: &entries[..span], rows, cols, stride }
    }

    /// Everything from the first entry to the last, the gaps between rows included.
    #[inline]
    pub fn entries(&self) -> &'a [T] {
        self.entries
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The distance between the starts of two rows; at least [`Matrix::cols`].
    #[inline]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// Row `i`.
    ///
    /// # Panics
    /// If there is no such row.
    #[inline]
    pub fn row(&self, i: usize) -> &'a [T] {
        &self.entries[i * self.stride..][..self.cols]
    }

    pub(crate) fn band(&self, rows: Range<usize>) -> Self {
        Self::new(&self.entries[rows.start * self.stride..], rows.len(), self.cols, self.stride)
    }
}

/// A non-empty P×Q×R box of a tensor: entry (i, j, k) is
/// `entries()[i * strides()[0] + j * strides()[1] + k]`.
#[derive(Clone, Copy, Debug)]
pub struct Tile<'a, T> {
    entries: &'a [T],
    dims: [usize; 3],
    strides: [usize; 2],
}

impl<'a, T> Tile<'a, T> {
    /// Views a box of size `dims`, with `strides` between its slabs and between its rows.
    ///
    /// # Panics
    /// If the box is empty, its rows or slabs overlap, or `entries` is too short.
    #[inline]
    pub fn new(entries: &'a [T], dims: [usize; 3], strides: [usize; 2]) -> Self {
        let slab = Matrix::new(entries, dims[1], dims[2], strides[1]).entries.len();
        let entries = Matrix::new(entries, dims[0], slab, strides[0]).entries;
        Self { entries, dims, strides }
    }

    /// Everything from the first entry to the last, gaps included.
    #[inline]
    pub fn entries(&self) -> &'a [T] {
        self.entries
    }

    /// P, Q and R.
    #[inline]
    pub fn dims(&self) -> [usize; 3] {
        self.dims
    }

    /// The distance between slabs, and between rows.
    #[inline]
    pub fn strides(&self) -> [usize; 2] {
        self.strides
    }

    /// The Q×R matrix at first index `i`.
    ///
    /// # Panics
    /// If there is no such slab.
    #[inline]
    pub fn slab(&self, i: usize) -> Matrix<'a, T> {
        let [_, rows, cols] = self.dims;
        Matrix::new(&self.entries[i * self.strides[0]..], rows, cols, self.strides[1])
    }
}
