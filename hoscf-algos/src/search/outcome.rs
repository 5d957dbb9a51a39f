//! The term that a search has found, with what speaks for it.

use hoscf_traits::Wide;

use super::question::Question;
use super::standings::Standings;
use crate::bounds::allowance::meets;
use crate::methods::{Attempt, Context};
use crate::types::{Evidence, Status};

pub struct Outcome<W> {
    pub best: Attempt<W>,
    pub starts: usize,
    /// The starts that reached its value.
    pub hits: usize,
    evidence: Evidence,
}

impl<W: Wide> Outcome<W> {
    /// The end of a lone start.
    pub fn new(best: Attempt<W>) -> Self {
        Self { best, starts: 1, hits: 1, evidence: Evidence::Weak }
    }

    /// The first of the standings.
    pub fn first_of<Q: Question<Start: Into<Attempt<W>>>>(
        question: &Q,
        mut standings: Standings<Q::Start>,
    ) -> Self {
        let (evidence, best) = (standings.evidence(question), standings.ends.swap_remove(0));
        Self { best: best.start.into(), starts: standings.tried, hits: best.hits, evidence }
    }

    /// The same end, from this many starts.
    pub fn out_of(self, starts: usize) -> Self {
        Self { starts, ..self }
    }

    /// With evidence that does not come from counting.
    pub fn settled_by(self, evidence: Evidence) -> Self {
        Self { evidence, ..self }
    }

    pub fn evidence(&self, context: &Context<'_>) -> Evidence {
        let is_sound = self.best.status == Status::Converged && !context.watch.cancelled();
        if is_sound { self.evidence } else { Evidence::Weak }
    }

    /// Lets `refine` move the best end. The evidence was for its value, and goes if that changes by
    /// more than a tie and `slack`. A proof survives no change beyond its own tolerance, even one
    /// that is mere rounding.
    pub fn refined(
        mut self,
        context: &Context<'_>,
        slack: f64,
        refine: impl FnOnce(&mut Attempt<W>),
    ) -> Self {
        let before = self.best.value();
        refine(&mut self.best);
        let rise = self.best.value() - before;
        if rise.abs() > context.tie(before) + slack {
            (self.hits, self.evidence) = (1, Evidence::Weak);
        } else if !meets(context, before, before + rise.abs()) && self.evidence == Evidence::Proved
        {
            self.evidence = Evidence::Strong;
        }
        self
    }
}
