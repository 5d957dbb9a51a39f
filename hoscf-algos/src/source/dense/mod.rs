//! Tensors with every entry stored, in this process or spread over several.

mod accumulator;
mod blocks;
pub mod dimension_tree;
mod entries;
mod first_start;
mod format;
mod grid;
mod matrix;
mod pairs;
mod passes;
mod plan;
mod projection;
mod sharded;
mod slabs;
mod source;
mod statistics;
mod stored;
mod subtensor;
#[cfg(test)]
mod tests;

pub use accumulator::aligned;
pub use entries::Entries;
pub use format::Native;
pub use grid::Run;
pub use projection::projection_len;
pub use sharded::{Shard, share_dense};
pub use source::{Dense, dense_bytes};
