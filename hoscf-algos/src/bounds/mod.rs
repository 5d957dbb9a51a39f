//! Upper bounds on the spectral norm.

pub mod allowance;
pub mod certify;
pub mod dominance;
pub mod dominant;
mod eigenvalues;
pub mod squares;
pub mod unfolding;
