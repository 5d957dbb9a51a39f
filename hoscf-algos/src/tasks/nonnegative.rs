//! Factors with no negative entry.

use std::ops::ControlFlow;

use hoscf_traits::Wide;

use crate::methods::{Alternating, Problem};
use crate::search::{
    Outcome, Rule, block_width, least_squares_starts, search, search_least_squares,
};
use crate::source::{WeightedUpdate, read_panels};
use crate::types::{Algorithm, Error, Evidence};

/// No entry of a scaled tensor is as large as this.
const PEAK: f64 = 2.0;

pub fn search_nonnegative<W: Wide>(problem: &mut Problem<W>) -> Result<Outcome<W>, Error> {
    let context = problem.context;
    if context.size.nonnegative && context.settings.algorithm == Algorithm::Auto {
        // The constraint costs nothing here, and the general search ends within it.
        let outcome = search(problem)?;
        if !context.modes.has_mixed_signs(&outcome.best.point.factors) {
            return Ok(outcome);
        }
    }
    let pass_cost = problem.source.costs().pass;
    let starts = least_squares_starts(&context, pass_cost, |n| problem.source.guesses(n))?;
    let outcome = search_from(problem, starts);
    let is_given = context.settings.given.len() > context.place.term;
    if is_given || outcome.best.value() >= PEAK || context.watch.cancelled() {
        return Ok(outcome);
    }

    // Among mostly negative entries, no climb need lead to the few positive ones.
    Ok(match highest_entry(problem) {
        Some((_, value)) if value <= 0.0 => outcome.settled_by(Evidence::Proved),
        Some((stack, value)) if value > outcome.best.value() + context.noise(value) => {
            search_from(problem, (Rule::exactly(1), vec![stack])).out_of(outcome.starts + 1)
        }
        _ => outcome,
    })
}

fn search_from<W: Wide>(problem: &mut Problem<W>, starts: (Rule, Vec<Vec<W>>)) -> Outcome<W> {
    let (context, widest) = (problem.context, block_width(&problem.context, problem.source));
    let sweep = &mut |matrices: &mut _, update: &mut WeightedUpdate<'_, W>| {
        problem
            .source
            .sweep(matrices, &mut |mode, found, factors| update(mode, found, None, factors));
    };
    search_least_squares(Alternating { context, sweep, widest, density: 1.0 }, starts)
}

/// The factors that pick out the highest entry, and its value, if the source can tell.
fn highest_entry<W: Wide>(problem: &mut Problem<W>) -> Option<(Vec<W>, f64)> {
    let modes = problem.context.modes;
    if let Some((index, value)) = problem.source.entries()?.highest_entry() {
        return Some((modes.basis_factors(index), value));
    }
    let (tensor, mut highest) = (problem.source.in_memory()?, (0, f64::NEG_INFINITY));
    let _ = read_panels(&*tensor, problem.context.resources(), |first, panel| {
        for (offset, entry) in (first..).zip(panel) {
            if entry.re() > highest.1 {
                highest = (offset, entry.re());
            }
        }
        ControlFlow::Continue(())
    });
    Some((modes.basis_factors(modes.unravel(highest.0)), highest.1))
}
