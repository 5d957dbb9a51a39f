//! The rows that new samples would have in one factor, with the other factors held fixed.

use hoscf_traits::Wide;

use super::array::Array;
use super::terms::Terms;
use crate::fit::solve_nonnegative;
use crate::numeric::hermitian::Semidefinite;
use crate::numeric::vector::add_scaled;
use crate::source::{View, is_unknown};
use crate::types::Error;

/// A sample with fewer known entries than terms has many solutions, and this picks one.
const DAMPING: f64 = 1e-13;

/// The most calls of the coordinate descent, for a row that must not be negative.
const MOST_DESCENTS: usize = 1000;

/// A column-major matrix with a row for each slice of `mode`, and a column for each term.
pub fn scores<W: Wide>(
    terms: &Terms<'_, W>,
    view: &View<'_, W>,
    mode: usize,
    nonnegative: bool,
    available: u64,
) -> Result<Vec<W>, Error> {
    let (rank, samples, along) = (terms.weights.len(), view.shape[mode], view.modes()[0]);
    // Each sample has its right-hand side, and then the matrix of its normal equations.
    let width = rank * (rank + 1);
    let mut systems = Array::of_value(&[samples, width], W::zero(), available)?.entries;
    // Those begin as a complete slice's. Gaps are taken out, unless the known entries are a list.
    let (whole, from_whole) = (terms.normal_matrix(mode), !view.omits_unknowns());
    if from_whole {
        systems.chunks_exact_mut(width).for_each(|system| system[rank..].copy_from_slice(&whole));
    }
    let (mut shared, mut conjugates) = (Vec::new(), vec![W::zero(); rank]);
    view.for_each_run(&mut |index, run| {
        shared.clear();
        shared.extend((0..rank).map(|term| terms.product(index, term, [mode, along])));
        for (i, &entry) in (index[along]..).zip(&*run) {
            for (term, (slot, &product)) in conjugates.iter_mut().zip(&shared).enumerate() {
                let last = if along == mode { W::one() } else { terms.entry(along, i, term) };
                *slot = (product * last).conjugate();
            }
            let sample = if along == mode { i } else { index[mode] };
            let (sums, normal) = systems[sample * width..][..width].split_at_mut(rank);
            let is_gap = is_unknown(entry);
            if !is_gap {
                add_scaled(sums, terms.scale.apply(entry), &conjugates);
            }
            if is_gap == from_whole {
                let sign = if is_gap { -1.0 } else { 1.0 };
                for (line, z) in normal.chunks_exact_mut(rank).zip(&conjugates) {
                    add_scaled(line, z.conjugate() * sign, &conjugates);
                }
            }
        }
    });

    let (mut scores, mut solver) = (vec![W::zero(); samples * rank], Semidefinite::new(rank));
    for (sample, system) in systems.chunks_exact_mut(width).enumerate() {
        let (sums, normal) = system.split_at_mut(rank);
        for at in (0..rank * rank).step_by(rank + 1) {
            normal[at] += whole[at] * terms.model.penalty;
        }
        let mut row = sums.to_vec();
        solver.factor(normal, DAMPING);
        solver.solve_row(&mut row);
        if nonnegative {
            descend(normal, sums, &mut row);
        }
        for (term, (&score, &weight)) in row.iter().zip(&terms.weights).enumerate() {
            scores[term * samples + sample] = score * if weight > 0.0 { 1.0 / weight } else { 0.0 };
        }
    }
    Ok(scores)
}

fn descend<W: Wide>(normal: &[W], sums: &[W], row: &mut [W]) {
    for _ in 0..MOST_DESCENTS {
        let before = row.to_vec();
        solve_nonnegative(normal, sums, row);
        if row.iter().zip(before).all(|(&x, was)| (x - was).modulus() <= 1e-13 * x.modulus()) {
            return;
        }
    }
}
