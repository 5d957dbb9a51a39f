//! Tensors with unknown entries.
//!
//! Such a tensor is two ordinary ones: its values, with zeros where they are unknown, and its 0/1
//! mask. A factor's least-squares update is the values contracted with the other factors, divided
//! entrywise by the mask contracted with their squared moduli.

mod dense;
mod interface;
mod normals;
mod parts;
mod sparse;
mod tiles;

pub use dense::DenseKnown;
pub use interface::{Incomplete, WeightedUpdate, is_unknown};
pub use normals::{RowNormals, pairs_width};
pub use sparse::SparseKnown;
