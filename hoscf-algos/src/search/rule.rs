//! When to stop starting.
//!
//! Random starts are independent, so a maximum that draws the share p of them is missed by n with
//! probability (1 − p)ⁿ. A search stops once both of these hold:
//!
//! - n has reached a *floor*. Then a maximum with p ≥ 7/n is missed less than once in 1,000.
//! - The best score has come up [`CONVINCING_HITS`] times. Then a better one that draws as many
//!   starts is missed less than once in 100.
//!
//! Otherwise n grows, up to a *cap*, where the search ends with weak evidence.

use hoscf_traits::Wide;

use super::tuning::{
    CAP_WORK, CONVINCING_HITS, DOMINANT_SHARE, FACTOR_COST, FEWEST_STARTS, FLOOR_WORK,
    HIGHEST_FLOOR, LARGE_SHARE, LARGEST_ROUND, PER_FREEDOM, PER_MAXIMUM, ROUND_ENTRIES, SHORT_CAP,
    SHORT_DRAWS, SHORT_GUESSES, SHORT_WORK, SMALLEST_ROUND, UNANIMOUS,
};
use crate::methods::{Context, Problem};
use crate::source::{LANES, Modes};

/// What the rule decides by.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub tried: usize,
    /// The starts that have reached the best score.
    pub hits: usize,
    /// The share of the tensor's squared norm that the best end explains.
    pub share: f64,
    /// The ends on the list, if several are wanted.
    pub listed: usize,
    /// So many starts would have been enough to find the answer as it stands.
    pub needed: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Usual,
    /// The number of starts is given.
    Fixed,
    /// For a large tensor whose starts share little of their cost, and on which random ones seldom
    /// win. It tries a few guesses, and goes on only while a late start wins alone.
    Short,
}

#[derive(Clone, Copy)]
pub struct Rule {
    kind: Kind,
    floor: usize,
    cap: usize,
    hits: usize,
    first_round: usize,
    /// The most starts that are held at one time.
    round: usize,
}

impl Rule {
    /// From `floor` to `cap` starts, until the best score has come up `hits` times. Whatever that
    /// is, evidence is strong only from [`CONVINCING_HITS`] on.
    pub fn new(floor: usize, cap: usize, hits: usize) -> Self {
        Self { kind: Kind::Usual, floor, cap, hits, first_round: floor, round: LARGEST_ROUND }
    }

    pub fn exactly(starts: usize) -> Self {
        Self { kind: Kind::Fixed, ..Self::new(starts, starts, CONVINCING_HITS) }
    }

    /// The rule for rank-one terms of a tensor whose passes take this many multiply-adds.
    pub fn for_terms<W: Wide>(context: &Context<'_>, pass_cost: usize) -> Self {
        let (modes, work) = (context.modes, work(context.modes, pass_cost));
        let freedom = (modes.stack_len() - modes.order()) * if W::COMPLEX { 2 } else { 1 };
        let whole = |starts: usize| starts.max(FEWEST_STARTS) / LANES * LANES;
        let floor = whole((FLOOR_WORK / work).min(PER_FREEDOM[0] * freedom).min(HIGHEST_FLOOR));
        let cap = whole((CAP_WORK / work).min(PER_FREEDOM[1] * freedom).min(4 * LARGEST_ROUND));
        // The other half of the spare memory is for the blocks that are being swept.
        let room = (context.spare / 2 / start_bytes::<W>(modes)).min(LARGEST_ROUND as u64) as usize;
        let rule =
            context.settings.starts.map_or(Self::new(floor, cap, CONVINCING_HITS), Self::exactly);
        rule.in_rounds_of((ROUND_ENTRIES / modes.stack_len()).min(room).max(SMALLEST_ROUND))
    }

    pub fn shortened(self) -> Self {
        let short = Self::new(SHORT_DRAWS, SHORT_CAP, 2);
        Self { kind: Kind::Short, round: self.round, ..short }
    }

