//! What the multi-start engine needs to know of a problem.

use std::ops::Range;

use hoscf_traits::Wide;

use super::tuning::STAGE;
use crate::numeric::vector::inner;
use crate::source::Modes;
use crate::types::{Evidence, Status};

/// A score to maximise, and a local method that does so from any start.
pub trait Question {
    /// A start, with all that the method knows of it.
    type Start;

    /// One start for each of `indices`. The informed ones have the lowest.
    fn draw(&mut self, indices: Range<usize>) -> Vec<Self::Start>;

    /// Takes the starts through stage number `stage`: a few cheap iterations, in passes that they
    /// share. Some may come to their end. Returns false if no further stage is worth running.
    /// The engine sets no limit of its own, so sooner or later this must, or every start must end.
    fn advance(&mut self, starts: &mut [&mut Self::Start], stage: usize) -> bool;

    /// Takes a start to its end, where its score is exact and it has a [`status`](Self::status).
    fn finish(&mut self, start: &mut Self::Start);

    /// Higher is better.
    fn score(&self, start: &Self::Start) -> f64;

    /// How a start has ended, or `None` while it is running.
    fn status(&self, start: &Self::Start) -> Option<Status>;

    /// How far from `score` another may be and still tie with it.
    fn margin(&self, score: f64) -> f64;

    /// Whether two starts are bound for one maximum.
    fn same(&self, ours: &Self::Start, theirs: &Self::Start) -> bool;

    /// The score that a start could still hope for, which is no less than it has. One that cannot
    /// catch up is dropped. See [`extrapolate`].
    fn potential(&self, _start: &Self::Start) -> f64 {
        f64::INFINITY
    }

    /// Whether the end `new` ranks above the earlier end `old`. One that has converged comes first.
    /// Ties go to the earlier, so that rounding does not choose among equal maxima.
    fn prefers(&self, new: &Self::Start, old: &Self::Start) -> bool {
        match [new, old].map(|end| self.status(end)) {
            [Some(Status::Converged), Some(Status::IterationLimit | Status::Stalled)] => true,
            [Some(Status::IterationLimit | Status::Stalled), Some(Status::Converged)] => false,
            _ => self.score(new) > self.score(old) + self.noise(self.score(old)),
        }
    }

    /// How much of `score` may be rounding.
    fn noise(&self, score: f64) -> f64 {
        self.margin(score)
    }

    /// A closer look at an end that is about to take a place, which may move it higher.
    fn examine(&mut self, _end: &mut Self::Start) {}

    /// Looks for a quick proof that no end is better. One that is found ends the search.
    fn prove(&mut self, _best: &Self::Start) -> Option<Evidence> {
        None
    }

    /// The share of the tensor's squared norm that an end explains, if a large one rules out rivals.
    fn share(&self, _best: &Self::Start) -> f64 {
        0.0
    }
}

/// The potential of a start that has had `steps` iterations, and `score(k)` after the k-th, from 0.
///
/// Gains fall off about as the square of the time, so what is to come is the last stage's gain
/// times the number of stages so far, or less. `optimism` scales that.
pub fn extrapolate(steps: usize, score: impl Fn(usize) -> f64, optimism: f64) -> f64 {
    if steps < 2 * STAGE {
        return f64::INFINITY;
    }
    let (now, before) = (score(steps - 1), score(steps - 1 - STAGE));
    now + optimism * (1.0 + steps as f64 / STAGE as f64) * (now - before).max(0.0)
}

/// Whether two terms, each a score and its unit factors, overlap by at least `least`.
pub fn terms_meet<W: Wide>(modes: &Modes, terms: [(f64, &[W]); 2], least: f64) -> bool {
    let [(our_score, ours), (their_score, theirs)] = terms;
    // This test is only quicker: terms so close have nearly the same score.
    let mut overlap = 1.0;
    (our_score - their_score).abs() <= (1.0 - least) * their_score.abs()
        && modes.parts().all(|part| {
            overlap *= inner(&ours[part.clone()], &theirs[part]).modulus_squared();
            overlap >= least * least
        })
}
