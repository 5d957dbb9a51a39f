//! A blocked Cholesky factorisation on the back end's matrix product.
//!
//! Its users all ask whether a symmetric M lies below some level, so it factors level·I − M = UᵀU.
//! Each entry of U is the textbook's: a sum of products, in some order, over a pivot. Proofs rest on
//! that, so no block may be inverted.

use hoscf_traits::{Backend, Contract, Matrix, Op};

use super::team::Team;
use super::vector::{add_scaled, dot, scale};

/// The columns of U that are stored together, and so the side of most products.
const STRIP: usize = 96;

/// The rows that substitution takes between two matrix products.
const BAND: usize = 12;

/// Below this order a second thread costs more than it saves.
const ORDER_PER_THREAD: usize = 2 * STRIP;

/// Some columns of U, row-major, from the top down to the last one's diagonal entry.
struct Strip {
    first: usize,
    width: usize,
    entries: Vec<f64>,
}

pub struct Cholesky<'a> {
    kernels: &'a dyn Contract<f64>,
    strips: Vec<Strip>,
}

impl<'a> Cholesky<'a> {
    /// The bytes that a factor of this order takes.
    pub fn bytes(order: usize) -> u64 {
        (order as u64).saturating_mul((order + STRIP) as u64).saturating_mul(4)
    }

    /// Factors `level`·I − `matrix`, of which only the upper triangle is read. `None` if that is
    /// not positive definite to working precision. The threads change no bit of the result.
    pub fn below(
        level: f64,
        matrix: Matrix<'_, f64>,
        backend: &'a dyn Backend,
        team: &Team,
    ) -> Option<Self> {
        Self::below_while(level, matrix, backend, team, &|| true)
    }

    /// As [`below`](Self::below), but also `None` as soon as `proceed` says to stop.
    pub fn below_while(
        level: f64,
        matrix: Matrix<'_, f64>,
        backend: &'a dyn Backend,
        team: &Team,
        proceed: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let (kernels, order): (&dyn Contract<f64>, _) = (backend, matrix.rows());
        let mut strips: Vec<_> =
            (0..order).step_by(STRIP).map(|first| Strip::of(level, matrix, first)).collect();
        for done in 0..strips.len() {
            proceed().then_some(())?;
            let (pivot, rest) = strips[done..].split_first_mut()?;
            pivot.factor_diagonal(kernels)?;
            let threads = team.size().min(order.div_ceil(ORDER_PER_THREAD));
            let share = rest.len().div_ceil(threads).max(1);
            let mut jobs: Vec<_> = rest.chunks_mut(share).collect();
            team.run(&mut jobs, |strips| {
                strips.iter_mut().for_each(|s| pivot.eliminate(kernels, &mut s.entries, s.width));
            });
        }
        Some(Self { kernels, strips })
    }

    /// Replaces the row-major `x`, of `width` columns, by U⁻ᵀ·x.
    pub fn solve_half(&self, x: &mut [f64], width: usize) {
        scale(x, -1.0);
        self.strips.iter().for_each(|strip| strip.eliminate(self.kernels, x, width));
    }

    /// Replaces the vector `x` by (level·I − M)⁻¹·x.
    pub fn solve(&self, x: &mut [f64]) {
        self.solve_half(x, 1);
        for &Strip { first, width, ref entries } in self.strips.iter().rev() {
            let (above, part) = x[..first + width].split_at_mut(first);
            for (i, row) in entries[first * width..].chunks(width).enumerate().rev() {
                part[i] = (part[i] - dot(&row[i + 1..], &part[i + 1..])) / row[i];
            }
            if first > 0 {
                let mut sum = vec![0.0; first];
                self.kernels.matvec(
                    Op::Plain,
                    Matrix::new(entries, first, width, width),
                    part,
                    &mut sum,
                );
                add_scaled(above, -1.0, &sum);
            }
        }
    }
}

