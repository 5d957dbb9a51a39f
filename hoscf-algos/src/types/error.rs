use hoscf_traits::ShapeError;

use crate::{Algorithm, UserError};

/// Why there is no answer. A run that merely fails to converge is no error: see
/// [`Status`](crate::Status). Modes and indices count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The array is not a tensor.
    #[error(transparent)]
    Shape(#[from] ShapeError),
    /// Some entries are NaN or infinite.
    #[error(
        "the tensor has {}; the first in storage order is at index {first:?} (counting from 0)",
        count_bad(*nans, *infinities)
    )]
    #[non_exhaustive]
    NotFinite {
        /// How many are NaN.
        nans: usize,
        /// How many are infinite.
        infinities: usize,
        /// The index of the first of them.
        first: Vec<usize>,
    },
    /// The parts of a sparse, factored or implicit tensor do not make one. The text says why, and where.
    #[error("the tensor is malformed: {0}")]
    Malformed(String),
    /// A sparse tensor lists one index twice.
    #[error(
        "entries {} and {} repeat the index {index:?} (counting from 0); add them up first",
        entries[0], entries[1]
    )]
    #[non_exhaustive]
    RepeatedIndex {
        /// The index in each mode.
        index: Vec<usize>,
        /// Two entries that have it.
        entries: [usize; 2],
    },
    /// The answer for a sparse or factored tensor would not fit in memory.
    #[error(
        "mode {mode} (counting from 0) has length {length}, and the factors would need {} MB, \
         more memory than is available; number the indices without gaps",
        needed.div_ceil(1_000_000)
    )]
    #[non_exhaustive]
    FactorsTooLarge {
        /// The longest mode.
        mode: usize,
        /// Its length.
        length: usize,
        /// The size of the factors, in bytes.
        needed: u64,
    },
    /// The given factors do not fit the tensor.
    #[error("the start has shape {found:?}, but the tensor has shape {expected:?}")]
    #[non_exhaustive]
    StartShape {
        /// The tensor's shape.
        expected: Vec<usize>,
        /// The length of each factor.
        found: Vec<usize>,
    },
    /// A given factor has no direction.
    #[error("factor {mode} of the start is zero, or has a NaN or infinite entry")]
    #[non_exhaustive]
    StartFactor {
        /// Which factor.
        mode: usize,
    },
    /// The given factors are complex and the tensor is real.
    #[error("the start is complex but the tensor is real; solve it as a complex tensor instead")]
    ComplexStart,
    /// A setting is out of range.
    #[error("{name} must be {expected}")]
    #[non_exhaustive]
    Setting {
        /// The setting.
        name: &'static str,
        /// The values it may take.
        expected: String,
    },
    /// The method has no complex form.
    #[error("{0} is not defined for complex tensors; use newton, its safeguarded relative")]
    RealOnly(Algorithm),
    /// A symmetric answer was asked of a tensor whose modes differ in length.
    #[error("the tensor is not symmetric: its shape is {0:?}")]
    NotCubical(Vec<usize>),
    /// A symmetric answer was asked of a tensor that is not symmetric.
    #[error("the tensor is not symmetric: entries {first:?} and {second:?} differ")]
    #[non_exhaustive]
    NotSymmetric {
        /// An index.
        first: Vec<usize>,
        /// A permutation of it.
        second: Vec<usize>,
    },
    /// The work space would exceed [`Solver::memory_limit`](crate::Solver::memory_limit).
    #[error(
        "the work space needs about {} MB of memory, but only {} MB is available",
        needed.div_ceil(1_000_000), available / 1_000_000
    )]
    #[non_exhaustive]
    Memory {
        /// An estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        available: u64,
    },
    /// The HOSVD start needs a Gram matrix that is too large.
    #[error("both sides of the unfolding of mode {mode} are too long for the hosvd start")]
    #[non_exhaustive]
    UnfoldingTooLarge {
        /// Which mode.
        mode: usize,
    },
    /// λ is beyond the range of `f64`.
    #[error("the tensor's norm overflows double precision; scale the tensor down")]
    Overflow,
    /// This needs the whole tensor in one process.
    #[error("{0} is not offered on a tensor that is shared among ranks")]
    NotOnShards(&'static str),
    /// The ranks disagree about the tensor.
    #[error("rank {rank} and rank 0 disagree on the tensor's shape, layout or scalar type")]
    #[non_exhaustive]
    ShardMismatch {
        /// The first rank that differs from rank 0.
        rank: usize,
    },
    /// Another rank failed, and has the cause.
    #[error("rank {rank} failed")]
    #[non_exhaustive]
    OtherRank {
        /// That rank.
        rank: usize,
    },
    /// A setting that does not go with the call, the tensor or another setting.
    #[error("{option} is not offered {reason}")]
    #[non_exhaustive]
    NotOffered {
        /// The name of the setting or call.
        option: &'static str,
        /// What it does not go with.
        reason: String,
    },
    /// Nothing is known to fit a term to.
    #[error("every entry of the tensor is missing")]
    NoData,
    /// One tensor of a batch was refused.
    #[error("at place {place:?} of the batch (counting from 0), {cause}")]
    #[non_exhaustive]
    InBatch {
        /// Its index in the modes that count the tensors.
        place: Vec<usize>,
        /// Why.
        cause: Box<Error>,
    },
    /// An [`Implicit`](crate::Implicit) tensor's own function failed.
    #[error(transparent)]
    Product(UserError),
}

impl Error {
    pub(crate) fn not_offered(option: &'static str, reason: impl Into<String>) -> Self {
        Self::NotOffered { option, reason: reason.into() }
    }

    pub(crate) fn setting(name: &'static str, expected: impl Into<String>) -> Self {
        Self::Setting { name, expected: expected.into() }
    }
}

fn count_bad(nans: usize, infinities: usize) -> String {
    let noun = if nans + infinities == 1 { "entry" } else { "entries" };
    match (nans, infinities) {
        (_, 0) => format!("{nans} NaN {noun}"),
        (0, _) => format!("{infinities} infinite {noun}"),
        _ => format!("{nans} NaN and {infinities} infinite {noun}"),
    }
}
