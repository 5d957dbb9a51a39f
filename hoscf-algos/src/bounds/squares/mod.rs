//! Bounds by sums of squares, aimed at a maximum that is already known. The relaxation is that of
//! Nie and Wang (arXiv:1308.6562).
//!
//! Here only `checker`, the arithmetic that it calls and `allowance` can make a bound wrong.
//! The rest looks for something that the checker will accept.

mod align;
mod budget;
mod checker;
mod products;
mod relaxations;
mod reveal;
mod search;

use align::Aligned;
use budget::Budget;
use hoscf_traits::Wide;
use products::Workers;
use relaxations::{Relaxation, relaxations};
use search::Search;

use super::allowance::meets;
use crate::methods::{Attempt, Context, Problem, method};
use crate::types::Settings;
use crate::{Algorithm, ProofStatus};

pub struct Proof<W> {
    /// No higher than the one given.
    pub bound: f64,
    /// The highest point met, and the way there.
    pub best: Attempt<W>,
    pub status: ProofStatus,
}

/// Lowers a true `bound` on the spectral norm, down to it if it can. The `factors` only say where
/// to look first, and need not be a maximum.
pub fn lower<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>, bound: f64) -> Proof<W> {
    let (context, mut best) = (problem.context, climb(problem, factors));
    let mut budget = Budget::new(context, best.value(), bound);
    let status = loop {
        if meets(&context, best.value(), budget.bound()) {
            break ProofStatus::Closed;
        }
        match aim_at(problem, &best.point.factors, &mut budget) {
            Ok(higher) => (budget.value, best) = (higher.value(), higher),
            Err(_) if meets(&context, best.value(), budget.bound()) => break ProofStatus::Closed,
            // Rounding alone keeps the bound from λ.
            Err(ProofStatus::Closed) => break ProofStatus::NearlyClosed,
            Err(status) => break status,
        }
    };
    Proof { bound: budget.bound(), best, status }
}

/// Tries each relaxation at one maximum, until it finds a higher one or has a reason to stop.
fn aim_at<W: Wide>(
    problem: &mut Problem<W>,
    pin: &[W],
    budget: &mut Budget<'_>,
) -> Result<Attempt<W>, ProofStatus> {
    let workers = Workers { backend: problem.context.backend, team: problem.context.team };
    let aligned = Aligned::new(problem, pin, workers, budget)?;
    let (unfolded, all) = (&aligned.unfolded, relaxations(&aligned.unfolded));
    let room_for = |budget: &Budget<'_>, relaxation: &Relaxation| {
        relaxation.costs(unfolded).into_iter().try_for_each(|cost| budget.allows(cost))
    };
    let mut status = ProofStatus::NotTight;
    for (at, relaxation) in all.iter().enumerate() {
        if let Err(reason) = room_for(budget, relaxation) {
            status = reason;
            continue;
        }
        budget.prepare(relaxation.costs(unfolded)[0])?;
        let Some(form) = relaxation.form(unfolded, workers) else { continue };
        for pinned in [true, false] {
            // Only the last relaxation that there is room for is worth its best bound.
            if !pinned && all[at + 1..].iter().any(|later| room_for(budget, later).is_ok()) {
                break;
            }
            let mut search = Search::new(&form, pinned, workers, budget);
            search.run(budget)?;
            let moments = search.moments();
            let starts = reveal::starts(problem, (&aligned, &form), &moments, pin, workers);
            if let Some(higher) = highest(problem, starts, budget.value) {
                return Ok(higher);
            }
        }
    }
    Err(status)
}

/// The highest maximum that the starts lead to, if it is clearly above `value`.
fn highest<W: Wide>(
    problem: &mut Problem<W>,
    starts: Vec<Vec<W>>,
    value: f64,
) -> Option<Attempt<W>> {
    let context = problem.context;
    let ends = starts.into_iter().map(|start| climb(problem, start));
    let higher = ends.filter(|end| !meets(&context, value + context.noise(value), end.value()));
    higher.max_by(|a, b| a.value().total_cmp(&b.value()))
}

/// Goes to a maximum, whatever the user's own method and limits. What is left of the gradient
/// there adds its square to the bound.
fn climb<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> Attempt<W> {
    let tolerance = Some((8.0 * problem.context.size.epsilon).max(1e-12));
    let settings = &Settings { tolerance, max_iterations: 100, ..problem.context.settings.clone() };
    let context = Context { settings, ..problem.context };
    let mut attempt = Attempt::new(factors);
    let problem = &mut Problem { source: &mut *problem.source, context };
    attempt.finish(problem, &mut *method(Algorithm::Auto, context.modes));
    attempt
}
