//! Rank-one approximation of dense tensors: HOSCF and its relatives, each written once against the
//! traits of [`hoscf_traits`]. Most users want the `hoscf` crate, which adds the back ends.
//!
//! Start at [`Solver`].

#![forbid(unsafe_code)]

mod answer;
mod certify;
mod dominance;
mod driver;
mod error;
mod greedy;
mod krylov;
mod methods;
mod modes;
mod options;
#[cfg(feature = "probe")]
pub mod probe;
mod problem;
mod progress;
mod search;
mod solver;
mod source;
mod symmetric;
mod team;
mod unfolding;
mod vector;

pub use answer::{Certificate, Greedy, Iterate, RankOne, Status, Symmetric};
pub use error::Error;
pub use options::{Algorithm, Init};
pub use progress::{Progress, Stage};
pub use solver::Solver;
pub use source::{Collective, Shard};
