//! Factors with no negative entry.

use std::ops::ControlFlow;

use hoscf_traits::Wide;

use crate::methods::{Alternating, Context, Problem, Runner};
use crate::search::{
    Rule, Tally, field_width, informed_starts, race_to_the_end, random, search, stack_of,
};
use crate::source::read_panels;
use crate::types::{Algorithm, Error, Evidence, Settings};

/// No entry of a scaled tensor is as large as this.
const PEAK: f64 = 2.0;

pub fn search_nonnegative<W: Wide>(problem: &mut Problem<W>) -> Result<Tally<W>, Error> {
    let (context, modes) = (problem.context, problem.context.modes);
    let given = context.settings.given.get(context.place.term);
    if context.size.nonnegative && context.settings.algorithm == Algorithm::Auto {
        // The constraint costs nothing here, and the general search ends within it.
        let tally = search(problem)?;
        let is_mixed = |x: &[W]| x.iter().any(|x| x.re() > 0.0) && x.iter().any(|x| x.re() < 0.0);
        if !modes.parts().any(|part| is_mixed(&tally.best.point.factors[part])) {
            return Ok(tally);
        }
    }
    if let Some(factors) = given {
        return Ok(race(problem, vec![stack_of(modes, factors)?]));
    }
    let informed = informed_starts(modes, &Rule::new(problem), |n| problem.source.guesses(n));
    let tally = race(problem, informed);
    if tally.best.value() >= PEAK || context.watch.cancelled() {
        return Ok(tally);
    }

    // Among mostly negative entries, no climb need lead to the few positive ones.
    Ok(match highest_entry(problem) {
        Some((_, value)) if value <= 0.0 => tally.settled_by(Evidence::Proved),
        Some((stack, value)) if value > tally.best.value() + context.noise(value) => {
            let settings = &Settings { starts: Some(1), ..context.settings.clone() };
            let context = Context { settings, ..context };
            let higher = race(&mut Problem { source: &mut *problem.source, context }, vec![stack]);
            higher.out_of(tally.starts + 1)
        }
        _ => tally,
    })
}

fn race<W: Wide>(problem: &mut Problem<W>, informed: Vec<Vec<W>>) -> Tally<W> {
    let (context, rule, widest) =
        (problem.context, Rule::new(problem), field_width(&problem.context, problem.source));
    let informed = informed.into_iter().map(|stack| Runner::new(unsigned(stack), 0)).collect();
    let mut method = Alternating {
        context,
        sweep: &mut |matrices, update| {
            problem
                .source
                .sweep(matrices, &mut |mode, found, matrices| update(mode, found, None, matrices));
        },
        widest,
        density: 1.0,
    };
    race_to_the_end(&mut method, &rule, informed, |i| Runner::new(random_start(&context, i), 0))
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

/// Cubed, since the sizes of plain draws would all point much the same way.
pub fn random_start<W: Wide>(context: &Context<'_>, index: usize) -> Vec<W> {
    let mut stack: Vec<W> = random(context, index);
    let cubes: Vec<W> = stack.iter().map(|x| W::from_parts(x.modulus().powi(3), 0.0)).collect();
    context.modes.split(&cubes, &mut stack);
    stack
}

pub fn unsigned<W: Wide>(mut stack: Vec<W>) -> Vec<W> {
    stack.iter_mut().for_each(|entry| *entry = W::from_parts(entry.modulus(), 0.0));
    stack
}
