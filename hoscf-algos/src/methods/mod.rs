//! One iteration of each method. `driver` has the loop around them.

mod alternating;
mod asvd;
mod catalogue;
mod context;
mod curvature;
mod driver;
mod gradient;
mod grqi;
mod hopm;
mod hoscf;
mod matrix;
mod method;
mod mixed;
mod neighbourhood;
mod newton;
mod objective;
mod power;
mod problem;
mod shifted;

pub use alternating::{AlsStart, Alternating};
pub use catalogue::{blocks_bytes, builds_j, method, vectors_bytes};
pub use context::{Context, default_tolerance};
pub use curvature::{THOROUGH, ascent_direction};
pub use driver::Attempt;
pub use gradient::{Ascent, Slope};
#[cfg(feature = "probe")]
pub use hoscf::dominant_eigenvector;
pub use matrix::Singular;
use method::{Breakdown, Method, move_to};
pub use mixed::MixedSweeps;
pub use neighbourhood::examine_neighbourhood;
pub use newton::{Newton, RADII};
pub use objective::Objective;
pub use power::power_sweep;
pub use problem::{Point, Problem};
use shifted::Shifted;
