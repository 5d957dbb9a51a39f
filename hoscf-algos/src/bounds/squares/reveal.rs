//! Starts from a relaxation that will not close. If a higher maximum is what keeps it open, its
//! product vector is prominent in the moments.

use hoscf_traits::Wide;

use super::align::Aligned;
use super::checker::Form;
use super::products::Workers;
use crate::methods::Problem;
use crate::numeric::vector::set_direction;
use crate::source::FactorMatrices;
use crate::source::unravel;

/// Random vectors are multiplied by the moments, and taken after each of these numbers of products:
/// early for variety, and late for the top eigenvector.
const SAMPLES: usize = 4;
const POWERS: [usize; 2] = [2, 16];

/// Sweeps that round a vector to a product vector.
const SWEEPS: usize = 8;

/// Stacks of unit factors. Modes that the relaxation has nothing to say about keep those of `pin`.
pub fn starts<W: Wide>(
    problem: &mut Problem<W>,
    (aligned, form): (&Aligned<W>, &Form<W>),
    moments: &[W],
    pin: &[W],
    workers: Workers<'_>,
) -> Vec<Vec<W>> {
    let (modes, unfolded) = (problem.context.modes, &aligned.unfolded);
    let (dims, rows) = (unfolded.row_dims(), &form.monomials().support.rows);
    let indices: Vec<_> = rows.iter().map(|&row| unravel(row, &dims)).collect();
    let mut samples: Vec<W> = problem.context.aside(0).gaussian(rows.len() * SAMPLES);
    let mut starts = Vec::new();
    for power in 1..=POWERS[1] {
        let product = workers.multiply(moments, &samples, SAMPLES);
        set_direction(&mut samples, &product);
        for sample in (0..SAMPLES).filter(|_| POWERS.contains(&power)) {
            let x: Vec<W> = samples[sample..].iter().step_by(SAMPLES).copied().collect();
            let mut stack = pin.to_vec();
            for (axis, coordinates) in unfolded.row_axes().iter().zip(round(&x, &indices, &dims)) {
                aligned.restore(axis.mode, &coordinates, &mut stack[modes.part(axis.mode)]);
            }
            let summed = unfolded.summed_mode();
            let mut gradient = vec![W::zero(); modes.dims()[summed]];
            problem.source.mttkrp(summed, &FactorMatrices::single(stack.clone()), &mut gradient);
            set_direction(&mut stack[modes.part(summed)], &gradient);
            starts.push(stack);
        }
    }
    starts
}

/// The factors of a product vector near `x`, whose entries lie at `indices`.
fn round<W: Wide>(x: &[W], indices: &[Vec<usize>], dims: &[usize]) -> Vec<Vec<W>> {
    let peak = (0..x.len()).max_by(|&a, &b| x[a].modulus().total_cmp(&x[b].modulus())).unwrap_or(0);
    let mut factors: Vec<_> = dims.iter().map(|&len| vec![W::zero(); len]).collect();
    factors.iter_mut().zip(&indices[peak]).for_each(|(factor, &at)| factor[at] = W::one());
    for axis in (0..dims.len()).cycle().take(SWEEPS * dims.len()) {
        let mut sums = vec![W::zero(); dims[axis]];
        for (&entry, index) in x.iter().zip(indices) {
            let others = (0..dims.len()).filter(|&other| other != axis);
            let weigh = |term: W, other: usize| term * factors[other][index[other]].conjugate();
            sums[index[axis]] += others.fold(entry, weigh);
        }
        set_direction(&mut factors[axis], &sums);
    }
    factors
}
