//! One file for each question that can be asked of a tensor.

pub mod batch;
pub mod greedy;
pub mod maxima;
pub mod missing;
pub mod nonnegative;
pub mod prove;
pub mod symmetric;
mod symmetry;
pub mod term;
