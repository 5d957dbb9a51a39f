//! The only part of a sum of squares that has to be right. It takes bases, supports, stand-ins and blocks
//! from the search, whatever they hold, and gives either a true bound or none.
//!
//! 1. [`Reduced`] turns the tensor into a matrix C, and accounts for the way there. What remains is
//!    to bound f(x) = ‖Cᴴx‖² over unit product vectors x.
//! 2. A [`Form`] is a polynomial p in the near coordinates x_S, with f(x) ≤ p(x) + ‖x_F‖² + error.
//!    Either every row is near and p is f, or a [`Fold`] stands in for the far ones.
//! 3. Hermitian blocks M₁…M_B give the polynomial q(x), the mean of y_bᴴM_b·y_b (see
//!    [`Monomials`]). Each y_b is as long as x_S, so q(x) ≤ level·‖x_S‖² if every block lies below
//!    the level.
//! 4. The squared moduli of distinct monomials add up to at most ‖x‖⁴ = 1. So |p − q| is at most the
//!    length of the difference of their coefficients, and the blocks need not fit exactly.
//!
//! Together, f(x) ≤ max(level, 1) + that length + error. Nothing here knows of a stationary point,
//! or of how the blocks were found.

mod fold;
mod hermitian;
mod monomials;
mod reduced;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

pub use fold::Fold;
use hermitian::{lies_below, mirror_upper};
use hoscf_traits::Wide;
pub use monomials::{Monomials, Support};
pub use reduced::{Axis, Reduced, Unfolded};

use super::products::{Workers, adjoint, gram_depth, matrix};
use crate::numeric::rounding::{PADDING, gamma};
use crate::numeric::team::ALONE;
use crate::numeric::vector::{dot, inner, norm};

pub struct Form<'a, W> {
    unfolded: &'a Unfolded<W>,
    monomials: Monomials,
    coefficients: Vec<W>,
    error: f64,
}

impl<'a, W: Wide> Form<'a, W> {
    /// f itself, whose matrix is CCᴴ.
    pub fn whole(unfolded: &'a Unfolded<W>, sets: Vec<u64>, workers: Workers<'_>) -> Option<Self> {
        let support = Support { rows: (0..unfolded.rows()).collect(), sets };
        let monomials = Monomials::new(unfolded.row_dims(), support, W::COMPLEX)?;
        let (c, width) = (unfolded.entries(), unfolded.width());
        let gram = workers.gram(&adjoint(matrix(c, width)), unfolded.rows());
        let mut sums = Sums::new(monomials.count);
        sums.add_all(&monomials.numbers, &gram);
        let error = PADDING * gamma::<W>(gram_depth(width)) * dot(c, c) + sums.error();
        Some(Self { unfolded, monomials, coefficients: sums.values, error })
    }

    /// The terms of f that hold x₀, as they are, and for the rest the matrix that `stand_in` offers.
    pub fn folded(
        unfolded: &'a Unfolded<W>,
        support: Support,
        workers: Workers<'_>,
        stand_in: impl FnOnce(&Fold<W>) -> Option<Vec<W>>,
    ) -> Option<Self> {
        let (fold, order) = (Fold::new(unfolded, &support.rows, workers), support.rows.len());
        let mut h = stand_in(&fold).filter(|h| order > 1 && h.len() == (order - 1).pow(2))?;
        let monomials = Monomials::new(unfolded.row_dims(), support, W::COMPLEX)?;
        mirror_upper(&mut h, order - 1);
        fold.accepts(&h, workers).then_some(())?;

        let mut sums = Sums::new(monomials.count);
        for (numbers, row) in monomials.numbers.chunks(order).skip(1).zip(h.chunks(order - 1)) {
            sums.add_all(&numbers[1..], row);
        }
        let first = unfolded.row(0);
        for index in 0..unfolded.rows() {
            let entry = inner(unfolded.row(index), first);
            sums.add(monomials.find(0, index)?, entry);
            if index > 0 {
                sums.add(monomials.find(index, 0)?, entry.conjugate());
            }
        }
        let products = 2.0 * gamma::<W>(first.len()) * norm(first) * norm(unfolded.entries());
        let error = PADDING * products + sums.error();
        Some(Self { unfolded, monomials, coefficients: sums.values, error })
    }

    pub fn unfolded(&self) -> &'a Unfolded<W> {
        self.unfolded
    }

    pub fn monomials(&self) -> &Monomials {
        &self.monomials
    }

    pub fn coefficients(&self) -> &[W] {
        &self.coefficients
    }

    /// The bound on the original tensor's spectral norm that these blocks prove, if they lie below
    /// the level. What is under their diagonals is overwritten.
    pub fn check(&self, blocks: &mut [W], level: f64, workers: Workers<'_>) -> Option<f64> {
        let (order, count) = (self.monomials.order(), self.monomials.blocks());
        (blocks.len() == self.monomials.numbers.len()).then_some(())?;
        let all_below = AtomicBool::new(true);
        let (each, work) = match count {
            1 => (workers, 0),
            _ => (Workers { team: &ALONE, ..workers }, blocks.len() * order),
        };
        workers.share(work, blocks.chunks_mut(order * order), |block| {
            if all_below.load(Relaxed) {
                mirror_upper(block, order);
                all_below.fetch_and(lies_below(block, order, level, each), Relaxed);
            }
        });
        all_below.into_inner().then_some(())?;

        let mut sums = Sums::new(self.monomials.count);
        sums.add_all(&self.monomials.numbers, blocks);
        let share = (count as f64).recip();
        let pairs = sums.values.iter().zip(&self.coefficients);
        let misfit: f64 = pairs.map(|(&q, &p)| (q * share - p).modulus_squared()).sum();
        let allowance = PADDING * (misfit.sqrt() + sums.error() * share + self.error);
        Some(self.unfolded.original_bound(level.max(1.0) + allowance)).filter(|x| x.is_finite())
    }
}

/// A sum for each monomial, and what it takes to bound their rounding.
struct Sums<W> {
    values: Vec<W>,
    /// The number of terms, and at least the sum of their moduli.
    sizes: Vec<(usize, f64)>,
}

impl<W: Wide> Sums<W> {
    fn new(count: usize) -> Self {
        Self { values: vec![W::zero(); count], sizes: vec![(0, 0.0); count] }
    }

    #[inline]
    fn add(&mut self, number: u32, term: W) {
        self.values[number as usize] += term;
        let (terms, size) = &mut self.sizes[number as usize];
        *terms += 1;
        *size += term.re().abs() + term.im().abs();
    }

    fn add_all(&mut self, numbers: &[u32], terms: &[W]) {
        numbers.iter().zip(terms).for_each(|(&number, &term)| self.add(number, term));
    }

    /// Bounds the length of the vector of their errors, even after they are scaled.
    fn error(&self) -> f64 {
        let errors = self.sizes.iter().map(|&(terms, size)| gamma::<f64>(terms) * size);
        PADDING * errors.map(|error| error * error).sum::<f64>().sqrt()
    }
}
