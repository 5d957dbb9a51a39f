//! From a source's modes to the user's, and back.

use hoscf_traits::Wide;

use super::{Basis, Modes};
use crate::numeric::vector::{add_scaled, inner};

impl Modes {
    /// The length that the user's tensor has in `mode`.
    pub fn user_len(&self, mode: usize) -> usize {
        match *self.basis(mode) {
            Basis::Whole => self.dims()[mode],
            Basis::Slices { length, .. } | Basis::Span { length, .. } => length,
        }
    }

    /// Whether entries and factors are in another basis, so that their signs mean nothing.
    pub fn is_rotated(&self) -> bool {
        (0..self.order()).any(|mode| matches!(self.basis(mode), Basis::Span { .. }))
    }

    /// One mode's factor, as the user knows it.
    pub fn lift<W: Wide>(&self, mode: usize, factor: &[W]) -> Vec<W> {
        let mut lifted = vec![W::zero(); self.user_len(mode)];
        match self.basis(mode) {
            Basis::Whole => lifted.copy_from_slice(factor),
            Basis::Slices { kept, .. } => {
                kept.iter().zip(factor).for_each(|(&i, &entry)| lifted[i] = entry);
            }
            Basis::Span { length, vectors } => {
                let vectors = bytemuck::cast_slice(vectors).chunks(*length);
                vectors.zip(factor).for_each(|(q, &entry)| add_scaled(&mut lifted, entry, q));
            }
        }
        lifted
    }

    /// The inverse of [`lift`](Self::lift). Operands keep room for the solver's given factors, so
    /// nothing of those is lost.
    pub fn restrict<W: Wide>(&self, mode: usize, factor: &[W]) -> Vec<W> {
        match self.basis(mode) {
            Basis::Whole => factor.to_vec(),
            Basis::Slices { kept, .. } => kept.iter().map(|&i| factor[i]).collect(),
            Basis::Span { length, vectors } => {
                bytemuck::cast_slice(vectors).chunks(*length).map(|q| inner(q, factor)).collect()
            }
        }
    }

    /// The index that the user would write for this one, unless the modes are rotated.
    pub fn user_index_of(&self, index: &[usize]) -> Vec<usize> {
        let user = |mode: usize| match self.basis(mode) {
            Basis::Slices { kept, .. } => kept[index[mode]],
            _ => index[mode],
        };
        self.visible().into_iter().map(user).collect()
    }
}
