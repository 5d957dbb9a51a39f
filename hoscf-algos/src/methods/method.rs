//! What the driver needs of a method.

use hoscf_traits::{NumericalFailure, Wide};

use super::{Point, Problem};

/// The method cannot go on. It has left the point valid.
pub struct Breakdown;

impl From<NumericalFailure> for Breakdown {
    fn from(_: NumericalFailure) -> Self {
        Self
    }
}

pub trait Method<W: Wide> {
    /// Moves to the next iterate, and sets at least its overlap and residual.
    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown>;

    /// Finds out what the first step needs to know about the start.
    fn begin(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) {
        self.measure(problem, point);
    }

    /// Finds the exact λ and residual of the point.
    fn measure(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) {
        problem.measure(point);
    }

    /// Whether to stop at this stationary point.
    fn accepts(&mut self, problem: &mut Problem<W>, point: &Point<W>) -> bool {
        !problem.context.is_negligible(point.value())
    }
}

/// Moves to the normalised parts of `x`, and builds J there.
pub fn move_to<W: Wide>(
    problem: &mut Problem<W>,
    point: &mut Point<W>,
    x: &[W],
) -> Result<(), Breakdown> {
    if !problem.context.modes.split(x, &mut point.factors) {
        return Err(Breakdown);
    }
    problem.measure(point);
    Ok(())
}
