//! CP tensors, tensor trains and Tucker tensors, and the rounding that opening them costs.

mod contractions;
mod cores;
pub mod exponents;
mod gauge;
mod orthonormal;
mod products;
mod train;
mod tucker;

pub use contractions::Factored;
pub use cores::Core;
pub use gauge::{balance, orthogonalise};
pub use orthonormal::Orthonormal;
pub use train::Train;
pub use tucker::{multiply_out, normalise_tucker};
