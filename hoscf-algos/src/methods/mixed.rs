//! The power method with Anderson mixing, for a dominant term of a tensor whose J is large.
//!
//! It never builds J, so its residual is relative to a lower bound on J's norm. It gives up as soon
//! as Newton's method would be quicker.

use hoscf_traits::Wide;

use super::power::sweep_point;
use super::{Breakdown, Method, Point, Problem};
use crate::numeric::anderson::Anderson;
use crate::source::FactorMatrices;

/// On MNIST, five sweeps reach 1e-8 with this memory, and seven with none.
const DEPTH: usize = 5;

/// Each sweep must cut the residual by this factor. Slower ones would cost more than the three
/// passes for J that they replace.
const SLOWEST_RATE: f64 = 1.0 / 3.0;

pub struct MixedSweeps<W> {
    anderson: Anderson<W>,
    /// Where the next sweep begins, if that is not the point itself.
    mixed: Option<Vec<W>>,
    /// The last sweep's estimate, which is of the residual before it, and its ratio to the one before.
    estimate: f64,
    rate: f64,
}

impl<W: Wide> MixedSweeps<W> {
    pub fn new() -> Self {
        Self { anderson: Anderson::new(DEPTH), mixed: None, estimate: 1.0, rate: 0.0 }
    }
}

impl<W: Wide> Method<W> for MixedSweeps<W> {
    fn begin(&mut self, _: &mut Problem<W>, point: &mut Point<W>) {
        self.estimate = point.residual;
    }

    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown> {
        let context = problem.context;
        if self.rate.is_nan() || self.rate > SLOWEST_RATE {
            return Err(Breakdown);
        }
        let mut from = self.mixed.take().unwrap_or_else(|| point.factors.clone());
        let mut swept = Point::new(from.clone());
        sweep_point(problem, &mut swept);
        if swept.value() < point.value() - context.noise(point.value()) {
            return Err(Breakdown);
        }
        *point = swept;
        self.rate = point.residual / std::mem::replace(&mut self.estimate, point.residual);

        self.anderson.mix(&mut from, &point.factors);
        context.modes.split(&from, self.mixed.insert(point.factors.clone()));
        if self.estimate * self.rate < context.tolerance() {
            self.measure(problem, point);
        }
        Ok(())
    }

    /// A sweep that moves nothing gives every mode's gradient.
    fn measure(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) {
        let (modes, mut factors) =
            (problem.context.modes, FactorMatrices::single(point.factors.clone()));
        point.gradient.resize(modes.stack_len(), W::zero());
        problem.source.sweep(&mut factors, &mut |mode, gradient, _| {
            point.gradient[modes.part(mode)].copy_from_slice(gradient);
        });
        point.conclude(modes, 0.0);
    }
}
