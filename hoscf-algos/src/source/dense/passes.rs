//! The seam between a dense source and where its entries lie.

use hoscf_traits::Wide;

use crate::source::{Gram, Half, InMemory, Proceed, Unfolding};

/// The passes from which all else about a dense tensor follows. Weights arrive conjugated.
pub trait Passes<W: Wide> {
    /// For each pair of modes, the tensor contracted with the stack `weights` in all the others.
    fn pair_blocks(&mut self, weights: &[W], blocks: &mut [W]);

    /// Contracts one half of the modes with each of the `width` columns of the row-major
    /// `weights`, leaving the half `keep`.
    fn half_product(&mut self, keep: Half, weights: &[W], width: usize, product: &mut [W]);

    /// As [`Projects::project`](crate::source::Projects::project), with `width` columns.
    fn project(&mut self, weights: &[W], width: usize, core: &mut [W]);

    /// As [`Projects::stored_bytes`](crate::source::Projects::stored_bytes).
    fn stored_bytes(&self) -> u64;

    /// As [`ReadsEntries::distance_squared`](crate::source::ReadsEntries::distance_squared).
    fn distance_squared(&mut self, terms: &[W]) -> f64;

    /// As [`Unfolds::gram`](crate::source::Unfolds::gram).
    fn gram(&self, _unfolding: &Unfolding, _proceed: &Proceed<'_>) -> Option<Gram<W>> {
        None
    }

    /// As [`Source::in_memory`](crate::source::Source::in_memory).
    fn in_memory(&self) -> Option<Box<dyn InMemory<W> + '_>> {
        None
    }
}
