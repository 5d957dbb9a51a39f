//! A tensor that exists only as the user's own function.

mod calls;
mod contractions;
mod operator;
mod samples;

pub use calls::only_product;
pub use contractions::ImplicitSource;
pub use operator::Implicit;