// Back ends only add, so whatever is not yet solved for is held negated.
impl Strip {
    fn of(level: f64, matrix: Matrix<'_, f64>, first: usize) -> Self {
        let width = STRIP.min(matrix.rows() - first);
        let mut entries = Vec::with_capacity((first + width) * width);
        for i in 0..first + width {
            entries.extend_from_slice(&matrix.row(i)[first..][..width]);
        }
        for (i, row) in entries[first * width..].chunks_mut(width).enumerate() {
            row[..i].fill(0.0);
            row[i] -= level;
        }
        Self { first, width, entries }
    }

    fn factor_diagonal(&mut self, kernels: &dyn Contract<f64>) -> Option<()> {
        let Self { first, width, .. } = *self;
        let (above, tile) = self.entries.split_at_mut(first * width);
        add_product(kernels, above, width, above, width, tile);
        for start in (0..width).step_by(BAND) {
            let (done, rest) = tile.split_at_mut(start * width);
            let band = &mut rest[..BAND.min(width - start) * width];
            add_product(kernels, &done[start.min(done.len())..], width, done, width, band);
            for i in 0..band.len() / width {
                let (earlier, row) = band[..(i + 1) * width].split_at_mut(i * width);
                let at = start + i;
                add_rows(kernels, earlier.iter().skip(at).step_by(width), earlier, row);
                let pivot = Some((-row[at]).sqrt()).filter(|pivot| pivot.is_normal())?;
                row[..at].fill(0.0);
                scale(&mut row[at..], -pivot.recip());
                row[at] = pivot;
            }
        }
        Some(())
    }

    /// Forward substitution for the rows of `x` that face this strip's diagonal, given those above.
    fn eliminate(&self, kernels: &dyn Contract<f64>, x: &mut [f64], columns: usize) {
        let Self { first, width, .. } = *self;
        let (above, tile) = x[..(first + width) * columns].split_at_mut(first * columns);
        add_product(kernels, &self.entries, width, above, columns, tile);
        let triangle = &self.entries[first * width..];
        for start in (0..width).step_by(BAND) {
            let (done, rest) = tile.split_at_mut(start * columns);
            let band = &mut rest[..BAND.min(width - start) * columns];
            add_product(kernels, &triangle[start..], width, done, columns, band);
            for i in 0..band.len() / columns {
                let (earlier, row) = band[..(i + 1) * columns].split_at_mut(i * columns);
                let column = &triangle[start * width + start + i..];
                add_rows(kernels, column.iter().step_by(width).take(i), earlier, row);
                scale(row, -column[i * width].recip());
            }
        }
    }
}

/// `y += Aᵀ·x`, where A's rows are `stride` apart and its shape follows from `x` and `y`.
fn add_product(
    kernels: &dyn Contract<f64>,
    a: &[f64],
    stride: usize,
    x: &[f64],
    columns: usize,
    y: &mut [f64],
) {
    if !x.is_empty() {
        let a = Matrix::new(a, x.len() / columns, y.len() / columns, stride);
        match columns {
            1 => kernels.matvec(Op::Transposed, a, x, y),
            _ => kernels.matmul(Op::Transposed, a, x, columns, y),
        }
    }
}

/// Adds to `sum` the `rows`, fewer than a band, each times its weight.
fn add_rows<'a>(
    kernels: &dyn Contract<f64>,
    weights: impl Iterator<Item = &'a f64>,
    rows: &[f64],
    sum: &mut [f64],
) {
    let (mut gathered, count) = ([0.0; BAND], rows.len() / sum.len());
    gathered.iter_mut().zip(weights).for_each(|(slot, weight)| *slot = *weight);
    if let [only] = sum {
        *only += dot(&gathered[..count], rows);
    } else if count > 0 {
        let rows = Matrix::new(rows, count, sum.len(), sum.len());
        kernels.matvec(Op::Transposed, rows, &gathered[..count], sum);
    }
}

#[cfg(test)]
mod tests;
