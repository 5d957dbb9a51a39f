//! Puts a small matrix in the place of most rows of a large unfolding.
//!
//! Split C into its first row c, the other *near* rows N, and the *far* rows F; and x likewise. Let
//! z = Nᴴx_N + Fᴴx_F. If the Hermitian H makes
//!
//! ```text
//! [ H      N     ]
//! [ Nᴴ  I − FᴴF ]
//! ```
//!
//! positive semidefinite, apply that to (x_N, −z) and add ‖x_F − Fz‖² ≥ 0. What is left is
//! ‖z‖² ≤ x_NᴴH·x_N + ‖x_F‖².

use hoscf_traits::Wide;

use super::hermitian::{lies_below, mirror_upper};
use super::reduced::Unfolded;
use crate::bounds::squares::products::{Workers, gram_depth};
use crate::numeric::rounding::gamma;
use crate::numeric::vector::dot;

pub struct Fold<W> {
    near: Vec<W>,
    /// At least FᴴF − I, in the order of Hermitian matrices.
    far: Vec<W>,
    width: usize,
}

impl<W: Wide> Fold<W> {
    /// `rows` are row 0 and the near rows, ascending.
    pub fn new(unfolded: &Unfolded<W>, rows: &[usize], workers: Workers<'_>) -> Self {
        let (width, mut near) = (unfolded.width(), Vec::new());
        let mut far_rows = Vec::with_capacity(unfolded.entries().len());
        for index in 1..unfolded.rows() {
            let side = if rows.binary_search(&index).is_ok() { &mut near } else { &mut far_rows };
            side.extend_from_slice(unfolded.row(index));
        }
        let mut far = workers.gram(&far_rows, width);
        let error = gamma::<W>(gram_depth(unfolded.rows()) + 2) * (dot(&far_rows, &far_rows) + 1.0);
        far.iter_mut().step_by(width + 1).for_each(|x| *x += W::from_parts(error - 1.0, 0.0));
        mirror_upper(&mut far, width);
        Self { near, far, width }
    }

    pub fn near(&self) -> &[W] {
        &self.near
    }

    pub fn far(&self) -> &[W] {
        &self.far
    }

    /// True only if the Hermitian `h` may stand in for all rows but the first.
    pub(super) fn accepts(&self, h: &[W], workers: Workers<'_>) -> bool {
        let (near, width) = (self.near.len() / self.width, self.width);
        // The negative of the matrix above, but for the sign of N, which makes no difference.
        let (order, mut bordered) = (near + width, Vec::with_capacity((near + width).pow(2)));
        for (h, row) in h.chunks(near).zip(self.near.chunks(width)) {
            bordered.extend(h.iter().map(|&entry| -entry).chain(row.iter().copied()));
        }
        for row in self.far.chunks(width) {
            bordered.extend(std::iter::repeat_n(W::zero(), near).chain(row.iter().copied()));
        }
        mirror_upper(&mut bordered, order);
        lies_below(&bordered, order, 0.0, workers)
    }
}
