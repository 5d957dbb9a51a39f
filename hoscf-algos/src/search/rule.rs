//! When to stop starting.
//!
//! Random starts are independent, so a maximum that draws the share p of them is missed by n with
//! probability (1 − p)ⁿ. The search stops once both of these hold:
//!
//! - n has reached a *floor*. Then a maximum with p ≥ 7/n is missed less than once in 1,000.
//! - The best value has come up [`CONVINCING_HITS`] times. Then a better one that draws as many
//!   starts is missed less than once in 100.
//!
//! Otherwise n grows, up to a *cap*, where the search ends with weak evidence.
//!
//! A large sparse or factored tensor gets a *short* search instead: one field, mostly of its
//! source's guesses. Its starts share little of their cost, and random ones seldom win there.

use hoscf_traits::Wide;

use crate::methods::{Context, Problem};
use crate::source::Modes;
use crate::types::Evidence;

const CONVINCING_HITS: usize = 7;

/// The floor and the cap are as many starts as this many multiply-adds a pass will serve.
const FLOOR_WORK: usize = 1 << 22;
const CAP_WORK: usize = 1 << 27;

/// Fewer starts than this would cost hardly less, since they share their passes.
const FEWEST: usize = 16;

/// This floor finds a maximum that one start in 23 reaches.
const HIGHEST_FLOOR: usize = 160;

/// A tensor with few degrees of freedom has few maxima. For each of them: the floor, and the cap.
const PER_FREEDOM: [usize; 2] = [8, 32];

/// Updating an entry of a factor costs about as much as this many multiply-adds of a pass.
const FACTOR_COST: usize = 16;

/// The most starts that are held at one time, and the most entries in all their factors.
const ROUND: usize = 256;
const ROUND_ENTRIES: usize = 1 << 22;

/// The work of a pass from which a search is short, and that search's guesses and random starts.
const SHORT_WORK: usize = 1 << 20;
const SHORT_GUESSES: usize = 5;
const SHORT_DRAWS: usize = 2;

const SMALLEST_ROUND: usize = 4;

/// A start with its history.
fn runner_bytes<W>(modes: &Modes) -> u64 {
    modes.stacks_bytes::<W>(1).saturating_add(2 << 10)
}

/// The smallest round, the best end so far, and a finalist's gradient.
pub fn least_bytes<W>(modes: &Modes) -> u64 {
    runner_bytes::<W>(modes).saturating_mul(SMALLEST_ROUND as u64 + 4)
}

/// Whether the default search of this problem is a short one.
pub fn is_short<W: Wide>(problem: &Problem<W>) -> bool {
    let work = work(problem.context.modes, problem.source.costs().pass);
    problem.context.settings.starts.is_none()
        && !problem.source.costs().shares_passes
        && work >= SHORT_WORK
}

fn work(modes: &Modes, pass_cost: usize) -> usize {
    pass_cost.saturating_add(FACTOR_COST * modes.stack_len())
}

pub struct Rule {
    floor: usize,
    cap: usize,
    round: usize,
    /// Whether the user has fixed the number of starts.
    fixed: bool,
    guesses: usize,
}

impl Rule {
    pub fn new<W: Wide>(problem: &Problem<W>) -> Self {
        Self::for_passes::<W>(&problem.context, problem.source.costs().pass)
    }

    /// The rule for a tensor whose passes take this many multiply-adds.
    pub fn for_passes<W: Wide>(context: &Context<'_>, pass_cost: usize) -> Self {
        let (modes, settings) = (context.modes, context.settings);
        let work = work(modes, pass_cost);
        let freedom = (modes.stack_len() - modes.order()) * if W::COMPLEX { 2 } else { 1 };
        let whole = |starts: usize| starts.max(FEWEST) / 8 * 8;
        let floor = whole((FLOOR_WORK / work).min(PER_FREEDOM[0] * freedom).min(HIGHEST_FLOOR));
        let cap = whole((CAP_WORK / work).min(PER_FREEDOM[1] * freedom).min(4 * ROUND));
        // The other half is for the fields.
        let room = usize::try_from(context.spare / 2 / runner_bytes::<W>(modes)).unwrap_or(ROUND);
        let round = (ROUND_ENTRIES / modes.stack_len()).min(room).clamp(SMALLEST_ROUND, ROUND);
        match settings.starts {
            Some(starts) => {
                Self { floor: starts, cap: starts, round, fixed: true, guesses: starts / 2 }
            }
            None => Self { floor, cap, round, fixed: false, guesses: floor },
        }
    }

    pub fn shortened(self) -> Self {
        Self { floor: SHORT_DRAWS, cap: SHORT_DRAWS, guesses: SHORT_GUESSES, ..self }
    }

    /// How many starts may be guesses instead of random draws.
    pub fn informed_starts(&self) -> usize {
        self.guesses.min(self.round / 2)
    }

    /// The starts of the first round, which already has `informed` of them.
    pub fn first_round(&self, informed: usize) -> usize {
        (if self.fixed { self.floor } else { self.floor + informed }).min(self.round).max(informed)
    }

    /// How many more starts to try, if any.
    pub fn next_round(&self, tried: usize, hits: usize) -> Option<usize> {
        let goal = if hits >= CONVINCING_HITS { self.floor } else { self.cap };
        // As many as would bring the hits that are wanted, at the rate so far.
        let growth = (CONVINCING_HITS / hits.max(1)).clamp(1, 3);
        (tried < goal).then(|| (goal - tried).min(growth * tried).min(self.round))
    }

    pub fn evidence(hits: usize) -> Evidence {
        if hits >= CONVINCING_HITS { Evidence::Strong } else { Evidence::Weak }
    }
}
