//! The best rank-one approximation, and with it the spectral norm, of a dense, sparse or factored
//! tensor.
//!
//! ```
//! use hoscf::{Layout, Tensor};
//!
//! let entries = [3.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
//! let tensor = Tensor::new(&entries[..], &[2, 2, 2], Layout::C)?;
//! let answer = hoscf::solver().solve(&tensor)?;
//! assert!(answer.converged() && (answer.value - 3.0).abs() < 1e-12);
//!
//! // The problem is NP-hard, so "best" needs a proof. Here an upper bound supplies one.
//! assert!(hoscf::solver().certify(&tensor, &answer.factors)?.optimal);
//! # Ok::<(), hoscf::Error>(())
//! ```
//!
//! Everything is asked through a [`Solver`]. The Cargo features `faer` (the default), `nalgebra`
//! and `mkl` each add a back end, and let its library's arrays be passed as tensors. The feature
//! `ndarray` takes ndarray's arrays with no BLAS, and `serde` saves and reads options and answers.
//!
//! # Questions
//!
//! | For | Call |
//! |---|---|
//! | The best term | [`Solver::solve`] |
//! | Several terms fitted together: the CP decomposition | [`Solver::fit`] |
//! | Several terms, each fitted to what is left | [`Solver::greedy`] |
//! | An eigenpair of a symmetric tensor | [`Solver::solve_symmetric`], with [`Solver::which`] |
//! | The best few local maxima | [`Solver::maxima`] |
//! | A fit to incomplete data, or without negative entries | [`Solver::missing`], [`Solver::nonnegative`] |
//! | An upper bound, or a tighter one that takes longer | [`Solver::certify`], [`Solver::prove`] |
//! | A term for each of many tensors | [`Solver::solve_batch`], [`Solver::solve_symmetric_batch`] |
//! | The best term, or several, each with a proof | [`Solver::solve_proved`], [`Solver::greedy_proved`] |
//! | Several eigenpairs, in turn or as rivals | [`Solver::greedy_symmetric`], [`Solver::symmetric_maxima`] |
//! | A tensor that several processes share | [`Solver::greedy_sharded`], [`Solver::greedy_sparse_sharded`] |
//!
//! ```
//! # use hoscf::{Layout, Tensor};
//! # let entries = [3.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
//! # let tensor = Tensor::new(&entries[..], &[2, 2, 2], Layout::C)?;
//! let solver = hoscf::solver();
//!
//! let (answer, certificate) = solver.solve_proved(&tensor)?;
//! println!("{} ≤ the spectral norm ≤ {}", answer.value, certificate.upper_bound);
//!
//! // The last two modes are a matrix, and the first counts the matrices.
//! let batch = solver.solve_batch(&tensor, 2)?;
//! assert!((batch.values[0] - 3.0).abs() < 1e-9 && (batch.values[1] - 2.0).abs() < 1e-9);
//! # Ok::<(), hoscf::Error>(())
//! ```
//!
//! # Storage
//!
//! All but a batch also take a [`SparseTensor`], a [`CpTensor`], a [`TuckerTensor`], a
//! [`TensorTrain`], or a [`NarrowTensor`] of 8-bit or 16-bit entries. An [`ImplicitTensor`] is your
//! own function, and has no entries at all. The crate `hoscf-io` reads
//! tensors from files, and `hoscf-mpi` shares one among processes.
//!
//! ```
//! use hoscf::{CpTensor, Layout, NarrowTensor, SparseTensor, Tensor};
//!
//! let solver = hoscf::solver();
//!
//! // Two entries among a billion, with a list of indices for each mode.
//! let indices: [[u32; 2]; 3] = [[0, 0], [5, 999], [7, 7]];
//! let sparse = SparseTensor::new(&[1000, 1000, 1000], &indices, &[3.0, 4.0])?;
//! assert!((solver.solve(&sparse)?.value - 5.0).abs() < 1e-9);
//!
//! // Two weights, and for each mode a matrix with a column for each.
//! let identity = Tensor::new(vec![1.0, 0.0, 0.0, 1.0], &[2, 2], Layout::C)?;
//! let factored = CpTensor::new(&[3.0, 2.0], vec![identity; 3])?;
//! assert!((solver.solve(&factored)?.value - 3.0).abs() < 1e-9);
//!
//! let bytes = NarrowTensor::from_u8(&[3, 0, 0, 0, 0, 0, 0, 2], &[2, 2, 2], Layout::C)?;
//! assert!((solver.solve(&bytes)?.value - 3.0).abs() < 1e-9);
//! # Ok::<(), hoscf::Error>(())
//! ```

#![forbid(unsafe_code)]

mod built_in;
#[cfg(all(feature = "ndarray", not(feature = "mkl")))]
mod ndarrays;

pub use built_in::*;
#[cfg(feature = "serde")]
pub use hoscf_algos::Options;
pub use hoscf_algos::{
    Algorithm, Batch, BoundKind, Candidate, Certificate, Collective, Coverage, CpModel, CpTensor,
    EdgeTensor, Error, Evidence, Fit, Greedy, Implicit, ImplicitTensor, Init, Iterate,
    NarrowTensor, Operand, Preprocessing, ProductError, Progress, ProofStatus, RankChoice, RankOne,
    Shard, Solver, SparseIndex, SparseTensor, Stage, Status, Symmetric, TensorTrain, TuckerTensor,
    UserError, Which,
};
#[cfg(feature = "faer")]
pub use hoscf_backend_faer::{Faer, faer};
#[cfg(feature = "mkl")]
pub use hoscf_backend_mkl::Mkl;
#[cfg(feature = "nalgebra")]
pub use hoscf_backend_nalgebra::{Nalgebra, nalgebra};
#[cfg(feature = "ndarray")]
pub use hoscf_traits::ndarray;
pub use hoscf_traits::{
    Backend, Complex32, Complex64, DenseTensor, FromColumn, FromColumns, Layout, Scalar,
    ShapeError, Tensor, Wide,
};

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct ReadmeExamples;

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct EmbeddingExamples;
