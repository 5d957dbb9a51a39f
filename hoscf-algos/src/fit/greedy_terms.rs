//! Greedy terms as a model: the answer for one term or a matrix, and otherwise a start.

use std::sync::Arc;

use hoscf_traits::Wide;

use super::answer::Found;
use super::model::Model;
use crate::methods::{Context, Problem};
use crate::search::search;
use crate::source::Source;
use crate::tasks::greedy::{Goal, fit};
use crate::tasks::nonnegative::search_nonnegative;
use crate::types::{Error, Evidence, Observer, Progress, RankOne, Settings, Stage};

/// Up to `rank` greedy terms, shrunk as the user's ridge would shrink orthogonal ones.
pub fn greedy_terms<W: Wide>(
    source: &mut dyn Source<W>,
    context: Context<'_>,
    rank: usize,
) -> Result<Found<W>, Error> {
    // To an observer, these terms are the search for a start.
    let observer = context.settings.observer.clone().map(|observer| -> Arc<Observer> {
        Arc::new(move |seen: &Progress| {
            observer(&Progress { stage: Stage::Racing, term: 0, ..*seen })
        })
    });
    let settings = &Settings { observer, ..context.settings.clone() };
    let problem = &mut Problem { source, context: Context { settings, ..context } };
    let terms = match settings.nonnegative {
        true => {
            fit(problem, Goal { may_run_dry: true, ..Goal::terms(rank) }, &search_nonnegative)?
                .terms
        }
        false => fit(problem, Goal::terms(rank), &search)?.terms,
    };

    let (modes, ridge) = (context.modes, settings.ridge.unwrap_or(0.0));
    let weighted = |term: &RankOne<W>| {
        let mut stack = modes.corner();
        for (factor, mode) in term.factors.iter().zip(modes.visible()) {
            stack[modes.part(mode)].copy_from_slice(&modes.restrict(mode, factor));
        }
        let weight = context.size.scale.apply(term.value) / (1.0 + ridge);
        stack[modes.part(0)].iter_mut().for_each(|entry| *entry *= weight);
        stack
    };
    let model = Model { ridge, ..Model::new(terms.iter().map(weighted).collect()) };
    let RankOne { status, starts, hits, evidence, .. } = terms[0];
    let evidence = match rank {
        1 => evidence,
        _ if modes.is_matrix() && terms.iter().all(RankOne::converged) => Evidence::Strong,
        _ => Evidence::Weak,
    };
    Ok(Found { model, status, starts, hits, evidence })
}
