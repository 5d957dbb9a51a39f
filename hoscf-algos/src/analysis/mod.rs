//! From a fit to a finding: the rank, the slices that fit badly, and the scores of new samples.
//!
//! This work goes through the entries by a `View`, and calls the fit as any user would.

mod array;
mod consistency;
mod heldout;
mod preprocess;
mod rule;
mod scores;
mod slices;
mod terms;

pub use array::Array;
pub use consistency::{core_consistency, stability};
pub use heldout::{HeldOut, Rest, is_clearly_lower};
pub use preprocess::{restore, standardise};
pub use rule::suggest;
pub use scores::scores;
pub use slices::slice_errors;
pub use terms::{Terms, require_model};
