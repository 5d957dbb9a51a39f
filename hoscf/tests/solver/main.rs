//! The solver against independent answers: plain loops, closed forms and invariances.

mod batches;
mod blocks;
mod campaign;
mod closed_forms;
mod dominance;
mod edges;
mod embedding;
mod fits;
mod greedy;
mod interruption;
mod invariance;
mod methods;
mod naive;
mod narrow;
mod proofs;
mod refusals;
mod search;
mod shards;
mod soundness;
mod stored;
mod symmetric;
mod threads;

use hoscf::{BackendName, Solver};

/// A solver on each back end in this build.
fn solvers() -> impl Iterator<Item = Solver> {
    BackendName::BUILT_IN.iter().map(|backend| backend.solver().unwrap())
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    let close = (found - expected).abs() <= tolerance * expected.abs();
    assert!(close, "{what:?}: found {found:e}, expected {expected:e}");
}
