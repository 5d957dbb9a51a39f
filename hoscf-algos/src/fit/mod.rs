//! Several terms fitted together.
//!
//! `fitter` is the policy. A dense tensor is compressed to a core, many starts are tried on that,
//! and the best is finished on the tensor. Other tensors are searched by alternating least squares.

mod als;
mod answer;
mod bound;
mod core;
mod data;
mod fitter;
mod grams;
mod greedy_terms;
mod hessian;
mod minimiser;
mod model;
mod newton;
mod plan;
mod question;
mod ridge;
mod rows;
mod singular;
mod starts;
mod subspace;
mod target;
#[cfg(test)]
mod tests;
mod tuning;
mod whole;

pub use bound::least_error;
pub use data::Data;
pub use fitter::Fitter;
pub use rows::solve_nonnegative;
