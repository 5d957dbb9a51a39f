//! The default hoscf back end: [`faer`] for dense algebra, and a fused SIMD kernel for the pass
//! over the tensor. AVX-512, AVX2 or NEON is chosen at run time.
//!
//! faer's matrices are accepted as tensors of order 2; [`Tensor::reshape`] gives them more modes.
//!
//! [`Tensor::reshape`]: hoscf_traits::Tensor::reshape

mod arrays;
mod contract;
mod eigen;
mod kernel;
mod lanes;
mod narrow;
mod scratch;
mod skinny;
mod stored;

pub use faer;

use hoscf_traits::{Backend, ContractNarrow};
use pulp::Arch;

/// The faer back end. `Faer::default()` uses the widest instruction set of this processor.
#[derive(Clone, Copy, Debug, Default)]
pub struct Faer {
    arch: Arch,
}

impl Faer {
    /// One back end for each instruction set that this processor runs, the widest first.
    ///
    /// The choice governs the contraction kernel; faer's own routines choose for themselves.
    pub fn instruction_sets() -> Vec<Self> {
        let mut sets = Vec::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            sets.extend(pulp::x86::V4::try_new().map(Arch::V4));
            sets.extend(pulp::x86::V3::try_new().map(Arch::V3));
        }
        #[cfg(target_arch = "aarch64")]
        sets.extend(pulp::aarch64::Neon::try_new().map(Arch::Neon));
        sets.push(Arch::Scalar);
        sets.into_iter().map(|arch| Self { arch }).collect()
    }
}

impl Backend for Faer {
    fn name(&self) -> &'static str {
        "faer"
    }

    fn kernel(&self) -> &'static str {
        match self.arch {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Arch::V4(_) => "avx512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Arch::V3(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(_) => "neon",
            _ => "portable",
        }
    }

    fn narrow_kernels(&self) -> Option<&dyn ContractNarrow> {
        self.can_widen().then_some(self)
    }

    fn scratch_bytes(&self) -> u64 {
        scratch::gemm_buffer_bytes()
    }
}
