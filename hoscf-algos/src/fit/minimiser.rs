//! What the three methods of a fit have in common.

use hoscf_traits::Wide;

use super::model::{Model, State};
use crate::methods::Context;
use crate::types::{Iterate, Stage, Status};

/// Iterations without a better objective or residual before a method gives up.
const PATIENCE: usize = 12;

/// When to stop.
#[derive(Clone, Copy)]
pub struct Goal {
    pub residual: f64,
    /// A close fit must also bring its residual under this share of its relative error, as far as
    /// rounding allows. Until then the error may be mostly that of stopping early.
    pub share_of_error: f64,
    pub iterations: usize,
    /// An [`excess`](State::excess) above this ends the run as [`Status::Unbounded`].
    pub most_excess: f64,
}

impl Goal {
    pub fn new(residual: f64, iterations: usize) -> Self {
        Self { residual, share_of_error: f64::INFINITY, iterations, most_excess: f64::INFINITY }
    }

    /// The residual to reach from `state`.
    pub fn target(&self, context: &Context<'_>, state: &State) -> f64 {
        let error = state.error(context.size.norm).max(context.size.epsilon.sqrt());
        self.residual.min((self.share_of_error * error).max(16.0 * context.size.epsilon))
    }
}

pub trait Minimiser<W> {
    /// Lowers the objective at the model's ridge, and leaves the model's state up to date.
    fn minimise(&mut self, model: &mut Model<W>, goal: Goal) -> Status;
}

/// Follows one run: it records the iterations, tells the observer, and says when to stop.
pub struct Monitor<'a> {
    context: Context<'a>,
    goal: Goal,
    iterations: usize,
    idle: usize,
    best: State,
}

impl<'a> Monitor<'a> {
    pub fn new(context: Context<'a>, goal: Goal, first: State) -> Self {
        Self { context, goal, iterations: 0, idle: 0, best: first }
    }

    /// How much rounding may change the objective.
    pub fn noise(context: &Context<'_>, state: &State) -> f64 {
        16.0 * context.size.epsilon * (context.size.norm * state.cancellation.max(1.0)).powi(2)
    }

    /// Notes that an iteration has brought the model to its state.
    pub fn count<W: Wide>(&mut self, model: &mut Model<W>) {
        let (context, state) = (&self.context, model.state);
        (self.iterations, self.idle) = (self.iterations + 1, self.idle + 1);
        let fell = state.objective < self.best.objective - Self::noise(context, &state);
        if fell || state.residual < 0.99 * self.best.residual {
            (self.idle, self.best) = (0, state);
        }
        let iterate = Iterate { value: state.error(context.size.norm), residual: state.residual };
        model.history.push(iterate);
        context.report(Stage::Fitting, model.history.len(), iterate);
    }

    /// Why the run should end at `state`, if it should.
    pub fn verdict(&self, state: &State) -> Option<Status> {
        let Self { context, goal, .. } = self;
        let or_converged =
            |status| if state.residual <= goal.residual { Status::Converged } else { status };
        if state.residual <= goal.target(context, state) {
            Some(Status::Converged)
        } else if context.watch.cancelled() {
            Some(Status::Cancelled)
        } else if state.excess > goal.most_excess {
            Some(Status::Unbounded)
        } else if self.iterations >= goal.iterations {
            Some(or_converged(Status::IterationLimit))
        } else if self.idle >= PATIENCE && goal.residual > 0.0 {
            Some(or_converged(Status::Stalled))
        } else {
            None
        }
    }
}
