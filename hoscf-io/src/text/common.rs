//! What the readers of text share.

use std::io::Read;

use crate::error::Error;

pub(super) const STORED_TYPE: &str = "text";

/// A table's layout is judged by this much of its top.
pub(super) const SAMPLE_ROWS: usize = 1000;
pub(super) const SAMPLE_BYTES: usize = 256 << 10;

/// Opens the text at its start.
pub(super) type Opener<'a> = &'a dyn Fn() -> Box<dyn Read>;

pub(super) fn changed() -> Error {
    Error::malformed("the file", "it changed while it was read")
}
