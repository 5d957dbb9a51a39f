//! Where a fit begins, and how many starts it tries.

use hoscf_traits::Wide;

use super::als::Alternating;
use super::minimiser::{Goal, Minimiser};
use super::model::Model;
use super::tuning;
use crate::methods::Context;
use crate::numeric::vector::moduli;
use crate::search::tuning::CONVINCING_HITS;
use crate::search::{Rule, made_nonnegative, random};

/// Start number `index`, with terms of weight 1.
pub fn random_model<W: Wide>(context: &Context<'_>, rank: usize, index: usize) -> Model<W> {
    let term = |term: usize| {
        let mut context = *context;
        context.place.term = term;
        let stack = random(&context, index);
        if context.settings.nonnegative { made_nonnegative(context.modes, stack) } else { stack }
    };
    let ridge = context.settings.ridge.unwrap_or(0.0);
    Model { ridge, ..Model::new((0..rank).map(term).collect()) }
}

/// A start of `rank` terms: these stacks, and random ones for any that lack.
pub fn completed<W: Wide>(context: &Context<'_>, mut terms: Vec<Vec<W>>, rank: usize) -> Model<W> {
    let drawn = random_model(context, rank, 0);
    terms.extend(drawn.terms().split_off(terms.len()));
    if context.settings.nonnegative {
        terms.iter_mut().for_each(|term| *term = moduli(term));
    }
    Model { ridge: drawn.ridge, ..Model::new(terms) }
}

/// Sweeps a start with its last few terms held back, and lets those in one at a time. Each then
/// turns to what the others leave. If all began together, it would share a strong term with another.
pub fn grow<W: Wide>(als: &mut Alternating<'_, '_, W>, model: &mut Model<W>) {
    let (mut terms, ridge) = (model.terms(), model.ridge);
    let mut held = terms.split_off(model.rank.saturating_sub(tuning::GROWN_TERMS).max(1));
    loop {
        *model = Model { ridge, ..Model::new(terms) };
        als.minimise(model, Goal::new(tuning::GROWN_RESIDUAL, tuning::WARM_UP_SWEEPS));
        let Some(term) = held.pop() else { return };
        terms = model.terms();
        terms.push(term);
    }
}

/// The rule for starts of which `affordable` cost little, and `room` can be held at one time.
pub fn rule(context: &Context<'_>, affordable: usize, fewest: usize, room: usize) -> Rule {
    let cap = affordable.clamp(fewest, tuning::MOST_STARTS);
    // A few starts in a round of their own would leave threads idle.
    let cap = if cap > tuning::FIRST_STARTS { cap - cap % tuning::FIRST_STARTS } else { cap };
    let usual = Rule::new(cap.min(tuning::FIRST_STARTS), cap, CONVINCING_HITS);
    context
        .settings
        .starts
        .map_or(usual, Rule::exactly)
        .in_rounds_of(room.clamp(1, tuning::MOST_STARTS))
}
