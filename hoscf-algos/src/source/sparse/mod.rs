//! Tensors that list their entries.

mod arrange;
mod entries;
mod guesses;
mod products;
mod ranks;
mod regions;
mod running_products;
mod sharded;
mod source;
mod symmetry;
mod unfolded;

pub use arrange::{Used, arrange};
pub use entries::Entries;
pub use ranks::require_disjoint;
pub(super) use regions::heaviest;
pub use sharded::share_sparse;
pub use source::Sparse;
