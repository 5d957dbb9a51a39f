//! Bounds from the Gram matrix of an unfolding.

use hoscf_traits::{Matrix, Op, Wide};

use super::allowance::{Measures, entry_error};
use super::dominance::{self, ModeSplit};
use super::eigenvalues::upper_bound;
use crate::methods::{Context, Point, Problem};
use crate::numeric::rounding::gamma;
use crate::numeric::vector::{add_scaled, dot, real_form, reals};
use crate::source::{MAX_GRAM_ORDER, Unfolding};

/// The order of the Gram matrix's real form.
pub fn real_order<W: Wide>(unfolding: &Unfolding) -> usize {
    unfolding.short_len.saturating_mul(size_of::<W>() / size_of::<f64>())
}

/// Whether the Gram matrix can be formed, and a dense eigensolver run on it.
pub fn fits<W: Wide>(context: &Context<'_>, unfolding: &Unfolding) -> bool {
    let order = real_order::<W>(unfolding);
    order <= MAX_GRAM_ORDER && {
        let forming = unfolding.gram_bytes::<W>(context.modes, context.team.size());
        // The real form, and the eigensolver's copies of it.
        let solving = (4 * size_of::<f64>() * order * (order + 32)) as u64;
        forming.max(solving) <= context.spare
    }
}

/// Upper bounds on the spectral norm of the source's tensor, from one unfolding.
pub struct Bounds {
    /// The unfolding's own spectral norm.
    pub norm: f64,
    /// That of `dominance`, if the short side is one mode and the point dominates there.
    pub dominance: Option<f64>,
}

/// `None` if there is no Gram matrix, or the observer cancels. `point` must be measured.
pub fn bounds<W: Wide>(
    problem: &mut Problem<W>,
    unfolding: &Unfolding,
    point: &Point<W>,
    measures: &Measures,
) -> Option<Bounds> {
    let (context, n) = (problem.context, unfolding.short_len);
    let gram = problem.gram(unfolding).filter(|gram| gram.error >= 0.0)?;
    // The Gram matrix is that of entries which may themselves have been rounded.
    let noise = entry_error::<W>(&context, 0.0);
    let error = gram.error + noise * (2.0 * measures.norm + noise);
    let along = (unfolding.short.len() == 1 && n > 1).then(|| {
        let factor = &point.factors[context.modes.part(unfolding.short[0])];
        let (matrix, mut image) = (Matrix::new(&gram.entries, n, n, n), vec![W::zero(); n]);
        W::kernels(context.backend).matvec(Op::Plain, matrix, factor, &mut image);
        (factor, image)
    });
    let (mut matrix, order) = (real_form(gram.entries, n), real_order::<W>(unfolding));
    let margin = f64::EPSILON * measures.norm.powi(2);
    let norm = (upper_bound(&context, &mut matrix, order, margin)? + error).sqrt().next_up();

    let dominance = along.and_then(|(factor, image)| {
        let at_factor = dot(factor, &image);
        // For the products with the matrix, the factor's length and the projection.
        let error = error + gamma::<W>(3 * n + 16) * (measures.norm.powi(2) + n as f64 * error);
        let split = |across| ModeSplit { along: at_factor + error, across };
        let bound = |across| {
            let threshold = dominance::mode_threshold(&context, measures, split(across));
            dominance::bound(&context, point, measures, threshold)
        };
        bound(0.0)?;
        project_off(&mut matrix, factor, image, at_factor);
        bound(upper_bound(&context, &mut matrix, order, margin)? + error)
    });
    Some(Bounds { norm, dominance })
}

/// Takes uwᴴ + wuᴴ from the real form of a Hermitian G, which changes nothing across u, whatever w
/// is. With w = Gu − (uᴴGu/2)·u it leaves nothing along u.
fn project_off<W: Wide>(matrix: &mut [f64], u: &[W], mut w: Vec<W>, at_factor: f64) {
    add_scaled(&mut w, W::from_parts(-at_factor / 2.0, 0.0), u);
    let phases = [W::one(), W::from_parts(0.0, 1.0)];
    for &phase in &phases[..if W::COMPLEX { 2 } else { 1 }] {
        let turned = [u, &w].map(|x| Vec::from_iter(x.iter().map(|&entry| phase * entry)));
        let [u, w] = turned.each_ref().map(|x| reals(x));
        for (i, row) in matrix.chunks_mut(u.len()).enumerate() {
            add_scaled(row, -u[i], w);
            add_scaled(row, -w[i], u);
        }
    }
}
