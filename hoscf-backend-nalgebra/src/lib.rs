//! The hoscf back end on [nalgebra]: pure Rust, with no system library.
//!
//! [`Nalgebra`] contracts and solves, and lets nalgebra's matrices and views serve as tensors.
//!
//! ```
//! use hoscf_backend_nalgebra::nalgebra::DMatrix;
//! use hoscf_traits::DenseTensor;
//!
//! // The columns of a 6×4 matrix, read as a 2×3×4 tensor without a copy.
//! let matrix = DMatrix::from_element(6, 4, 1.0);
//! let tensor = matrix.as_tensor()?.reshape(&[2, 3, 4])?;
//! assert_eq!(tensor.runs()[0].as_ptr(), matrix.as_ptr());
//! # Ok::<(), hoscf_traits::ShapeError>(())
//! ```

mod contract;
mod eigen;
mod gemm;
mod tensor;
mod tile;

pub use nalgebra;

/// The back end on nalgebra. It is sequential and holds no state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nalgebra;

impl hoscf_traits::Backend for Nalgebra {
    fn name(&self) -> &'static str {
        "nalgebra"
    }

    fn kernel(&self) -> &'static str {
        match pulp::Arch::new() {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V4(_) => "avx512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V3(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(_) => "neon",
            _ => "portable",
        }
    }
}
