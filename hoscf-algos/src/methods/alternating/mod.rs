//! Alternating least squares, for tensors with unknown entries and factors that may not be
//! negative. With neither it is HOPM. Many starts share each pass, and slow ones gather momentum.

mod start;
mod sweeps;
mod update;

pub use start::AlsStart;
pub use sweeps::Alternating;
