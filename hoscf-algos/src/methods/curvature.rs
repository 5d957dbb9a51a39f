//! The second-order test at a stationary point.

use hoscf_traits::Wide;

use crate::methods::{Point, Problem};
use crate::numeric::krylov::{Effort, Target, eigenpair};
use crate::numeric::vector::{add_scaled, norm, scale};
use crate::source::Modes;

/// The effort for a test whose result is reported, and does not only guide a step.
pub const THOROUGH: Effort = Effort { reduction: 1e-6, cycles: 20, ..Effort::EXACT };

/// Keeps of `x` the directions in which the factors may move.
pub fn make_tangent<W: Wide>(modes: &Modes, factors: &[W], symmetric: bool, x: &mut [W]) {
    if symmetric {
        let (mean, rest) = x.split_at_mut(modes.dims()[0]);
        rest.chunks(mean.len()).for_each(|part| add_scaled(mean, W::one(), part));
        scale(mean, 1.0 / modes.order() as f64);
        rest.chunks_mut(mean.len()).for_each(|part| part.copy_from_slice(mean));
    }
    modes.project(factors, x);
}

/// The unit tangent along which λ curves most upward, and that curvature. `None` if it is below −λ.
pub fn highest_curvature<W: Wide>(
    problem: &mut Problem<W>,
    point: &Point<W>,
    symmetric: bool,
    effort: Effort,
) -> Option<(Vec<W>, f64)> {
    let context = problem.context;
    let tangent = |x: &mut [W]| make_tangent(context.modes, &point.factors, symmetric, x);
    let (mut coupling, mut projected) = (problem.coupling(point), Vec::new());
    let operator = |x: &[W], y: &mut [W]| {
        x.clone_into(&mut projected);
        tangent(&mut projected);
        coupling(&projected, y);
        tangent(y);
    };
    let mut direction = context.aside(0).gaussian(point.factors.len());
    let largest =
        eigenpair(context.backend, operator, &mut direction, Target::Largest, effort).ok()?;
    tangent(&mut direction);
    (norm(&direction) > 0.5).then_some((direction, largest - point.value()))
}

/// A unit tangent along which λ curves upward by more than the residual can explain, and that
/// curvature. At a local maximum there is none.
pub fn ascent_direction<W: Wide>(
    problem: &mut Problem<W>,
    point: &Point<W>,
    symmetric: bool,
    effort: Effort,
) -> Option<(Vec<W>, f64)> {
    let (context, order) = (problem.context, problem.context.modes.order() as f64);
    let doubt = order * (4.0 * point.residual * point.size + context.noise(point.size));
    highest_curvature(problem, point, symmetric, effort).filter(|&(_, curvature)| curvature > doubt)
}
