//! The best few local maxima. They are rivals, not terms of a sum.

use hoscf_traits::Wide;

use super::greedy::{Goal, fit};
use super::symmetric::{eigenpair, fit_symmetric, has_signs, maxima_of_form, search_symmetric};
use super::symmetry::require_symmetric;
use super::term::{describe, squares_left, weighted};
use crate::methods::{Objective, Problem};
use crate::numeric::vector::scale;
use crate::search::{Maximum, search, search_maxima};
use crate::types::{Error, Evidence, RankOne, Status, Symmetric, Which};

pub fn maxima<W: Wide>(problem: &mut Problem<W>, top: usize) -> Result<Vec<RankOne<W>>, Error> {
    if problem.context.size.norm == 0.0 {
        return Ok(fit(problem, Goal::terms(1), &search)?.terms);
    }
    // So that the list begins no lower than a plain solve's answer.
    let informed = vec![search(problem)?.best.point.factors];
    let maxima = search_maxima(problem, Objective::General, top, informed);
    describe_all(problem, maxima)
}

pub fn symmetric_maxima<W: Wide>(
    problem: &mut Problem<W>,
    top: usize,
) -> Result<Vec<Symmetric<W>>, Error> {
    let (context, which) = (problem.context, problem.context.settings.which);
    if context.size.norm == 0.0 || context.modes.visible().len() == 1 {
        return fit_symmetric(problem, 1);
    }
    let flaw = require_symmetric(problem)?;
    let best = search_symmetric(problem, flaw)?.best.point;
    let towards = |which: Which| {
        // At odd order this is the other end of the spectrum. At even order it changes nothing.
        let mut factors = best.factors.clone();
        let turns = (best.overlap.re() < 0.0) != (which == Which::Smallest);
        scale(&mut factors, if turns { -1.0 } else { 1.0 });
        vec![factors]
    };
    let maxima = match which {
        Which::Magnitude if !W::COMPLEX => maxima_in_magnitude(problem, top, towards),
        _ => maxima_of_form(problem, which, top, towards(which)),
    };
    let signs = maxima.iter().map(|maximum| maximum.outcome.best.point.overlap.re() < 0.0);
    let negative: Vec<_> = signs.map(|negative| negative && which != Which::Magnitude).collect();
    let list = describe_all(problem, maxima)?.into_iter().zip(negative);
    Ok(list.map(|(term, negative)| eigenpair(term, negative, flaw)).collect())
}

/// The maxima of a real form's modulus are its positive maxima and its negative minima. Each kind
/// has a search of its own, since a climb of the modulus hardly ever finds one that is near zero.
fn maxima_in_magnitude<W: Wide>(
    problem: &mut Problem<W>,
    top: usize,
    towards: impl Fn(Which) -> Vec<Vec<W>>,
) -> Vec<Maximum<W>> {
    let (context, mut maxima, mut starts) = (problem.context, Vec::new(), 0);
    // At odd order the minima are the maxima's opposites.
    let kinds = [(Which::Largest, 1.0), (Which::Smallest, -1.0)];
    for (which, sign) in kinds.into_iter().take(if has_signs::<W>(&context) { 2 } else { 1 }) {
        let found = maxima_of_form(problem, which, top, towards(which));
        // Both searches draw the same starts.
        starts = found[0].outcome.starts.max(starts);
        maxima.extend(found.into_iter().map(|maximum| (sign, maximum)));
    }
    // A positive eigenvalue comes before a negative one of the same magnitude.
    let height = |(sign, maximum): &(f64, Maximum<W>)| {
        let best = &maximum.outcome.best;
        sign * (best.point.overlap.re() + context.tie(best.value()) / 2.0)
    };
    maxima.sort_by(|a, b| height(b).total_cmp(&height(a)));
    let mut list: Vec<Maximum<W>> = Vec::new();
    for (sign, Maximum { outcome, flat }) in maxima {
        let signed = sign * outcome.best.point.overlap.re();
        let counts = outcome.best.status == Status::Converged && signed > 0.0;
        if list.is_empty() {
            list.push(Maximum { outcome: outcome.out_of(starts), flat });
        } else if counts && !context.is_negligible(signed) && list.len() < top {
            list.push(Maximum { outcome: outcome.out_of(starts).settled_by(Evidence::Weak), flat });
        }
    }
    list
}

fn describe_all<W: Wide>(
    problem: &mut Problem<W>,
    maxima: Vec<Maximum<W>>,
) -> Result<Vec<RankOne<W>>, Error> {
    let (context, norm, mut list) = (problem.context, problem.context.size.norm, Vec::new());
    for Maximum { outcome, flat } in maxima {
        let term = weighted(context.modes, &outcome.best.point);
        let squares = norm.powi(2) - outcome.best.value().powi(2);
        let squares = squares_left(&context, problem.source, &term, squares, norm);
        list.push(RankOne { flat, ..describe(&context, outcome, squares.sqrt(), norm)? });
    }
    list[0].passes = context.watch.passes();
    Ok(list)
}
