//! Where a fit begins, and how many starts it tries.

use hoscf_traits::Wide;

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
