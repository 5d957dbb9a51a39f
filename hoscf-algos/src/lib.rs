//! Rank-one approximation of dense, sparse and factored tensors: HOSCF and its relatives, each
//! written once against the traits of [`hoscf_traits`]. Most users want the `hoscf` crate, which
//! adds the back ends.
//!
//! Start at [`Solver`].

#![forbid(unsafe_code)]

// Each module imports only from those below it in this list.
mod solver;

mod analysis;

mod fit;

mod tasks;

mod search;

mod bounds;

mod methods;

mod source;

mod numeric;

mod types;

// For hoscf-mpi, and no promise.
#[doc(hidden)]
pub use numeric::cores;
#[cfg(feature = "serde")]
pub use solver::Options;
#[cfg(feature = "probe")]
pub use solver::probe;
pub use solver::{
    CpTensor, EdgeTensor, ImplicitTensor, NarrowTensor, Operand, Solver, SparseIndex, SparseTensor,
    TensorTrain, TuckerTensor,
};
pub use source::{Collective, Implicit, Shard};
pub use types::{
    Algorithm, Batch, BoundKind, Candidate, Certificate, Coverage, CpModel, Error, Evidence, Fit,
    Greedy, Init, Iterate, Preprocessing, ProductError, Progress, ProofStatus, RankChoice, RankOne,
    Stage, Status, Symmetric, UserError, Which,
};
