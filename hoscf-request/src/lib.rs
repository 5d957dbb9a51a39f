//! What the `hoscf` command and the Python package share. **This crate is internal to them and has
//! no stable interface**: programs should use the `hoscf` crate.
//!
//! A front fills in a [`Request`], lends its tensor as an [`Operand`], and gets an [`Outcome`] from
//! [`run`]. None of these is generic, so the solver is compiled here and not again in each front.

#![forbid(unsafe_code)]

mod batch;
mod choice;
mod fit;
mod memory;
mod model;
mod operand;
mod options;
mod outcome;
mod refusal;
mod request;
mod run;
mod sharded;
mod verb;

pub use batch::{BatchOutcome, run_batch};
pub use choice::{Candidate, Choice, run_choice};
pub use memory::within;
pub use model::Model;
pub use operand::Operand;
pub use options::{Declared, Options, Reading, Ridge, Shape, Start, Value};
pub use outcome::{Eigenpair, Joint, Outcome, Removed, Term, Vector, Work};
pub use refusal::Refusal;
pub use request::Request;
pub use run::{judge, run};
pub use sharded::{Share, run_sharded};
pub use verb::Verb;
