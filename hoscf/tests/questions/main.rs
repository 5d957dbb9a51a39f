//! Missing entries, signs, maxima and the ends of the spectrum, against planted answers.

mod choice;
mod evidence;
mod maxima;
mod missing;
#[allow(dead_code, reason = "shared with the solver's tests")]
#[path = "../solver/naive.rs"]
mod naive;
mod nonnegative;
mod refusals;
mod sparse;
mod spectrum;

use hoscf::{BackendName, RankOne, Solver, Wide};
use naive::{Array, Vector, factors_of};

/// A solver on each back end in this build.
fn solvers() -> impl Iterator<Item = Solver> {
    BackendName::BUILT_IN.iter().map(|backend| backend.solver().unwrap())
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(near && found.len() == expected.len(), "found {found:?}, expected {expected:?}");
}

/// The sum of the terms.
fn model<W: Wide>(terms: &[RankOne<W>]) -> Array {
    let zero = Array::outer(&factors_of(&terms[0])).scaled(0.0);
    terms.iter().fold(zero, |sum, term| sum.plus(term.value, &Array::outer(&factors_of(term))))
}

/// Σ weightᵣ·vectorᵣ∘…∘vectorᵣ.
fn powers(weights: &[f64], vectors: &[Vector], order: usize) -> Array {
    let zero = Array::from_fn(&vec![vectors[0].len(); order], |_| 0.0);
    let terms = weights.iter().zip(vectors);
    terms.fold(zero, |sum, (&weight, v)| sum.plus(weight, &Array::outer(&vec![v.clone(); order])))
}
