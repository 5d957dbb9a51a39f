//! The tensor in other bases, less what it hardly uses, with an account of what that can hide.
//!
//! Write σ for the spectral norm, A for the original and T for the entries held here. Every step
//! keeps σ(A) ≤ stretch·(√(σ(T)² + dropped) + noise). Steps compose by adding `dropped` and
//! `noise`, because √((x + e)² + d) ≤ √(x² + d) + e, and by multiplying `stretch`, which is at
//! least 1 until the last of them.

use hoscf_traits::{Matrix, Wide};

use crate::bounds::squares::products::{Workers, gram_depth, matrix, transposed};
use crate::numeric::rounding::{PADDING, gamma};
use crate::numeric::vector::{norm, scale};

/// A mode of the tensor, and its present length.
#[derive(Clone, Copy)]
pub struct Axis {
    pub mode: usize,
    pub len: usize,
}

/// Entries in C order, whose axes take turns at being the last.
pub struct Reduced<W> {
    entries: Vec<W>,
    axes: Vec<Axis>,
    slack: Slack,
}

#[derive(Clone, Copy)]
struct Slack {
    stretch: f64,
    dropped: f64,
    noise: f64,
}

/// The finished tensor as a matrix C, scaled so that its first row has length 1. Its columns are
/// the last axis, and σ² is the largest ‖Cᴴx‖² over unit product vectors x of the other axes.
pub struct Unfolded<W> {
    tensor: Reduced<W>,
    /// What the entries were multiplied by.
    factor: f64,
}

impl<W: Wide> Reduced<W> {
    /// `noise` bounds the Frobenius norm of the error that the entries already have.
    pub fn new(entries: Vec<W>, axes: Vec<Axis>, noise: f64) -> Self {
        Self { entries, axes, slack: Slack { stretch: 1.0, dropped: 0.0, noise } }
    }

    pub fn entries(&self) -> &[W] {
        &self.entries
    }

    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub fn last(&self) -> Axis {
        self.axes[self.axes.len() - 1]
    }

    /// Moves the last `count` axes to the front.
    pub fn cycle(&mut self, count: usize) {
        if count > 0 {
            let moved = self.axes.iter().rev().take(count).map(|axis| axis.len).product();
            self.entries = transposed(matrix(&self.entries, moved));
            self.axes.rotate_right(count);
        }
    }

    /// Multiplies the last axis by any square `basis` Q, drops the last slices while their squares
    /// add up to no more than `negligible`, and moves the axis to the front.
    ///
    /// With the other modes contracted, the tensor is a row a, and ‖a‖² ≤ ‖aQ‖²/(1 − η) if
    /// ‖QᴴQ − I‖ ≤ η. The dropped slices add at most their squares to ‖aQ‖². Rounding moves the
    /// product by at most γ·‖Q‖_F·‖T‖_F.
    pub fn rotate(&mut self, basis: &[W], negligible: f64, workers: Workers<'_>) {
        let (n, basis_norm) = (self.last().len, norm(basis));
        let mut defect = workers.gram(basis, n);
        defect.iter_mut().step_by(n + 1).for_each(|entry| *entry -= W::one());
        let eta = PADDING * (norm(&defect) + gamma::<W>(gram_depth(n)) * basis_norm.powi(2));
        // NaN, if Q is too far from unitary; then no bound comes of it.
        self.slack.stretch *= (1.0 + 4.0 * f64::EPSILON) / (1.0 - eta).sqrt();
        self.slack.noise += PADDING * gamma::<W>(n) * basis_norm * norm(&self.entries);

        self.entries = workers.multiply(&self.entries, basis, n);
        let mut squares = vec![0.0; n];
        for row in self.entries.chunks_exact(n) {
            squares.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry.modulus_squared());
        }
        let (mut kept, mut dropped) = (n, 0.0);
        while kept > 1 && dropped + squares[kept - 1] <= negligible {
            kept -= 1;
            dropped += squares[kept];
        }
        self.slack.dropped += PADDING * dropped;
        self.entries = transposed(Matrix::new(&self.entries, self.entries.len() / n, kept, n));
        self.axes.rotate_right(1);
        self.axes[0].len = kept;
    }

    /// `None` if the first row is zero, or as good as.
    pub fn unfolded(mut self) -> Option<Unfolded<W>> {
        let factor = norm(&self.entries[..self.last().len]).recip();
        self.slack.noise += gamma::<f64>(0) * norm(&self.entries);
        scale(&mut self.entries, factor);
        (factor < 1e50).then_some(Unfolded { tensor: self, factor })
    }
}

impl<W: Wide> Unfolded<W> {
    pub fn entries(&self) -> &[W] {
        &self.tensor.entries
    }

    pub fn rows(&self) -> usize {
        self.entries().len() / self.width()
    }

    pub fn width(&self) -> usize {
        self.tensor.last().len
    }

    pub fn row(&self, index: usize) -> &[W] {
        &self.entries()[index * self.width()..][..self.width()]
    }

    /// The mode of the columns.
    pub fn summed_mode(&self) -> usize {
        self.tensor.last().mode
    }

    /// The axes that a row's index fuses, but for those of length 1.
    pub fn row_axes(&self) -> Vec<Axis> {
        let axes = &self.tensor.axes;
        axes[..axes.len() - 1].iter().copied().filter(|axis| axis.len > 1).collect()
    }

    pub fn row_dims(&self) -> Vec<usize> {
        self.row_axes().iter().map(|axis| axis.len).collect()
    }

    /// A bound on the original's spectral norm, given one on this matrix's σ².
    pub fn original_bound(&self, squared: f64) -> f64 {
        let Slack { stretch, dropped, noise } = self.tensor.slack;
        let kept = squared / self.factor / self.factor;
        stretch * ((kept + dropped).sqrt() + noise) * (1.0 + 8.0 * f64::EPSILON)
    }
}
