//! HOSCF and iHOSCF: Xiao, Li and Yang, arXiv:2403.01778.

use hoscf_traits::Wide;

use super::{Breakdown, Method, move_to};
use crate::methods::{Point, Problem};
use crate::numeric::krylov::{Effort, Target, eigenpair, solve_shifted};

/// With this many entries in J's blocks, products with it are felt beside a pass. The eigenvector is
/// then found only to a small part of the present residual, since HOSCF seldom gains two digits a step.
const LARGE_J: usize = 1 << 17;
const WITHIN_THE_RESIDUAL: Effort = Effort { reduction: 1e-2, ..Effort::EXACT };

/// Algorithm 1 of the paper.
pub struct Hoscf;

impl<W: Wide> Method<W> for Hoscf {
    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown> {
        let x = dominant_eigenvector(problem, point)?;
        // Split x into unit factors and rebuild J. The residual comes from this new J: against
        // the old one, whose eigenvector x is, it would always be zero.
        move_to(problem, point, &x)
    }
}

/// The eigenvector of J whose eigenvalue is largest in magnitude.
pub fn dominant_eigenvector<W: Wide>(
    problem: &mut Problem<W>,
    point: &Point<W>,
) -> Result<Vec<W>, Breakdown> {
    if point.size == 0.0 {
        return Err(Breakdown);
    }
    // The real form of a complex J has its eigenvalues in pairs ±σ.
    let target = if W::COMPLEX { Target::Largest } else { Target::LargestMagnitude };
    let mut x = point.factors.clone();
    let is_large = problem.context.modes.blocks_len() >= LARGE_J;
    let effort = if is_large { WITHIN_THE_RESIDUAL } else { Effort::EXACT };
    eigenpair(problem.context.backend, problem.coupling(point), &mut x, target, effort)?;
    Ok(x)
}

/// HOSCF, then a Rayleigh quotient step that is kept if it raises λ.
pub struct Ihoscf<W> {
    trial: Option<Point<W>>,
}

impl<W> Default for Ihoscf<W> {
    fn default() -> Self {
        Self { trial: None }
    }
}

impl<W: Wide> Method<W> for Ihoscf<W> {
    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown> {
        Hoscf.step(problem, point)?;

        let context = problem.context;
        let shift = (context.modes.order() - 1) as f64 * point.value();
        let mut y = point.factors.clone();
        // A singular system means that x is an eigenvector already.
        if solve_shifted(context.backend, problem.coupling(point), shift, &mut y).is_ok() {
            let trial = self.trial.get_or_insert_with(|| Point::new(point.factors.clone()));
            trial.factors.clone_from(&point.factors);
            if move_to(problem, trial, &y).is_ok() && trial.value() > point.value() {
                std::mem::swap(point, trial);
            }
        }
        Ok(())
    }
}
