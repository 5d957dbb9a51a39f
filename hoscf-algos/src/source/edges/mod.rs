//! Symmetric tensors that list each set of indices once, as the edges of a hypergraph.

mod permanent;
mod source;
mod starts;

pub use permanent::orderings;
pub use source::Edges;
