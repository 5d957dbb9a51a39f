//! A tensor train in the form that its source needs, and its norms and Gram matrices.

use hoscf_traits::{Backend, Wide};

use super::cores::Core;
use crate::numeric::double_double::{self, DoubleDouble, extended};
use crate::numeric::rounding::{PADDING, gamma};
use crate::numeric::vector::norm;

/// A squared norm this far below the sum of its terms' sizes is found again in higher precision.
const CANCELLED: f64 = 1.0 / 16.0;

/// 2^`exponent` times the product of `first` and the cores.
///
/// Either the cores are diagonal, with a unit or zero vector in each cell, or `first` has one entry
/// and the rows of each core are orthonormal. Either way `first` alone carries the size.
pub struct Train<W> {
    pub first: Vec<W>,
    pub cores: Vec<Core<W>>,
    pub exponent: i32,
    /// Bounds the Frobenius distance from the train that this was made from, in the units of `first`.
    pub error: f64,
    /// Bounds ‖QQᴴ − I‖₂, for Q the product of any last cores that should be orthonormal.
    pub defect: f64,
}

impl<W: Wide> Train<W> {
    /// 2^`exponent` times the sum of terms with these weights, whose unit factors are the cells of
    /// diagonal cores.
    pub fn of_terms(weights: Vec<W>, cores: Vec<Core<W>>, exponent: i32) -> Self {
        let share = cores.iter().map(Core::column_error).sum::<f64>().exp_m1();
        let train = Self { first: weights, cores, exponent, error: 0.0, defect: 0.0 };
        Self { error: PADDING * share * train.gross(), ..train }
    }

    /// The sum of the terms' norms, which rounding errors are relative to.
    pub fn gross(&self) -> f64 {
        self.first.iter().map(|weight| weight.modulus()).sum()
    }

    pub fn is_cp(&self) -> bool {
        self.cores[0].diagonal
    }

    /// Bounds the error of a contraction, or of the expansion, as a share of [`gross`](Self::gross).
    ///
    /// A term of a CP tensor meets one inner product for each mode, and then the sum of all terms.
    /// The moduli of an orthonormal core of r rows have a norm of up to √r.
    pub fn contraction_error(&self) -> f64 {
        let own = |core: &Core<W>| match self.is_cp() {
            true => gamma::<W>(core.length() + 4),
            false => {
                gamma::<W>(core.length() + core.cell_count() + 8) * (core.ranks[0] as f64).sqrt()
            }
        };
        self.cores.iter().map(own).sum::<f64>() + gamma::<W>(self.first.len())
    }

    /// The Frobenius norm, and a bound on its error.
    pub fn norm(&self, backend: &dyn Backend) -> (f64, f64) {
        if !self.is_cp() {
            return (self.gross(), self.gross() * (self.defect + gamma::<W>(0)));
        }
        let gram = self.gram_of(backend, 0..self.cores.len());
        let rows = gram.chunks(self.first.len()).map(|row| row.iter().map(|x| x.re()).sum::<f64>());
        let (squares, sizes): (f64, f64) = (rows.sum(), gram.iter().map(|x| x.modulus()).sum());
        let (squares, error) = match squares > CANCELLED * sizes.max(norm(&self.first).powi(2)) {
            true => (squares, self.gram_error()),
            // In twice the precision the share that is lost is squared.
            false => {
                let error = (self.contraction_error() * self.gross()).powi(2);
                (double_double::real(self.precise_squares()).max(0.0), error)
            }
        };
        let norm = squares.sqrt();
        (norm, (error / norm).min(error.sqrt()) + gamma::<f64>(0) * norm)
    }

    /// The Gram matrix, over the last bond, of `first` times the cores `modes`.
    pub fn gram_of(&self, backend: &dyn Backend, modes: impl Iterator<Item = usize>) -> Vec<W> {
        let first =
            self.first.iter().flat_map(|&a| self.first.iter().map(move |b| a * b.conjugate()));
        modes.fold(first.collect(), |gram, mode| self.cores[mode].pass_gram(backend, &gram))
    }

