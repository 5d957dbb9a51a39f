//! What is left to do once a pass has contracted all but a run of modes, the *group*.
//!
//! The rest, `reduced`, is a small tensor for each point of a block. Splitting its group in two
//! again and again reaches every mode for about twice the cost of reading it.

use std::ops::Range;

use hoscf_traits::{Matrix, Op, Wide};

use super::accumulator::aligned;
use crate::numeric::lanes;
use crate::source::{FactorMatrices, Modes, Resources, Update};

/// For each point, the conjugated Kronecker product of the factors of `group`.
pub fn khatri_rao<'a, W: Wide>(
    modes: &Modes,
    group: Range<usize>,
    matrices: &FactorMatrices<W>,
    buffer: &'a mut Vec<W>,
) -> &'a [W] {
    let product = aligned(buffer, modes.fused_len(group.clone()) * matrices.width());
    let factors = group.map(|mode| matrices.rows(modes.part(mode)));
    lanes::conjugate_khatri_rao(factors, matrices.width(), product);
    product
}

/// Updates each mode of `group`, in the user's order.
pub fn sweep<W: Wide>(
    resources: Resources<'_>,
    group: Range<usize>,
    reduced: &mut [W],
    matrices: &mut FactorMatrices<W>,
    update: &mut Update<'_, W>,
) {
    if group.len() == 1 {
        return update(group.start, reduced, matrices);
    }
    let [mut first, mut second] = split(&group);
    if resources.modes.is_reversed() {
        (first, second) = (second, first);
    }
    for (kept, summed) in [(first.clone(), second.clone()), (second, first)] {
        let mut smaller = reduce(resources, reduced, &kept, summed, matrices);
        sweep(resources, kept, &mut smaller, matrices, update);
    }
}

/// The gradient of one mode of `group`.
pub fn mttkrp<W: Wide>(
    resources: Resources<'_>,
    group: Range<usize>,
    reduced: &[W],
    mode: usize,
    matrices: &FactorMatrices<W>,
    gradient: &mut [W],
) {
    if group.len() == 1 {
        return gradient.copy_from_slice(reduced);
    }
    let [left, right] = split(&group);
    let (kept, summed) = if left.contains(&mode) { (left, right) } else { (right, left) };
    let smaller = reduce(resources, reduced, &kept, summed, matrices);
    mttkrp(resources, kept, &smaller, mode, matrices, gradient);
}

fn split(group: &Range<usize>) -> [Range<usize>; 2] {
    let middle = group.start + group.len() / 2;
    [group.start..middle, middle..group.end]
}

/// Contracts the modes `summed`, which lie on one side of `kept`.
fn reduce<W: Wide>(
    resources: Resources<'_>,
    reduced: &[W],
    kept: &Range<usize>,
    summed: Range<usize>,
    matrices: &FactorMatrices<W>,
) -> Vec<W> {
    let (transposed, width, mut buffer) = (summed.start < kept.start, matrices.width(), Vec::new());
    let weights = khatri_rao(resources.modes, summed, matrices, &mut buffer);
    let mut smaller = vec![W::zero(); reduced.len() / weights.len() * width];
    if width > 1 {
        lanes::multiply(reduced, transposed, weights, width, &mut smaller);
    } else {
        let (op, cols) =
            if transposed { (Op::Transposed, smaller.len()) } else { (Op::Plain, weights.len()) };
        let matrix = Matrix::new(reduced, reduced.len() / cols, cols, cols);
        W::kernels(resources.backend).matvec(op, matrix, weights, &mut smaller);
    }
    smaller
}
