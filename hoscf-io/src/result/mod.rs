//! Result files: `weights`, and a matrix `factor_n` for each mode n.

mod read;
mod write;

pub use read::Factors;
pub use write::ResultFile;

use crate::Dtype;

const WEIGHTS: &str = "weights";
const FACTOR: &str = "factor_";

/// A file without this array is of version 1. Only a later, incompatible version will write it.
const VERSION: &str = "hoscf_format";

/// A vector or a column-major matrix to be written, in this machine's byte order.
pub(crate) struct Named<'a> {
    pub name: String,
    pub shape: Vec<usize>,
    pub dtype: Dtype,
    pub bytes: &'a [u8],
}
