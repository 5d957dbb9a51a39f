//! Watching and cancelling a solve.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// What a solver is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Sweeping a batch of starts together. The figures are the leader's.
    Racing,
    /// Iterating from one start.
    Iterating,
    /// Forming the Gram matrix of an unfolding, for a bound or the HOSVD start. Only `term` and
    /// `passes` are meaningful.
    Unfolding,
    /// Looking for a proof. `iteration` counts its steps, `value` is the highest λ known, and
    /// `residual` is the gap that the bound so far leaves above it.
    Proving,
    /// Solving a batch: `start` of its `starts` tensors are done. Nothing else is meaningful.
    Batch,
    /// Fitting several terms together, on a core or on the tensor. `value` is the relative error.
    Fitting,
}

/// What an observer is told.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The kind of work.
    pub stage: Stage,
    /// The greedy term, from 0.
    pub term: usize,
    /// The start, from 0. Parallel starts report out of order.
    pub start: usize,
    /// The starts planned so far.
    pub starts: usize,
    /// The iterations done from this start.
    pub iteration: usize,
    /// The current λ.
    pub value: f64,
    /// The current residual.
    pub residual: f64,
    /// Trips over the tensor so far.
    pub passes: usize,
}

pub type Observer = dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync;

/// What all the threads of one solve share.
#[derive(Default)]
pub struct Watch {
    passes: AtomicUsize,
    cancelled: AtomicBool,
}

impl Watch {
    pub fn count_pass(&self) {
        self.passes.fetch_add(1, Relaxed);
    }

    pub fn passes(&self) -> usize {
        self.passes.load(Relaxed)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}