    pub fn in_rounds_of(self, round: usize) -> Self {
        Self { round, ..self }
    }

    /// Begins with `informed` starts, and with up to `random` of those that the floor asks for.
    pub fn beginning_with(self, informed: usize, random: usize) -> Self {
        let first_round = informed + self.floor.min(random);
        Self {
            first_round: if self.is_fixed() { first_round.min(self.floor) } else { first_round },
            ..self
        }
    }

    pub fn is_fixed(&self) -> bool {
        self.kind == Kind::Fixed
    }

    /// How many starts may be guesses instead of random draws.
    pub fn informed_starts(&self) -> usize {
        let guesses = match self.kind {
            Kind::Usual => self.floor,
            Kind::Fixed => self.floor / 2,
            Kind::Short => SHORT_GUESSES,
        };
        guesses.min(self.round / 2)
    }

    pub fn first_round(&self) -> usize {
        self.first_round.min(self.round)
    }

    /// How many more starts to try, if any.
    pub fn next_round(&self, counts: Counts) -> Option<usize> {
        let (goal, Counts { tried, hits, .. }) = (self.goal(counts), counts);
        // As many as would bring the hits that are wanted, at the rate so far.
        let growth = (self.hits / hits.max(1)).clamp(1, 3);
        (tried < goal).then(|| (goal - tried).min(growth * tried).min(self.round))
    }

    fn goal(&self, Counts { tried, hits, share, listed, needed }: Counts) -> usize {
        let is_convinced = hits >= self.hits;
        // A large term leaves little room for a different one that fits as well.
        let has_no_rival = share > DOMINANT_SHARE && is_convinced
            || share > LARGE_SHARE && hits >= tried.max(UNANIMOUS);
        match self.kind {
            Kind::Fixed => self.floor,
            Kind::Short if is_convinced => 0,
            Kind::Short => (2 * needed).min(self.cap),
            Kind::Usual if has_no_rival => 0,
            Kind::Usual => {
                let for_the_best = if is_convinced { self.floor } else { self.cap };
                // Each place on a list must have had its starts, and the later half changed nothing.
                let [wanted, least] = PER_MAXIMUM.map(|starts| starts * listed);
                let for_a_list = if listed > 0 { wanted.max(2 * needed).min(self.cap) } else { 0 };
                for_the_best.max(for_a_list).max(least.min(4 * needed))
            }
        }
    }
}

/// Whether the default search is a short one. That relies on guesses, so the source must have some.
pub fn is_short<W: Wide>(problem: &mut Problem<W>) -> bool {
    let (context, costs) = (problem.context, problem.source.costs());
    let is_large = work(context.modes, costs.pass) >= SHORT_WORK;
    context.settings.starts.is_none()
        && !costs.shares_passes
        && is_large
        && problem.source.starts().is_some()
}

fn work(modes: &Modes, pass_cost: usize) -> usize {
    pass_cost.saturating_add(FACTOR_COST * modes.stack_len())
}

/// A start with its history.
fn start_bytes<W>(modes: &Modes) -> u64 {
    modes.stacks_bytes::<W>(1).saturating_add(2 << 10)
}

/// The smallest round, the best end so far, and a finalist's gradient.
pub fn least_bytes<W>(modes: &Modes) -> u64 {
    start_bytes::<W>(modes).saturating_mul(SMALLEST_ROUND as u64 + 4)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_search_goes_on_only_while_a_late_start_wins_alone() {
        let rule = Rule::new(16, 128, CONVINCING_HITS).shortened();
        let after = |tried, hits, needed| {
            rule.next_round(Counts { tried, hits, needed, ..Counts::default() })
        };
        assert_eq!([after(8, 1, 2), after(8, 2, 7), after(8, 1, 7)], [None, None, Some(6)]);
        assert_eq!([after(14, 1, 7), after(30, 1, 30), after(32, 1, 32)], [None, Some(2), None]);
    }
}
