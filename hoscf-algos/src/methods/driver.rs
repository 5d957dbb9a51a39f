//! The loop that takes one start to its end, whatever the method.

use hoscf_traits::Wide;

use super::power::sweep_point;
use super::{Method, Point, Problem};
use crate::types::{Iterate, Stage, Status};

/// A start on its way.
pub struct Attempt<W> {
    pub point: Point<W>,
    pub history: Vec<Iterate>,
    pub status: Status,
    /// Whether it has been taken to its end, and `status` says how that went.
    pub ended: bool,
}

impl<W: Wide> Attempt<W> {
    pub fn new(factors: Vec<W>) -> Self {
        let point = Point::new(factors);
        Self { point, history: Vec::new(), status: Status::IterationLimit, ended: false }
    }

    pub fn value(&self) -> f64 {
        self.point.value()
    }

    /// Records a sweep made elsewhere, after which λ and the residual are estimates.
    pub fn advance(&mut self, state: Iterate) {
        self.point.estimate(state);
        self.history.push(state);
    }

    /// One sweep of the power method. Returns whether to go on.
    pub fn sweep(&mut self, problem: &mut Problem<W>) -> bool {
        sweep_point(problem, &mut self.point);
        self.history.push(self.point.state());
        problem.context.report(Stage::Iterating, self.history.len(), self.point.state())
    }

    /// Iterates until something stops it, and leaves the point with its exact λ and residual.
    pub fn finish(&mut self, problem: &mut Problem<W>, method: &mut dyn Method<W>) {
        let (context, point) = (problem.context, &mut self.point);
        let stationary = |point: &Point<W>| point.measured && point.residual <= context.tolerance();
        method.begin(problem, point);
        self.status = loop {
            // A tolerance of zero asks for every iteration.
            if context.tolerance() > 0.0 && stationary(point) && method.accepts(problem, point) {
                break Status::Converged;
            }
            if context.watch.cancelled() {
                break Status::Cancelled;
            }
            if self.history.len() >= context.settings.max_iterations {
                break Status::IterationLimit;
            }
            if method.step(problem, point).is_err() {
                break Status::Stalled;
            }
            self.history.push(point.state());
            context.report(Stage::Iterating, self.history.len(), point.state());
        };

        if !point.measured {
            method.measure(problem, point);
            self.history.last_mut().into_iter().for_each(|last| *last = point.state());
        }
        let ran_out = matches!(self.status, Status::IterationLimit | Status::Stalled);
        if ran_out && stationary(point) && method.accepts(problem, point) {
            self.status = Status::Converged;
        }
        // Finished attempts are kept for comparison, and J can be large.
        point.j = Default::default();
        self.ended = true;
    }
}
