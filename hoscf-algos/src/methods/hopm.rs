//! The higher-order power method: each factor in turn becomes the tensor contracted with the rest.

use hoscf_traits::Wide;

use super::method::{Breakdown, Method, move_to};
use super::power::sweep_point;
use super::{Point, Problem};

/// Every factor from the previous iteration's.
pub struct JacobiHopm;

impl<W: Wide> Method<W> for JacobiHopm {
    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown> {
        move_to(problem, point, &point.gradient.clone())
    }
}

/// Sweeps need no J, but the residual does. So it is estimated from how far each sweep moves, and
/// measured only when it may be within the tolerance.
#[derive(Default)]
pub struct Hopm {
    /// The true residual over the estimate, when last measured.
    calibration: Option<f64>,
}

/// Measure when the estimate is within this factor of the tolerance: before calibration, and after.
const MEASURE_WITHIN: [f64; 2] = [100.0, 1.2];

impl<W: Wide> Method<W> for Hopm {
    fn begin(&mut self, _: &mut Problem<W>, _: &mut Point<W>) {}

    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown> {
        sweep_point(problem, point);
        if point.value() == 0.0 {
            return Err(Breakdown);
        }
        let estimate = point.residual;
        point.residual *= self.calibration.unwrap_or(1.0);
        let reach = MEASURE_WITHIN[usize::from(self.calibration.is_some())];
        // Strictly, so that nothing is measured when a tolerance of zero asks for every sweep.
        if point.residual < reach * problem.context.tolerance() {
            problem.measure(point);
            self.calibration = Some((point.residual / estimate).min(1.0));
        }
        Ok(())
    }
}
