//! How stored entries reach the back end: as they are, or widened.

use std::marker::PhantomData;

use hoscf_traits::{Backend, Matrix, NarrowType, Op, Scalar, Tile};

use super::accumulator::aligned;
use super::statistics::Statistics;
use crate::numeric::lanes::vectorised;
use crate::numeric::team::pieces;

/// Entries that stay in the second cache while several loops go over them.
pub const CACHED: usize = 1 << 14;

/// Views of entries count their strides, and the length of their rows, in units.
pub trait Format: Copy + Send + Sync {
    type Unit: Copy + Sync;
    /// The type that passes are computed in.
    type Scalar: Scalar;

    /// Whether [`scalars`](Self::scalars) copies.
    const WIDENS: bool;

    /// The units in one entry.
    fn units(self) -> usize;

    fn first(self, units: &[Self::Unit]) -> Self::Scalar;

    fn scalars<'a>(
        self,
        a: Matrix<'a, Self::Unit>,
        buffer: &'a mut Vec<Self::Scalar>,
    ) -> Matrix<'a, Self::Scalar>;

    /// As [`Statistics::take_matrix`].
    fn scan(
        self,
        statistics: &mut Statistics,
        a: Matrix<'_, Self::Unit>,
        [offset, stride]: [usize; 2],
        buffer: &mut Vec<Self::Scalar>,
    ) {
        statistics.take_matrix(self.scalars(a, buffer), offset, stride);
    }

    /// As [`Contract::matvec`](hoscf_traits::Contract::matvec).
    fn matvec(
        self,
        kernels: Kernels<'_, Self::Scalar>,
        op: Op,
        a: Matrix<'_, Self::Unit>,
        x: &[Self::Scalar],
        y: &mut [Self::Scalar],
    );

    /// As [`Contract::contract_tile`](hoscf_traits::Contract::contract_tile).
    fn contract_tile(
        self,
        kernels: Kernels<'_, Self::Scalar>,
        a: Tile<'_, Self::Unit>,
        weights: [&[Self::Scalar]; 3],
        sums: [&mut [Self::Scalar]; 3],
    );
}

/// A back end, and room to widen entries for it.
pub struct Kernels<'a, T> {
    pub backend: &'a dyn Backend,
    pub buffer: &'a mut Vec<T>,
}

/// Entries of a type that back ends compute in.
#[derive(Clone, Copy)]
pub struct Native<T>(PhantomData<T>);

impl<T> Default for Native<T> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<T: Scalar> Format for Native<T> {
    type Unit = T;
    type Scalar = T;

    const WIDENS: bool = false;

    fn units(self) -> usize {
        1
    }

    fn first(self, units: &[T]) -> T {
        units[0]
    }

    fn scalars<'a>(self, a: Matrix<'a, T>, _: &'a mut Vec<T>) -> Matrix<'a, T> {
        a
    }

    fn matvec(self, kernels: Kernels<'_, T>, op: Op, a: Matrix<'_, T>, x: &[T], y: &mut [T]) {
        T::kernels(kernels.backend).matvec(op, a, x, y);
    }

    fn contract_tile(
        self,
        kernels: Kernels<'_, T>,
        a: Tile<'_, T>,
        weights: [&[T]; 3],
        sums: [&mut [T]; 3],
    ) {
        T::kernels(kernels.backend).contract_tile(a, weights, sums);
    }
}

impl Format for NarrowType {
    type Unit = u8;
    type Scalar = f64;

    const WIDENS: bool = true;

    fn units(self) -> usize {
        self.size()
    }

    #[inline]
    fn first(self, bytes: &[u8]) -> f64 {
        let mut value = [0.0];
        self.widen(bytes, &mut value);
        value[0]
    }

    fn scalars<'a>(self, a: Matrix<'a, u8>, buffer: &'a mut Vec<f64>) -> Matrix<'a, f64> {
        let cols = a.cols() / self.size();
        let values = aligned(buffer, a.rows() * cols);
        widen(self, a, values);
        Matrix::new(values, a.rows(), cols, cols)
    }

    fn scan(
        self,
        statistics: &mut Statistics,
        a: Matrix<'_, u8>,
        [offset, stride]: [usize; 2],
        buffer: &mut Vec<f64>,
    ) {
        match self {
            Self::U8 => statistics.take_integers::<u8>(a, offset, stride),
            Self::I8 => statistics.take_integers::<i8>(a, offset, stride),
            Self::U16 => statistics.take_integers::<u16>(a, offset, stride),
            Self::I16 => statistics.take_integers::<i16>(a, offset, stride),
            _ => statistics.take_matrix(self.scalars(a, buffer), offset, stride),
        }
    }

    fn matvec(
        self,
        kernels: Kernels<'_, f64>,
        op: Op,
        a: Matrix<'_, u8>,
        x: &[f64],
        y: &mut [f64],
    ) {
        let Kernels { backend, buffer } = kernels;
        if backend.narrow_kernels().is_some_and(|own| own.matvec_narrow(self, op, a, x, y)) {
            return;
        }
        for rows in pieces(0..a.rows(), CACHED.div_ceil(a.cols() / self.size())) {
            let bytes = &a.entries()[rows.start * a.stride()..];
            let band = self.scalars(Matrix::new(bytes, rows.len(), a.cols(), a.stride()), buffer);
            match op {
                Op::Plain => backend.matvec(op, band, x, &mut y[rows]),
                Op::Transposed => backend.matvec(op, band, &x[rows], y),
            }
        }
    }

    fn contract_tile(
        self,
        Kernels { backend, buffer }: Kernels<'_, f64>,
        a: Tile<'_, u8>,
        weights @ [p, q, r]: [&[f64]; 3],
        [pq, pr, qr]: [&mut [f64]; 3],
    ) {
        if let Some(own) = backend.narrow_kernels()
            && own.contract_narrow_tile(self, a, weights, [pq, pr, qr])
        {
            return;
        }
        let ([slabs, rows, row_bytes], [_, stride], cols) = (a.dims(), a.strides(), r.len());
        // A piece is whole slabs or a part of one, so that its part of each sum is contiguous.
        for band in pieces(0..rows, CACHED.div_ceil(cols)) {
            let area = band.len() * cols;
            for group in
                pieces(0..slabs, if band.len() == rows { CACHED.div_ceil(area) } else { 1 })
            {
                let values = aligned(buffer, group.len() * area);
                for (i, values) in group.clone().zip(values.chunks_mut(area)) {
                    let bytes = &a.slab(i).entries()[band.start * stride..];
                    widen(self, Matrix::new(bytes, band.len(), row_bytes, stride), values);
                }
                let piece = Tile::new(values, [group.len(), band.len(), cols], [area, cols]);
                let sums = [
                    &mut pq[group.start * rows + band.start..][..group.len() * band.len()],
                    &mut pr[group.start * cols..group.end * cols],
                    &mut qr[band.start * cols..band.end * cols],
                ];
                backend.contract_tile(piece, [&p[group], &q[band.clone()], r], sums);
            }
        }
    }
}

/// Overwrites the row-major `values` with `a`.
fn widen(kind: NarrowType, a: Matrix<'_, u8>, values: &mut [f64]) {
    let run = if a.stride() == a.cols() { values.len() } else { values.len() / a.rows() };
    vectorised(
        #[inline(always)]
        || {
            for (i, values) in values.chunks_mut(run).enumerate() {
                kind.widen(&a.entries()[i * a.stride()..], values);
            }
        },
    );
}
