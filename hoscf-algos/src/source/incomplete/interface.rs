//! What a method may ask of a tensor with unknown entries.

use hoscf_traits::{Scalar, Wide};

use super::normals::JointUpdate;
use crate::source::FactorMatrices;
use crate::types::Coverage;

/// Given a mode, its gradients and the mask's weights, which are laid out alike, rewrites that
/// mode's factors. With nothing unknown there are no weights: they would all be 1.
pub type WeightedUpdate<'a, W> =
    dyn FnMut(usize, &[W], Option<&[f64]>, &mut FactorMatrices<W>) + 'a;

pub trait Incomplete<W: Wide> {
    /// As [`Costs::pass`](crate::source::Costs::pass).
    fn pass_cost(&self) -> usize;

    /// The most points that a sweep may take at once.
    fn widest_block(&self) -> usize;

    /// What a sweep allocates for each point, beside its factors.
    fn point_bytes(&self) -> u64 {
        0
    }

    /// The share of the entries that is known.
    fn density(&self) -> f64;

    fn coverage(&self) -> Coverage;

    /// Up to `count` starts that the storage suggests, for what is left of the known entries.
    fn guesses(&mut self, count: usize) -> Vec<Vec<W>>;

    /// As [`Source::sweep`](crate::source::Source::sweep). The factors must have unit length.
    fn sweep(&mut self, matrices: &mut FactorMatrices<W>, update: &mut WeightedUpdate<'_, W>);

    /// A sweep in which the first `rank` columns of `factors` are the terms of one sum.
    fn sweep_jointly(
        &mut self,
        factors: &mut FactorMatrices<W>,
        rank: usize,
        update: &mut JointUpdate<'_, W>,
    );

    /// The squared norm of the known entries less the outer product of each stack in `terms`.
    fn distance_squared(&mut self, terms: &[W]) -> f64;

    /// Takes the outer product of the stack `term` out of the known entries for good, and returns
    /// the squared norm of what is left of them.
    fn subtract(&mut self, term: &[W]) -> f64;
}

pub fn is_unknown<T: Scalar>(entry: T) -> bool {
    entry.re().is_nan() || entry.im().is_nan()
}

/// The squared moduli of the factors.
pub fn squares_of<W: Wide>(matrices: &FactorMatrices<W>, stack_len: usize) -> FactorMatrices<f64> {
    let mut squares = FactorMatrices::new(&vec![vec![0.0; stack_len]; matrices.width()]);
    set_squares(squares.rows_mut(0..stack_len), matrices.rows(0..stack_len));
    squares
}

pub fn set_squares<W: Wide>(squares: &mut [f64], entries: &[W]) {
    squares.iter_mut().zip(entries).for_each(|(square, entry)| *square = entry.modulus_squared());
}
