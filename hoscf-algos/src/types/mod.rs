//! The plain data that every module speaks of: options, answers, errors and progress.

mod answer;
mod arrays;
mod batch;
mod choice;
mod error;
mod fit;
#[cfg(feature = "serde")]
mod keys;
mod model;
mod options;
mod parse;
mod progress;
mod proof;
mod settings;
mod user_error;

pub use answer::{Certificate, Coverage, Evidence, Greedy, Iterate, RankOne, Status, Symmetric};
pub use batch::Batch;
pub use choice::{Candidate, RankChoice};
pub use error::Error;
pub use fit::Fit;
pub use model::{CpModel, Preprocessing};
pub use options::{Algorithm, Init, Which};
pub use progress::{Observer, Progress, Stage, Watch};
pub use proof::{BoundKind, ProofStatus};
pub use settings::Settings;
pub use user_error::{ProductError, UserError};
