//! What the hoscf methods ask of a tensor and of a linear-algebra library.
//!
//! - [`DenseTensor`] lends an array's entries as a [`Tensor`], without a copy.
//! - [`Contract`] multiplies a matrix by a vector, and may offer faster kernels for dense tiles
//!   and sparse entries.
//! - [`SymEigen`] decomposes a small real symmetric matrix.
//! - [`Backend`] names a type that does both, for all four [`Scalar`] types.
//! - [`ContractNarrow`], which is optional, contracts entries of 8 and 16 bits as they are stored.
//!
//! Back ends are sequential and trust their arguments: threads and validation live above them.
//! With the feature `conformance`, the macro `conformance_tests!` tests a back end in one line.

#![forbid(unsafe_code)]

mod backend;
// Public only so that the macro's expansion can reach it.
mod columns;
#[cfg(feature = "conformance")]
#[doc(hidden)]
pub mod conformance;
mod contract;
mod eigen;
mod narrow;
#[cfg(feature = "ndarray")]
mod ndarrays;
mod scalar;
mod sparse;
mod tensor;
mod view;

pub use backend::Backend;
pub use columns::{FromColumn, FromColumns};
pub use contract::Contract;
pub use eigen::{NumericalFailure, SymEigen};
pub use narrow::{ContractNarrow, NarrowType};
#[cfg(feature = "ndarray")]
pub use ndarray;
#[cfg(feature = "ndarray")]
pub use ndarrays::lend_ndarray;
pub use num_complex::{Complex32, Complex64};
pub use scalar::{Scalar, Wide};
pub use tensor::{DenseTensor, Layout, ShapeError, Tensor, entry_count};
pub use view::{MAX_ORDER, Matrix, Op, Tile};
