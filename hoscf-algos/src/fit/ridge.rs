//! The least ridge that keeps terms from cancelling.
//!
//! Without one, a best fit often does not exist: some terms grow without limit and cancel each
//! other (de Silva and Lim 2008).

use hoscf_traits::Wide;

use super::minimiser::{Goal, Minimiser};
use super::model::Model;
use crate::methods::Context;
use crate::types::Status;

/// Terms cancel if their [`excess`](super::model::State::excess) is above this.
pub const MOST_CANCELLATION: f64 = 3.0;

/// A run is given up on the way only at this excess, since it may yet come back.
const RUNAWAY: f64 = 3.5;

/// The ridges that are tried.
pub const LADDER: [f64; 7] = [0.0, 1e-4, 1e-3, 1e-2, 1e-1, 1.0, 10.0];

/// Minimises, and raises the ridge for as long as the terms cancel, unless the user has fixed it.
/// The runs share the iterations of `goal`.
pub fn raise<W: Wide>(
    context: &Context<'_>,
    method: &mut dyn Minimiser<W>,
    model: &mut Model<W>,
    goal: Goal,
) -> Status {
    if context.settings.ridge.is_some() {
        return method.minimise(model, goal);
    }
    let end = model.history.len().saturating_add(goal.iterations);
    loop {
        let most_excess = if model.ridge == 0.0 { RUNAWAY } else { f64::INFINITY };
        let iterations = end.saturating_sub(model.history.len());
        let status = method.minimise(model, Goal { most_excess, iterations, ..goal });
        let has_ended = matches!(status, Status::Converged | Status::Stalled | Status::Unbounded);
        match LADDER.into_iter().find(|&ridge| ridge > model.ridge) {
            Some(higher) if has_ended && model.state.excess > MOST_CANCELLATION => {
                model.ridge = higher
            }
            _ => return status,
        }
    }
}

/// Lowers the ridge for as long as that leads to a stationary point whose terms do not cancel. It
/// may have been needed only on the way.
pub fn lower<W: Wide>(
    context: &Context<'_>,
    method: &mut dyn Minimiser<W>,
    model: &mut Model<W>,
    goal: Goal,
) {
    while let Some(ridge) = rung_below(context, model.ridge) {
        let mut trial = Model { ridge, ..model.clone() };
        let status = method.minimise(&mut trial, Goal { most_excess: RUNAWAY, ..goal });
        if status != Status::Converged || trial.state.excess > MOST_CANCELLATION {
            return;
        }
        *model = trial;
    }
}

/// The next lower ridge to try, unless the user has fixed it.
pub fn rung_below(context: &Context<'_>, ridge: f64) -> Option<f64> {
    LADDER.into_iter().rfind(|&rung| rung < ridge && context.settings.ridge.is_none())
}
