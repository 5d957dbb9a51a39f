//! Many starts, and the choice among their ends.
//!
//! `multistart` is the one engine, `question` is what it needs of a problem, and `rule` says when it
//! stops. `best_term`, `independent`, `least_squares` and `maxima` are its questions.

mod best_term;
mod blocks;
mod fast_copy;
mod first;
mod independent;
mod informed;
mod least_squares;
mod maxima;
mod multistart;
mod outcome;
mod question;
mod rule;
mod signs;
mod spectral;
mod standings;
mod starts;
pub mod tuning;

pub use best_term::search;
pub use blocks::block_width;
#[cfg(feature = "probe")]
pub use informed::first_of_its_kind;
pub use least_squares::{least_squares_starts, search_least_squares};
pub use maxima::{Maximum, search_maxima};
pub use multistart::{Plan, multistart};
pub use outcome::Outcome;
pub use question::Question;
pub use rule::{Counts, Rule, least_bytes};
pub use signs::drop_signs;
pub use starts::{made_nonnegative, random, random_factors, stack_of};
