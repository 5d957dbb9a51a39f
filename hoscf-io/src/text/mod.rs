//! What a text file says: which format it is in, and which cells its rows hold.
//!
//! Rows of numbers are split leniently, each by itself (`row`). Labels can hold any character, so
//! tables of them are split by one separator throughout (`record`).

mod batch;
mod common;
mod coordinates;
mod dialect;
mod entries;
mod grid;
mod header;
mod heading;
mod labelled;
mod lines;
mod listing;
mod market;
mod numbers;
mod plain;
mod read;
mod record;
mod row;
mod sizes;
mod toolbox;

use common::{Opener, SAMPLE_BYTES, SAMPLE_ROWS, STORED_TYPE, changed};
pub(crate) use lines::decode;
pub(crate) use read::read;
