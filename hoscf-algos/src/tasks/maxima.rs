//! The best few local maxima. They are rivals, not terms of a sum.

use hoscf_traits::Wide;

use super::greedy::{Goal, fit};
use super::symmetric::{eigenpair, fit_symmetric, search_symmetric, survey_form};
use super::symmetry::require_symmetric;
use super::term::{describe, squares_left, weighted};
use crate::methods::Problem;
use crate::numeric::vector::scale;
use crate::search::{Landscape, Peaks, Tally, search, survey};
use crate::types::{Error, Evidence, RankOne, Symmetric, Which};

pub fn maxima<W: Wide>(problem: &mut Problem<W>, top: usize) -> Result<Vec<RankOne<W>>, Error> {
    if problem.context.size.norm == 0.0 {
        return Ok(fit(problem, Goal::terms(1), &search)?.terms);
    }
    // So that the list begins no lower than a plain solve's answer.
    let informed = vec![search(problem)?.best.point.factors];
    let peaks = survey(problem, Landscape::General, top, informed);
    describe_all(problem, peaks)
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
    let mut best = search_symmetric(problem, flaw)?.best.point;
    if which != Which::Magnitude && (best.overlap.re() < 0.0) != (which == Which::Smallest) {
        // At odd order this is the other end of the spectrum. At even order it changes nothing.
        scale(&mut best.factors, -1.0);
    }
    let peaks = survey_form(problem, which, top, vec![best.factors]);
    let signs = peaks.list.iter().map(|peak| peak.attempt.point.overlap.re() < 0.0);
    let negative: Vec<_> = signs.map(|negative| negative && which != Which::Magnitude).collect();
    let list = describe_all(problem, peaks)?.into_iter().zip(negative);
    Ok(list.map(|(term, negative)| eigenpair(term, negative, flaw)).collect())
}

fn describe_all<W: Wide>(
    problem: &mut Problem<W>,
    mut peaks: Peaks<W>,
) -> Result<Vec<RankOne<W>>, Error> {
    let (context, norm, mut list) = (problem.context, problem.context.size.norm, Vec::new());
    for peak in std::mem::take(&mut peaks.list) {
        let (evidence, term) =
            (peaks.evidence(&peak), weighted(context.modes, &peak.attempt.point));
        let squares = norm.powi(2) - peak.attempt.value().powi(2);
        let squares = squares_left(&context, problem.source, &term, squares, norm);
        // Only the first can be the global maximum.
        let evidence = if list.is_empty() { evidence } else { Evidence::Weak };
        let tally = Tally::new(peak.attempt).out_of(peaks.starts).settled_by(evidence);
        list.push(RankOne { flat: peak.flat, ..describe(&context, tally, squares.sqrt(), norm)? });
    }
    list[0].passes = context.watch.passes();
    Ok(list)
}
