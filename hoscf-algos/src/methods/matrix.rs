//! `auto` on a matrix: Lanczos on AAᴴ. It finds the global maximum, and it needs no J, which here
//! would be a second copy of the tensor.
//!
//! Clustered singular values make Lanczos slow. So once it has cost about what forming and
//! factoring AAᴴ would, that is done instead.

use hoscf_traits::{Matrix, Wide};

use super::{Breakdown, Method, Point, Problem};
use crate::numeric::cholesky::Cholesky;
use crate::numeric::krylov::{Effort, Target, eigenpair, towards_top};
use crate::numeric::vector::{
    add_scaled, dot, inner, norm, real_form, reals, reals_mut, set_direction,
};
use crate::source::{FactorMatrices, MAX_GRAM_ORDER, Modes, Unfolding};

/// A start could be another singular vector, which Lanczos would never leave.
const STIR: f64 = 0.01;

/// A cycle of Lanczos takes as long as so many multiply-adds of a matrix product, for each entry.
const CYCLE_COST: f64 = 1500.0;

#[derive(Default)]
pub struct Singular {
    stirred: bool,
    cycles: usize,
    /// The real form of AAᴴ, once it has been asked for.
    gram: Option<Option<Vec<f64>>>,
}

impl Singular {
    /// For a point that is known to lie at the top of the spectrum.
    pub fn after_convergence() -> Self {
        Self { stirred: true, ..Self::default() }
    }

    fn gram<W: Wide>(&mut self, problem: &mut Problem<W>, short: usize) -> Option<&[f64]> {
        let context = problem.context;
        let n = context.modes.dims()[short];
        let order = n * size_of::<W>() / size_of::<f64>();
        let entries = problem.source.costs().pass as f64;
        let direct = 0.5 * entries * n as f64 + 0.5 * (order as f64).powi(3);
        if self.cycles as f64 * CYCLE_COST * entries < direct || order > MAX_GRAM_ORDER {
            return None;
        }
        let unfolding = Unfolding::new(context.modes, &[short]);
        let bytes = unfolding.gram_bytes::<W>(context.modes, context.team.size())
            + 2 * (order * order * size_of::<f64>()) as u64
            + Cholesky::bytes(order);
        let form = || {
            let gram = (bytes <= context.spare).then(|| problem.gram(&unfolding));
            gram.flatten().map(|gram| real_form(gram.entries, n))
        };
        self.gram.get_or_insert_with(form).as_deref()
    }
}

impl<W: Wide> Method<W> for Singular {
    fn begin(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) {
        if self.stirred {
            self.measure(problem, point);
        }
    }

    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown> {
        let (context, modes) = (problem.context, problem.context.modes);
        let [short, long] = sides(modes);
        let mut u = point.factors[modes.part(short)].to_vec();
        if !std::mem::replace(&mut self.stirred, true) {
            let noise: Vec<W> = context.aside(0).gaussian(u.len());
            add_scaled(&mut u, W::from_parts(STIR / norm(&noise), 0.0), &noise);
        }
        let reduction =
            (0.1 * context.tolerance() / point.residual).clamp(context.size.epsilon, 0.1);
        let mut v = vec![W::zero(); modes.dims()[long]];
        if let Some(gram) = self.gram(problem, short) {
            let order = reals(&u).len();
            let gram = Matrix::new(gram, order, order, order);
            towards_top(context.backend, context.team, gram, reals_mut(&mut u), reduction)?;
        } else {
            let mut matrices = FactorMatrices::single(point.factors.clone());
            let product = |x: &[W], y: &mut [W]| {
                matrices.rows_mut(modes.part(short)).copy_from_slice(x);
                problem.source.mttkrp(long, &matrices, &mut v);
                matrices.rows_mut(modes.part(long)).copy_from_slice(&v);
                problem.source.mttkrp(short, &matrices, y);
            };
            let effort = Effort { reduction, cycles: 1, ..Effort::EXACT };
            eigenpair(context.backend, product, &mut u, Target::Largest, effort)?;
            self.cycles += 1;
        }
        set_direction(&mut point.factors[modes.part(short)], &u);
        problem.source.mttkrp(long, &FactorMatrices::single(point.factors.clone()), &mut v);
        set_direction(&mut point.factors[modes.part(long)], &v);
        self.measure(problem, point);
        Ok(())
    }

    fn measure(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) {
        let (modes, matrices) =
            (problem.context.modes, FactorMatrices::single(point.factors.clone()));
        let sides = sides(modes);
        point.gradient.clone_from(&point.factors);
        for mode in sides {
            problem.source.mttkrp(mode, &matrices, &mut point.gradient[modes.part(mode)]);
        }
        let [short, long] = sides.map(|mode| &point.gradient[modes.part(mode)]);
        let overlap = inner(&point.factors[modes.part(sides[0])], short);
        // The other modes have length 1, so their blocks are the two gradients and λ.
        let others = (modes.order() - 2) as f64;
        let size = problem.context.size;
        let blocks = if size.knows_norm() { size.norm.powi(2) } else { 0.0 }
            + others * (dot(short, short) + dot(long, long))
            + others * (others - 1.0) / 2.0 * overlap.modulus_squared();
        for mode in (0..modes.order()).filter(|mode| !sides.contains(mode)) {
            point.gradient[modes.part(mode).start] *= overlap;
        }
        point.conclude(modes, blocks.sqrt());
    }
}

/// The two longest modes, the shorter first.
pub fn sides(modes: &Modes) -> [usize; 2] {
    let mut by_length = modes.in_user_order();
    by_length.sort_by_key(|&mode| modes.dims()[mode]);
    [by_length[modes.order() - 2], by_length[modes.order() - 1]]
}
