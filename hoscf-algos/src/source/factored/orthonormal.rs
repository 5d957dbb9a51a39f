//! Orthonormal vectors that span given ones, and how far rounding leaves them from doing so.

use hoscf_traits::{Backend, Matrix, Op, Wide};

use super::products::product;
use crate::numeric::rounding::{PADDING, gamma};
use crate::numeric::vector::{add_scaled, conjugated, norm, set_direction};

/// A unit vector with less than this outside the span differs from one inside it by rounding.
const DEPENDENT: f64 = 16.0 * f64::EPSILON;

/// The fewest terms of an inner product that are added up before they join the rest.
const PANEL: usize = 64;

#[derive(Clone)]
pub struct Orthonormal<W> {
    pub length: usize,
    /// End to end.
    pub vectors: Vec<W>,
}

impl<W: Wide> Orthonormal<W> {
    pub fn new(length: usize) -> Self {
        Self { length, vectors: Vec::new() }
    }

    pub fn rank(&self) -> usize {
        self.vectors.len() / self.length
    }

    /// Extends the span to each of `vectors`, by Gram and Schmidt's method.
    pub fn include(&mut self, backend: &dyn Backend, vectors: &[W]) {
        let mut rest = vec![W::zero(); self.length];
        for vector in vectors.chunks(self.length) {
            if self.rank() == self.length || !set_direction(&mut rest, vector) {
                continue;
            }
            // Twice, because the first removal may cancel most of the vector.
            for _ in 0..2.min(2 * self.rank()) {
                let along = self.coordinates(backend, &rest);
                let inside =
                    product(backend, Op::Transposed, &self.vectors, self.length, &along, 1);
                add_scaled(&mut rest, -W::one(), &inside);
            }
            let outside = norm(&rest);
            if outside > DEPENDENT {
                self.vectors.extend(rest.iter().map(|&entry| entry * outside.recip()));
            }
        }
    }

    /// Adds one more direction, if the span is not everything.
    pub fn include_spare(&mut self, backend: &dyn Backend) {
        let weight = |i: usize| -> f64 {
            self.vectors.iter().skip(i).step_by(self.length).map(|x| x.modulus_squared()).sum()
        };
        // The weights of the axes add up to the rank, so one of these lies partly outside.
        let axes = 0..self.length.min(self.rank() + 1);
        let lightest = axes.min_by(|&i, &j| weight(i).total_cmp(&weight(j))).unwrap_or(0);
        let mut axis = vec![W::zero(); self.length];
        axis[lightest] = W::one();
        self.include(backend, &axis);
    }

    /// Each of `vectors` in this basis, which must not be empty.
    pub fn coordinates(&self, backend: &dyn Backend, vectors: &[W]) -> Vec<W> {
        let conjugate =
            |x: &[W]| product(backend, Op::Plain, &self.vectors, self.length, &conjugated(x), 1);
        vectors.chunks(self.length).flat_map(conjugate).map(W::conjugate).collect()
    }

    /// For each of `vectors`, at least its distance from the vector that its `coordinates` give.
    pub fn errors(&self, backend: &dyn Backend, vectors: &[W], coordinates: &[W]) -> Vec<f64> {
        let rank = self.rank();
        let error = |(vector, along): (&[W], &[W])| {
            let mut rest = product(backend, Op::Transposed, &self.vectors, self.length, along, 1);
            add_scaled(&mut rest, -W::one(), vector);
            PADDING * norm(&rest) + gamma::<W>(rank) * (rank as f64).sqrt() * norm(along)
        };
        vectors.chunks(self.length).zip(coordinates.chunks(rank)).map(error).collect()
    }

    /// At least ‖QᴴQ − I‖₂, for Q the matrix of these vectors.
    pub fn defect(&self, backend: &dyn Backend) -> f64 {
        // In panels, so that no sum is much longer than the square root of the length.
        let (rank, panel) = (self.rank(), self.length.isqrt().max(PANEL));
        let (mut gram, mut part) = (vec![W::zero(); rank * rank], vec![W::zero(); rank * rank]);
        for first in (0..self.length).step_by(panel) {
            let cols = panel.min(self.length - first);
            let columns = Matrix::new(&self.vectors[first..], rank, cols, self.length);
            part.fill(W::zero());
            W::kernels(backend).gram(Op::Plain, columns, &mut part);
            add_scaled(&mut gram, W::one(), &part);
        }
        gram.iter_mut().step_by(rank + 1).for_each(|entry| *entry -= W::one());
        let lower = gram.chunks(rank).enumerate().map(|(i, row)| norm(&row[..=i]).powi(2));
        let depth = panel.min(self.length) + self.length.div_ceil(panel);
        PADDING * (2.0 * lower.sum::<f64>()).sqrt() + gamma::<W>(depth) * rank as f64
    }
}
