//! The tensor that is fitted.

use hoscf_traits::Wide;

use crate::source::{Incomplete, Source};
use crate::types::Coverage;

pub enum Data<'a, W> {
    Complete(&'a mut dyn Source<W>),
    /// Some entries are unknown.
    Gapped(&'a mut dyn Incomplete<W>),
}

impl<W: Wide> Data<'_, W> {
    /// Roughly the multiply-adds of one MTTKRP, for each term.
    pub fn pass_cost(&self) -> usize {
        match self {
            Self::Complete(source) => source.costs().pass,
            Self::Gapped(source) => source.pass_cost(),
        }
    }

    pub fn coverage(&self) -> Coverage {
        match self {
            Self::Complete(_) => Coverage { missing: 0.0, parts: 1 },
            Self::Gapped(source) => source.coverage(),
        }
    }

    /// The squared error of the stacks `terms`, entry by entry, if the source can go through them.
    pub fn distance_squared(&mut self, terms: &[W]) -> Option<f64> {
        match self {
            Self::Complete(source) => Some(source.entries()?.distance_squared(terms)),
            Self::Gapped(source) => Some(source.distance_squared(terms)),
        }
    }
}
