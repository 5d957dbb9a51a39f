//! Upper bounds on the eigenvalues of a symmetric matrix. An eigensolver only says where to look,
//! and a Cholesky factorisation decides.

use hoscf_traits::{Backend, Contract, Matrix, Op};

use crate::methods::Context;
use crate::numeric::cholesky::Cholesky;
use crate::numeric::krylov::{Effort, Target, eigenpair};
use crate::numeric::rounding::gamma;
use crate::numeric::team::Team;
use crate::types::Stage;

/// A smaller matrix is done before an observer could want to stop it.
const WATCHED_ORDER: usize = 512;

/// The estimate's error is about the square of its residual.
const EFFORT: Effort = Effort { reduction: 1e-8, cycles: 8, ..Effort::EXACT };

/// A level that proves too low has its margin multiplied by this, at most so many times.
const GROWTH: f64 = 16.0;
const TRIES: usize = 16;

/// A level that no eigenvalue exceeds. It is at least `margin`, which must be positive, above the
/// largest. `None` if the observer cancels.
pub fn upper_bound(
    context: &Context<'_>,
    matrix: &mut [f64],
    order: usize,
    margin: f64,
) -> Option<f64> {
    let proceed = || order < WATCHED_ORDER || context.report_stage(Stage::Unfolding);
    let kernels: &dyn Contract<f64> = context.backend;
    // A product of zero ends the iteration.
    let product = |x: &[f64], y: &mut [f64]| {
        y.fill(0.0);
        if proceed() {
            kernels.matvec(Op::Plain, Matrix::new(matrix, order, order, order), x, y);
        }
    };
    let mut vector = context.aside(0).gaussian(order);
    let estimate = eigenpair(context.backend, product, &mut vector, Target::Largest, EFFORT);
    let estimate = estimate.ok()?.max(0.0);
    let mut margin = margin + 1.25 * shrinkage(order) * estimate;
    for _ in 0..TRIES {
        let level = estimate + margin;
        if lies_below(matrix, order, level, context.backend, context.team, &proceed) {
            return Some(level);
        }
        margin *= GROWTH;
        proceed().then_some(())?;
    }
    None
}

/// True only if no eigenvalue exceeds `level`, in exact arithmetic. The matrix is that of the upper
/// triangle, and is left as it was.
///
/// If Cholesky's method runs to its end on B of order n, then B + Δ = UᵀU ⪰ 0 with
/// |Δᵢⱼ| ≤ γₙ·√(BᵢᵢBⱼⱼ). By Cauchy–Schwarz Δ ⪯ n·γₙ·diag(B). So it is enough to factor
/// level·I − A with its diagonal shrunk by that ratio. The shrinking is relative, and costs nothing
/// in a row whose diagonal entry is almost the level.
pub fn lies_below(
    matrix: &mut [f64],
    order: usize,
    level: f64,
    backend: &dyn Backend,
    team: &Team,
    proceed: &dyn Fn() -> bool,
) -> bool {
    let diagonal: Vec<f64> = matrix.iter().step_by(order + 1).copied().collect();
    let shrink = 1.0 - shrinkage(order);
    matrix.iter_mut().step_by(order + 1).for_each(|entry| *entry = (*entry - level) * shrink);
    let shifted = Matrix::new(matrix, order, order, order);
    let factored = Cholesky::below_while(0.0, shifted, backend, team, proceed).is_some();
    matrix.iter_mut().step_by(order + 1).zip(diagonal).for_each(|(entry, was)| *entry = was);
    factored
}

fn shrinkage(order: usize) -> f64 {
    (order + 1) as f64 * gamma::<f64>(order + 4)
}
