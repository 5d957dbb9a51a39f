//! The seam between the methods and the tensor's storage.
//!
//! A source stands for the tensor scaled by a power of two that brings its largest entry near 1,
//! so no method meets overflow or underflow. To *contract* a mode with a factor is to sum over it
//! with the factor's conjugate as weights. Every call overwrites its output, and counts its own
//! passes over the tensor.

mod basis;
mod capabilities;
mod collective;
mod correction;
mod deflated;
mod dense;
mod edges;
mod factor_matrices;
pub mod factored;
mod form;
mod implicit;
mod incomplete;
mod interface;
mod modes;
mod panels;
mod resources;
mod scale;
mod shards;
mod sparse;
mod terms;
mod unfolding;
mod user_modes;
mod view;

pub use basis::Basis;
pub use capabilities::{
    Asymmetry, ModeGram, Projects, ReadsEntries, Slabs, SuggestsStarts, Unfolds,
};
pub use collective::{Collective, OneRank, agree, require_same_tensor, unite};
pub use deflated::Deflated;
pub use dense::{Dense, Entries, Native, Run, Shard, dense_bytes, projection_len, share_dense};
pub use edges::{Edges, orderings};
pub use factor_matrices::{FactorMatrices, LANES, Update};
pub use form::Form;
pub use implicit::{Implicit, ImplicitSource, only_product};
pub use incomplete::{
    DenseKnown, Incomplete, RowNormals, SparseKnown, WeightedUpdate, is_unknown, pairs_width,
};
pub use interface::{Costs, Coupling, InMemory, Source, UNSHARED_BLOCK};
pub use modes::{Half, Modes, unravel};
pub use panels::{PANEL, read_panels, read_rows};
pub use resources::Resources;
pub use scale::{Magnitude, Rounding, Scale};
pub use sparse::{Entries as SparseEntries, Sparse, Used, arrange, require_disjoint, share_sparse};
pub use unfolding::{Gram, MAX_GRAM_ORDER, Proceed, Unfolding};
pub use view::{Storage, View, advance};
