//! The relaxations to try, cheapest first.
//!
//! Real data has its weight in a few rows of the aligned unfolding, so most can be folded away. A
//! complex tensor of high order has a block for each set of axes, and often needs only a few.

use std::iter::successors;

use hoscf_traits::Wide;

use super::budget::Cost;
use super::checker::{Fold, Form, Support, Unfolded};
use super::products::{Workers, adjoint, from_real_form, matrix, parts, real_form};
use super::search::least_cost;
use crate::numeric::cholesky::Cholesky;
use crate::numeric::rounding::gamma;
use crate::numeric::vector::dot;

/// The least heavy rows that a fold keeps, and the ratio from each fold to the next.
const FIRST_HEAVY: usize = 64;
const GROWTH: usize = 3;

/// Tensors of no more axes than this get all their blocks at once.
const FEW_AXES: usize = 4;

#[derive(Clone, Copy)]
pub enum Relaxation {
    /// So many heavy rows, and the cross that pinning needs.
    Folded { heavy: usize },
    /// Every row, and 2^`bits` blocks.
    Whole { bits: usize },
}

pub fn relaxations<W: Wide>(unfolded: &Unfolded<W>) -> Vec<Relaxation> {
    let (dims, rows) = (unfolded.row_dims(), unfolded.rows());
    let cross = cross(&dims).len();
    let sizes = successors(Some(FIRST_HEAVY.max(cross / 2)), |heavy| heavy.checked_mul(GROWTH));
    let sizes = sizes.take_while(|heavy| 2 * (heavy + cross) <= rows);
    let most = most_bits::<W>(&dims);
    let fewest =
        if dims.len() <= FEW_AXES { most } else { most.min(dims.len().ilog2() as usize + 1) };
    let whole = (fewest..=most).map(|bits| Relaxation::Whole { bits });
    sizes.map(|heavy| Relaxation::Folded { heavy }).chain(whole).collect()
}

impl Relaxation {
    /// The cost of making its form, and the least that a search on it needs.
    pub fn costs<W: Wide>(self, unfolded: &Unfolded<W>) -> [Cost; 2] {
        let (dims, parts) = (unfolded.row_dims(), parts::<W>() as f64);
        let (rows, width) = (unfolded.rows() as f64, unfolded.width() as f64);
        match self {
            Self::Folded { heavy } => {
                let order = heavy + cross(&dims).len();
                let bordered = parts * (order as f64 + width);
                let work = rows * (parts * width).powi(2) + bordered.powi(3);
                let blocks = 1 << most_bits::<W>(&dims);
                let mut search = least_cost::<W>(order, blocks);
                // The monomials need a hash table, and most are in one block only.
                let each_entry = if W::COMPLEX { 170.0 * blocks as f64 } else { 40.0 };
                search.bytes += each_entry * (order as f64).powi(2);
                [Cost { work, bytes: search.bytes.max(40.0 * bordered.powi(2)) }, search]
            }
            Self::Whole { bits } => {
                let search = least_cost::<W>(unfolded.rows(), 1 << bits);
                [Cost { work: width * (parts * rows).powi(2), ..search }, search]
            }
        }
    }

    /// `None` if the far rows are too heavy to fold.
    pub fn form<'a, W: Wide>(
        self,
        unfolded: &'a Unfolded<W>,
        workers: Workers<'_>,
    ) -> Option<Form<'a, W>> {
        let dims = unfolded.row_dims();
        match self {
            Self::Folded { heavy } => {
                let (rows, sets) = (near_rows(unfolded, heavy), sets(&dims, most_bits::<W>(&dims)));
                let offer = |fold: &Fold<W>| stand_in(fold, unfolded.width(), workers);
                Form::folded(unfolded, Support { rows, sets }, workers, offer)
            }
            Self::Whole { bits } => Form::whole(unfolded, sets(&dims, bits), workers),
        }
    }
}

/// A set of axes and its complement give the same block, so the first axis is in none.
fn most_bits<W: Wide>(dims: &[usize]) -> usize {
    if W::COMPLEX { dims.len().saturating_sub(1) } else { 0 }
}

/// A group of 2^`bits` sets of axes. Each axis has a label, and a set holds those whose label has
/// odd parity under some mask. Distinct labels let some set part any two axes, as pinning needs.
fn sets(dims: &[usize], bits: usize) -> Vec<u64> {
    let mut labels: Vec<u64> = (0..1 << bits).collect();
    labels.sort_by_key(|label| label.count_ones());
    let set = |mask: u64| {
        let parities = labels.iter().map(|label| u64::from((label & mask).count_ones() % 2));
        parities.zip(0..dims.len()).map(|(parity, axis)| parity << axis).sum()
    };
    (0..1 << bits).map(set).collect()
}

/// With the axes cut into two groups, the rows that are at index 0 in one of them. Any x₀·x_a is a
/// product of two of their coordinates.
fn cross(dims: &[usize]) -> Vec<usize> {
    let rows: usize = dims.iter().product();
    let cuts = (0..dims.len()).map(|cut| dims[cut..].iter().product::<usize>());
    let right = cuts.min_by_key(|right| right + rows / right).unwrap_or(1);
    (0..right).chain((right..rows).step_by(right)).collect()
}

fn near_rows<W: Wide>(unfolded: &Unfolded<W>, heavy: usize) -> Vec<usize> {
    let dims = unfolded.row_dims();
    let mut rows = cross(&dims);
    let weights: Vec<f64> =
        (0..unfolded.rows()).map(|row| dot(unfolded.row(row), unfolded.row(row))).collect();
    let mut others: Vec<usize> =
        (0..unfolded.rows()).filter(|row| rows.binary_search(row).is_err()).collect();
    others.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    rows.extend(others.into_iter().take(heavy));
    rows.sort_unstable();
    rows
}

/// The Schur complement N·(I − FᴴF)⁻¹·Nᴴ, with enough to spare that the checker can tell.
fn stand_in<W: Wide>(fold: &Fold<W>, width: usize, workers: Workers<'_>) -> Option<Vec<W>> {
    let (near, parts) = (fold.near().len() / width, parts::<W>());
    let bordered = parts * (near + width);
    let spare = 8.0 * bordered as f64 * gamma::<f64>(bordered);
    let far = real_form(fold.far(), width);
    let room = Cholesky::below(-spare, matrix(&far, parts * width), workers.backend, workers.team)?;

    // The real form of Nᴴ, whose Gram matrix is the real form of the answer.
    let mut half = real_form(&adjoint(matrix(fold.near(), width)), near);
    room.solve_half(&mut half, parts * near);
    let mut h = from_real_form::<W>(&workers.gram(&half, parts * near), near);
    h.iter_mut().step_by(near + 1).for_each(|entry| *entry += W::from_parts(spare, 0.0));
    Some(h)
}
