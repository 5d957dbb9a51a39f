//! Bases that begin with a point's factors and go on by falling singular value.

use hoscf_traits::{Matrix, Op, Wide};

use super::budget::{Budget, Cost};
use super::checker::{Axis, Reduced, Unfolded};
use super::products::{Workers, matrix, parts, real_form, transposed};
use crate::ProofStatus;
use crate::bounds::allowance::entry_error;
use crate::methods::Problem;
use crate::numeric::vector::{add_scaled, conjugated, dot, inner, norm, scale};

/// The cost of moving an entry, and of a dense eigensolver for each cube of its order.
const MOVE: f64 = 150.0;
const EIGEN: f64 = 6.0;

/// The tensor in new bases, with the point at its first entry.
pub struct Aligned<W> {
    pub unfolded: Unfolded<W>,
    /// For each mode, a matrix with the conjugated basis vectors as columns. Only the mode that is
    /// summed over, and those of length 1, may have none.
    bases: Vec<Vec<W>>,
}

impl<W: Wide> Aligned<W> {
    pub fn new(
        problem: &mut Problem<W>,
        factors: &[W],
        workers: Workers<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Self, ProofStatus> {
        let modes = problem.context.modes;
        let all = modes.dims().iter().enumerate().map(|(mode, &len)| Axis { mode, len });
        let axes: Vec<Axis> = all.filter(|axis| axis.len > 1).collect();
        let longest =
            (0..axes.len()).max_by_key(|&at| axes[at].len).ok_or(ProofStatus::OutOfReach)?;
        let count = axes.len();

        budget.held = 0.0;
        let shorter = (0..count).filter(|&at| at != longest);
        let costs = shorter.map(|at| rotation_cost::<W>(modes.volume(), axes[at].len));
        let copy = Cost { work: MOVE * modes.volume(), bytes: 2.0 * bytes::<W>(modes.volume()) };
        // Most of the budget is for the search.
        let total =
            |a: Cost, b: Cost| Cost { work: a.work + 2.0 * b.work, bytes: a.bytes.max(b.bytes) };
        budget.allows(costs.fold(copy, total))?;
        budget.prepare(copy)?;
        let entries = problem.source.entries().and_then(|all| all.expanded());
        let entries = entries.ok_or(ProofStatus::OutOfReach)?;
        let noise = entry_error::<W>(&problem.context, norm(&entries));
        let mut tensor = Reduced::new(entries, axes, noise);
        tensor.cycle((count - longest) % count);

        let mut bases = vec![Vec::new(); modes.order()];
        let negligible = budget.goal() * budget.value.powi(2) / count as f64;
        for turn in 1..=count {
            let (Axis { mode, len }, volume) = (tensor.last(), tensor.entries().len());
            let cost = rotation_cost::<W>(volume as f64, len);
            // The longest mode needs a basis only if it may turn out to use less than another.
            let dear = budget.allows(Cost { work: 20.0 * cost.work, ..cost }).is_err();
            if turn == count && (len > volume / len || dear) {
                break;
            }
            budget.prepare(cost)?;
            let gram = workers.gram(tensor.entries(), len);
            let basis = basis(gram, &conjugated(&factors[modes.part(mode)]), workers);
            bases[mode] = basis.ok_or(ProofStatus::NotTight)?;
            tensor.rotate(&bases[mode], negligible, workers);
            budget.held += bytes::<W>(bases[mode].len() as f64);
            if turn == count {
                let lens = tensor.axes().iter().rev().map(|axis| std::cmp::Reverse(axis.len));
                tensor.cycle(lens.zip(0..).min().map_or(0, |(_, after)| after));
            }
        }
        // The entries, and the copy that a form makes of them.
        budget.held += 2.0 * bytes::<W>(tensor.entries().len() as f64);
        Ok(Self { unfolded: tensor.unfolded().ok_or(ProofStatus::NotTight)?, bases })
    }

    /// Writes the factor of `mode` that has these first coordinates in the new basis.
    pub fn restore(&self, mode: usize, coordinates: &[W], factor: &mut [W]) {
        for (row, entry) in self.bases[mode].chunks(factor.len()).zip(factor) {
            *entry = inner(&row[..coordinates.len()], coordinates);
        }
    }
}

fn bytes<W: Wide>(entries: f64) -> f64 {
    entries * size_of::<W>() as f64
}

fn rotation_cost<W: Wide>(volume: f64, len: usize) -> Cost {
    let (parts, n) = (parts::<W>() as f64, len as f64);
    let work = volume * parts * (2.0 * parts * n + MOVE) + EIGEN * (parts * n).powi(3);
    Cost { work, bytes: bytes::<W>(2.0 * volume + 8.0 * parts * n * n) }
}

/// As columns: `first`, then the eigenvectors of `gram` away from it, by falling eigenvalue.
fn basis<W: Wide>(mut gram: Vec<W>, first: &[W], workers: Workers<'_>) -> Option<Vec<W>> {
    let (n, kernels) = (first.len(), W::kernels(workers.backend));
    // Γ − bwᴴ − wbᴴ has b as its top eigenvector, and is Γ on the complement of b.
    let trace: f64 = gram.iter().step_by(n + 1).map(|entry| entry.re()).sum();
    let mut w = vec![W::zero(); n];
    kernels.matvec(Op::Plain, matrix(&gram, n), first, &mut w);
    let along = dot(first, &w) / 2.0 + trace;
    add_scaled(&mut w, W::from_parts(-along, 0.0), first);
    let (w_bar, first_bar) = (conjugated(&w), conjugated(first));
    for (i, row) in gram.chunks_mut(n).enumerate() {
        add_scaled(row, -first[i], &w_bar);
        add_scaled(row, -w[i], &first_bar);
    }
    let (mut real, mut values) = (real_form(&gram, n), vec![0.0; n * parts::<W>()]);
    drop(gram);
    workers.backend.eigen(&mut real, &mut values).ok()?;

    let mut rows: Vec<W> = Vec::with_capacity(n * n);
    for vector in bytemuck::cast_slice::<f64, W>(&real).chunks(n).rev() {
        let mut vector = vector.to_vec();
        // The real form has each vector twice, the second time multiplied by i. Some vector always
        // has 1/n of its square outside those taken, until there are n.
        if W::COMPLEX && !rows.is_empty() {
            (0..2).for_each(|_| project_off(matrix(&rows, n), &mut vector, workers));
        }
        let squared = dot(&vector, &vector);
        if squared > 0.5 / n as f64 && rows.len() < n * n {
            scale(&mut vector, squared.sqrt().recip());
            rows.extend(vector);
        }
    }
    (rows.len() == n * n).then(|| transposed(matrix(&rows, n)))
}

fn project_off<W: Wide>(rows: Matrix<'_, W>, vector: &mut [W], workers: Workers<'_>) {
    let (kernels, mut overlaps) = (W::kernels(workers.backend), vec![W::zero(); rows.rows()]);
    kernels.matvec(Op::Plain, rows, &conjugated(vector), &mut overlaps);
    overlaps.iter_mut().for_each(|overlap| *overlap = -overlap.conjugate());
    kernels.matvec(Op::Transposed, rows, &overlaps, vector);
}
