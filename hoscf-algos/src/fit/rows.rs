//! The least-squares problem of one row of a factor, where the rows cannot be solved together.

use hoscf_traits::Wide;

use crate::numeric::hermitian::Semidefinite;
use crate::numeric::vector::{add_scaled, dot};
use crate::source::RowNormals;

/// Rounds of coordinate descent for each MTTKRP, which costs more than they do.
const HALS_ROUNDS: usize = 10;

/// A row with fewer known entries than terms has many solutions, and this picks a short one.
const DAMPING: f64 = 1e-13;

/// One mode's rows, in a tensor with unknown entries.
pub struct RowProblem<'a, W> {
    pub normals: RowNormals<'a, W>,
    /// What the ridge adds to each diagonal entry of the normal equations.
    pub pulls: Vec<f64>,
    pub nonnegative: bool,
}

impl<W: Wide> RowProblem<'_, W> {
    /// Turns `descent` from the MTTKRP into the negated gradient, and then solves for `factor` if it
    /// `moves`. Returns the model's squared norm over the known entries.
    pub fn visit(&self, factor: &mut [W], descent: &mut [W], moves: bool) -> f64 {
        let (width, rank) = (self.pulls.len(), self.normals.rank());
        let (mut normal, mut system) = (vec![W::zero(); rank * rank], Semidefinite::new(rank));
        let (mut sums, mut squares) = (vec![W::zero(); rank], 0.0);
        let rows = factor.chunks_exact_mut(width).zip(descent.chunks_exact_mut(width));
        for (index, (row, descent)) in rows.enumerate() {
            let (row, descent) = (&mut row[..rank], &mut descent[..rank]);
            self.normals.unpack(index, &mut normal);
            let diagonal = normal.iter_mut().step_by(rank + 1).zip(&self.pulls);
            diagonal.for_each(|(entry, &pull)| *entry += W::from_parts(pull, 0.0));
            sums.copy_from_slice(descent);
            subtract_product(row, &normal, descent);
            if self.nonnegative {
                project_descent(row, descent);
            }
            if moves && self.nonnegative {
                solve_nonnegative(&normal, &sums, row);
            } else if moves {
                system.factor(&normal, DAMPING);
                row.copy_from_slice(&sums);
                system.solve_row(row);
            }
            sums.fill(W::zero());
            subtract_product(row, &normal, &mut sums);
            let penalty = row.iter().zip(&self.pulls).map(|(x, pull)| pull * x.modulus_squared());
            squares -= dot(row, &sums) + penalty.sum::<f64>();
        }
        squares
    }
}

/// `sum −= row·matrix`.
fn subtract_product<W: Wide>(row: &[W], matrix: &[W], sum: &mut [W]) {
    for (&entry, line) in row.iter().zip(matrix.chunks_exact(sum.len())) {
        add_scaled(sum, -entry, line);
    }
}

/// An entry at zero counts only if it wants to rise.
pub fn project_descent<W: Wide>(factor: &[W], descent: &mut [W]) {
    for (entry, descent) in factor.iter().zip(descent) {
        if entry.re() <= 0.0 && descent.re() < 0.0 {
            *descent = W::zero();
        }
    }
}

/// Moves the real `row` towards the best one without a negative entry, one entry at a time. Over
/// all rows, this is hierarchical alternating least squares (HALS).
pub fn solve_nonnegative<W: Wide>(normal: &[W], sums: &[W], row: &mut [W]) {
    for _ in 0..HALS_ROUNDS {
        for (term, line) in normal.chunks_exact(row.len()).enumerate() {
            let fitted: f64 = line.iter().zip(&*row).map(|(a, x)| a.re() * x.re()).sum();
            let (pivot, slope) = (line[term].re(), sums[term].re() - fitted);
            let best = if pivot > 0.0 { row[term].re() + slope / pivot } else { 0.0 };
            row[term] = W::from_parts(best.max(0.0), 0.0);
        }
    }
}
