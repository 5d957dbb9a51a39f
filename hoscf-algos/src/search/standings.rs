//! The best ends of a search so far, and the evidence for the first of them.

use super::question::Question;
use super::rule::Counts;
use super::tuning::CONVINCING_HITS;
use crate::types::{Evidence, Status};

/// A start, and the others that it stands for because they came to the same place.
pub struct Candidate<S> {
    pub start: S,
    /// How many they are, itself included.
    pub hits: usize,
    /// The lowest of their indices.
    first: usize,
}

impl<S> Candidate<S> {
    pub fn new((start, index): (S, usize)) -> Self {
        Self { start, hits: 1, first: index }
    }

    /// Whether `other` may stand for this one. A lower one never may, or the higher would be lost.
    pub fn follows(&self, question: &impl Question<Start = S>, other: &Self) -> bool {
        let theirs = question.score(&other.start);
        question.score(&self.start) <= theirs + question.margin(theirs)
            && question.same(&self.start, &other.start)
    }

    pub fn absorb(&mut self, other: &Self) {
        self.hits += other.hits;
        self.first = self.first.min(other.first);
    }
}

pub struct Standings<S> {
    /// Distinct ends, best first.
    pub ends: Vec<Candidate<S>>,
    pub tried: usize,
    /// Evidence that does not come from counting.
    pub proof: Option<Evidence>,
    top: usize,
    /// The highest score of any end, whether it converged or not.
    highest: f64,
}

impl<S> Standings<S> {
    pub fn new(top: usize) -> Self {
        Self { ends: Vec::new(), tried: 0, proof: None, top, highest: f64::NEG_INFINITY }
    }

    pub fn best_score(&self, question: &impl Question<Start = S>) -> f64 {
        self.ends.first().map_or(f64::NEG_INFINITY, |best| question.score(&best.start))
    }

    /// The score that a start must reach to take a place. That of the `leader` among the running
    /// starts counts only if there is one place: with several, the leaders may yet become one.
    pub fn mark(&self, question: &impl Question<Start = S>, leader: f64) -> f64 {
        let last = self.ends.get(self.top - 1).map(|last| question.score(&last.start));
        last.into_iter().chain((self.top == 1).then_some(leader)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Enters those of `candidates` that have ended, in order, and returns the others.
    pub fn enter_ended(
        &mut self,
        question: &mut impl Question<Start = S>,
        candidates: Vec<Candidate<S>>,
    ) -> Vec<Candidate<S>> {
        let (ended, running): (Vec<_>, _) =
            candidates.into_iter().partition(|one| question.status(&one.start).is_some());
        ended.into_iter().for_each(|end| self.enter(question, end));
        running
    }

    pub fn enter(&mut self, question: &mut impl Question<Start = S>, mut end: Candidate<S>) {
        if self.equal_of(question, &end).is_none() && self.place_of(question, &end) < self.top {
            question.examine(&mut end.start);
        }
        self.highest = self.highest.max(question.score(&end.start));
        if let Some(at) = self.equal_of(question, &end) {
            if !question.prefers(&end.start, &self.ends[at].start) {
                return self.ends[at].absorb(&end);
            }
            end.absorb(&self.ends.remove(at));
        }
        self.ends.insert(self.place_of(question, &end), end);
        self.ends.truncate(self.top);
    }

    /// The listed end that `end` is another hit of. If only one is wanted, any tie is a hit.
    fn equal_of(&self, question: &impl Question<Start = S>, end: &Candidate<S>) -> Option<usize> {
        let score = question.score(&end.start);
        self.ends.iter().position(|listed| {
            let ties = (score - question.score(&listed.start)).abs() <= question.margin(score);
            ties && self.top == 1 || end.follows(question, listed)
        })
    }

    fn place_of(&self, question: &impl Question<Start = S>, end: &Candidate<S>) -> usize {
        let is_worse = |listed: &Candidate<S>| question.prefers(&end.start, &listed.start);
        self.ends.iter().position(is_worse).unwrap_or(self.ends.len())
    }

    pub fn counts(&self, question: &impl Question<Start = S>) -> Counts {
        Counts {
            tried: self.tried,
            hits: self.ends[0].hits,
            share: question.share(&self.ends[0].start),
            listed: if self.top > 1 { self.ends.len() } else { 0 },
            needed: self.ends.iter().map(|end| end.first + 1).max().unwrap_or(0),
        }
    }

    /// How sure it is that the first end is the global maximum.
    pub fn evidence(&self, question: &impl Question<Start = S>) -> Evidence {
        let (best, score) = (&self.ends[0], self.best_score(question));
        let is_beaten = self.highest > score + question.margin(score);
        if is_beaten || question.status(&best.start) != Some(Status::Converged) {
            return Evidence::Weak;
        }
        let by_count = if best.hits >= CONVINCING_HITS { Evidence::Strong } else { Evidence::Weak };
        self.proof.unwrap_or(by_count)
    }
}
