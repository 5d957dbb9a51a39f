//! Many tensors of one shape. Each is solved by one thread and from the same starts, so its answer
//! depends neither on its neighbours nor on the number of threads.

mod blocks;
mod job;
mod lanes;
mod meter;
mod orbits;
mod polish;
mod search;
mod small;
mod sweep;
mod tensors;

pub use job::{Answer, Job};
pub use meter::Meter;
pub use tensors::Tensors;
