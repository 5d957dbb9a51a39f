//! Numerical tools that know nothing of tensors.

pub mod anderson;
pub mod callers;
pub mod cholesky;
pub mod cores;
pub mod double_double;
mod draw;
mod forest;
mod handoff;
pub mod hermitian;
pub mod krylov;
pub mod lanes;
pub mod rounding;
pub mod small;
mod sync;
pub mod team;
pub mod trust_region;
pub mod vector;
mod workers;

pub use draw::Draw;
pub use forest::Forest;
