//! Two measures of whether a fit's terms are real: core consistency, and stability.

use hoscf_traits::Wide;

use super::terms::{Terms, gram};
use crate::numeric::hermitian::Semidefinite;
use crate::numeric::vector::{add_scaled, dot, inner, kronecker};
use crate::source::{Storage, View, is_unknown};
use crate::types::CpModel;

/// The most entries of a core, and the most multiply-adds that a list of entries may spend on it.
const LARGEST_CORE: f64 = 4e6;
const MOST_WORK: f64 = 2e10;

/// Bro and Kiers (2003): how near the best Tucker core for these factors is to the identity, in
/// per cent. Each weight is shared evenly among the modes, and gaps are filled from the model.
pub fn core_consistency<W: Wide>(terms: &Terms<'_, W>, view: &View<'_, W>) -> Option<f64> {
    let (rank, modes) = (terms.weights.len(), view.modes());
    let size = (rank as f64).powi(modes.len() as i32);
    let work = if let Storage::Listed { count, .. } = view.storage { count as f64 } else { 0.0 };
    if size > LARGEST_CORE || work * size > MOST_WORK {
        return None;
    }
    let factors: Vec<_> = modes.iter().map(|&mode| weighted(terms, mode)).collect();
    let inverses: Vec<_> = factors.iter().map(|factor| pseudoinverse(factor, rank)).collect();

    // The core is linear in the tensor. Only if zeros are omitted is that not the model plus the
    // errors at the known entries.
    let (mut core, mut predicted) = (Contraction::new(&modes, &inverses, rank), Vec::new());
    view.for_each_run(&mut |index, run| {
        predicted.resize(run.len(), W::zero());
        terms.predict(index, modes[0], &mut predicted);
        for (entry, &model) in run.iter_mut().zip(&predicted) {
            let filled = if is_unknown(*entry) { model } else { terms.scale.apply(*entry) };
            *entry = if view.omits_zeros() { filled } else { filled - model };
        }
        core.add(index, run);
    });
    let (mut core, mut outer) = (core.finish(), Vec::new());
    for term in (0..rank).filter(|_| !view.omits_zeros()) {
        let image = |(factor, inverse): (&Vec<W>, &Vec<W>)| {
            let (length, mut image) = (factor.len() / rank, vec![W::zero(); rank]);
            let rows = factor[term * length..].iter().zip(inverse.chunks_exact(rank));
            rows.for_each(|(&entry, row)| add_scaled(&mut image, entry, row));
            image
        };
        let images: Vec<_> = factors.iter().zip(&inverses).map(image).collect();
        kronecker(images.iter().rev().map(Vec::as_slice), &mut outer);
        add_scaled(&mut core, W::one(), &outer);
    }
    let diagonal_step = (0..modes.len()).fold(0, |step, _| step * rank + 1);
    core.iter_mut().step_by(diagonal_step).for_each(|entry| *entry -= W::one());
    Some(100.0 * (1.0 - dot(&core, &core) / rank as f64)).filter(|value| value.is_finite())
}

/// One mode's factor, with its share of each weight.
fn weighted<W: Wide>(terms: &Terms<'_, W>, mode: usize) -> Vec<W> {
    let columns = terms.weights.iter().enumerate().flat_map(|(term, weight)| {
        let share = weight.powf((terms.shape.len() as f64).recip());
        terms.model.column(mode, term).iter().map(move |&entry| entry * share)
    });
    columns.collect()
}

/// That of a column-major matrix of full rank with so many `columns`, itself column-major.
fn pseudoinverse<W: Wide>(matrix: &[W], columns: usize) -> Vec<W> {
    let rows = matrix.len() / columns;
    if rows < columns {
        return transposed(&pseudoinverse(&transposed(matrix, rows), rows), rows);
    }
    let mut system = Semidefinite::new(columns);
    system.factor(&gram(matrix, rows), 0.0);
    let mut inverse = transposed(matrix, rows);
    inverse.iter_mut().for_each(|entry| *entry = entry.conjugate());
    inverse.chunks_exact_mut(columns).for_each(|column| system.solve_row(column));
    inverse
}

/// Of a column-major matrix with so many `rows`.
fn transposed<W: Wide>(matrix: &[W], rows: usize) -> Vec<W> {
    (0..rows).flat_map(|row| matrix[row..].iter().step_by(rows).copied()).collect()
}

/// A tensor times a matrix in each mode, summed run by run. A partial sum meets a slower mode's
/// matrix only when the index moves on, so that the large sums are seldom touched.
struct Contraction<'a, W> {
    /// Fastest first, and a column-major matrix with `rank` rows for each.
    modes: &'a [usize],
    matrices: &'a [Vec<W>],
    rank: usize,
    /// Sum k has the first k + 1 modes multiplied, and belongs to `index` in the others.
    sums: Vec<Vec<W>>,
    index: Vec<usize>,
}

impl<'a, W: Wide> Contraction<'a, W> {
    fn new(modes: &'a [usize], matrices: &'a [Vec<W>], rank: usize) -> Self {
        let sums = (1..=modes.len() as u32).map(|k| vec![W::zero(); rank.pow(k)]).collect();
        Self { modes, matrices, rank, sums, index: vec![0; modes.len()] }
    }

    fn add(&mut self, index: &[usize], run: &[W]) {
        let moved = self.modes.iter().rposition(|&mode| index[mode] != self.index[mode]);
        self.carry(moved.unwrap_or(0));
        self.index.copy_from_slice(index);
        let columns = self.matrices[0][index[self.modes[0]] * self.rank..].chunks_exact(self.rank);
        columns.zip(run).for_each(|(column, &entry)| add_scaled(&mut self.sums[0], entry, column));
    }

    /// Empties the sums before number `last` into it.
    fn carry(&mut self, last: usize) {
        for k in 1..=last {
            let column = &self.matrices[k][self.index[self.modes[k]] * self.rank..];
            let (before, after) = self.sums.split_at_mut(k);
            let smaller = &mut before[k - 1];
            for (part, &entry) in after[0].chunks_exact_mut(smaller.len()).zip(column) {
                add_scaled(part, entry, smaller);
            }
            smaller.fill(W::zero());
        }
    }

    fn finish(mut self) -> Vec<W> {
        self.carry(self.modes.len() - 1);
        self.sums.pop().unwrap_or_default()
    }
}

/// The least product of cosines between matched terms. The most alike are matched first, and a
/// term without a match counts as 0. Factors must have unit length.
pub fn stability<W: Wide>(ours: &CpModel<W>, theirs: &CpModel<W>) -> f64 {
    let congruence = |r: usize, s: usize| {
        let cosine = |mode| inner(ours.column(mode, r), theirs.column(mode, s)).modulus();
        (0..ours.factors.len()).map(cosine).product::<f64>()
    };
    let pairs =
        (0..ours.weights.len()).flat_map(|r| (0..theirs.weights.len()).map(move |s| (r, s)));
    let mut pairs: Vec<_> = pairs.map(|(r, s)| (congruence(r, s), r, s)).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut least: f64 = 1.0;
    for _ in &ours.weights {
        let Some((congruence, r, s)) = pairs.pop() else { return 0.0 };
        pairs.retain(|pair| pair.1 != r && pair.2 != s);
        least = least.min(congruence);
    }
    least
}