    /// The Gram matrix of one mode's unfolding is its core, transposed, times this.
    pub fn half_gram(&self, backend: &dyn Backend, mode: usize) -> Vec<W> {
        // In a train, the Gram matrix of all that lies to the right is the identity.
        let end = if self.is_cp() { self.cores.len() } else { mode };
        let around = self.gram_of(backend, (0..end).filter(|&other| other != mode));
        self.cores[mode].weighed(backend, &around)
    }

    /// How far rounding may have moved an eigenvalue of such a matrix.
    ///
    /// Orthonormal cores pass on an error without raising the sum of its singular values. For one
    /// core that sum is at most √r₁ times the Frobenius norm, which is at most γ·r₀ times the trace.
    pub fn gram_error(&self) -> f64 {
        let own = |core: &Core<W>| {
            let ([rows, cols], length) = (core.ranks, core.length());
            gamma::<W>((length + 1 + cols) * rows) * rows as f64 * (cols as f64).sqrt()
        };
        let share = match self.is_cp() {
            true => self.contraction_error() + gamma::<W>(self.first.len()),
            false => self.cores.iter().map(own).sum::<f64>() + self.defect,
        };
        PADDING * share * self.gross().powi(2)
    }

    /// The squared norm.
    pub fn precise_squares(&self) -> DoubleDouble {
        let first = || self.first.iter().map(|&weight| extended(weight));
        let first = first().flat_map(|a| first().map(move |b| a * b.conj())).collect();
        let gram: Vec<_> =
            self.cores.iter().fold(first, |gram, core| core.pass_gram_precisely(&gram));
        let add = |sum: DoubleDouble, entry: DoubleDouble| sum + entry;
        let rows = gram.chunks(gram.len().isqrt());
        rows.map(|row| row.iter().copied().fold(double_double::ZERO, add))
            .fold(double_double::ZERO, add)
    }

    /// The tensor contracted with a vector for each mode.
    pub fn precise_overlap<'a>(&self, factors: impl Iterator<Item = &'a [W]>) -> DoubleDouble {
        let mut row: Vec<_> = self.first.iter().map(|&weight| extended(weight)).collect();
        for (core, factor) in self.cores.iter().zip(factors) {
            let mut next = vec![double_double::ZERO; core.ranks[1]];
            for ([a, b], values) in core.cells().zip(core.entries.chunks(factor.len())) {
                next[b] += row[a] * double_double::inner(factor, values);
            }
            row = next;
        }
        row.into_iter().fold(double_double::ZERO, |sum, entry| sum + entry)
    }

    /// Appends, in C order, all entries whose indices before `mode` have led to `row`.
    pub fn expand(&self, mode: usize, row: &[W], entries: &mut Vec<W>) {
        let Some(core) = self.cores.get(mode) else {
            return entries.push(row.iter().copied().sum());
        };
        for index in 0..core.length() {
            self.expand(mode + 1, &core.carry(0, row, &core.at(index)), entries);
        }
    }

    /// The indices of up to `count` large entries of a train, by a beam search. As the cores are
    /// orthonormal, a row's norm is that of all the entries whose indices begin with its own.
    pub fn large_entries(&self, count: usize) -> Vec<Vec<usize>> {
        let mut beam = vec![(Vec::new(), self.first.clone())];
        for core in &self.cores {
            let mut longer = Vec::new();
            for (index, matrix) in (0..core.length()).map(|index| (index, core.at(index))) {
                let rows = beam.iter().map(|(_, row)| core.carry(0, row, &matrix)).enumerate();
                longer.extend(rows.map(|(from, row)| (norm(&row), from, index, row)));
                longer.sort_by(|a, b| b.0.total_cmp(&a.0));
                longer.truncate(count);
            }
            let alive = longer.into_iter().filter(|&(weight, ..)| weight > 0.0);
            beam =
                alive.map(|(_, from, i, row)| ([&beam[from].0[..], &[i]].concat(), row)).collect();
        }
        beam.into_iter().map(|(index, _)| index).collect()
    }
}
