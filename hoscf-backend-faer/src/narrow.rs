//! The fused kernel on entries of 8 and 16 bits.

#![allow(unsafe_code)]

use hoscf_traits::{ContractNarrow, Matrix, NarrowType, Op, Tile};
use pulp::{Arch, WithSimd};

use crate::Faer;
use crate::contract::as_tile;
use crate::kernel::Kernel;
use crate::stored::{Bf16, F16, I8, I16, Narrow, U8, U16};

impl ContractNarrow for Faer {
    fn narrow_types(&self) -> &[NarrowType] {
        use NarrowType::{Bf16, F16, I8, I16, U8, U16};
        &[U8, I8, U16, I16, F16, Bf16]
    }

    fn matvec_narrow(
        &self,
        kind: NarrowType,
        op: Op,
        a: Matrix<'_, u8>,
        x: &[f64],
        y: &mut [f64],
    ) -> bool {
        let (tile, weights) = (as_tile(a), [x, &[], x]);
        match op {
            Op::Plain => self.any::<true, false, false>(kind, tile, weights, [y, &mut [], &mut []]),
            Op::Transposed => {
                self.any::<false, false, true>(kind, tile, weights, [&mut [], &mut [], y])
            }
        }
    }

    fn contract_narrow_tile(
        &self,
        kind: NarrowType,
        a: Tile<'_, u8>,
        weights: [&[f64]; 3],
        sums: [&mut [f64]; 3],
    ) -> bool {
        self.any::<true, true, true>(kind, a, weights, sums)
    }
}

impl Faer {
    /// Whether there are vector registers to widen in.
    pub(crate) fn can_widen(&self) -> bool {
        dispatch(self.arch, || ())
    }

    fn any<const PQ: bool, const PR: bool, const QR: bool>(
        &self,
        kind: NarrowType,
        bytes: Tile<'_, u8>,
        weights: [&[f64]; 3],
        [pq, pr, qr]: [&mut [f64]; 3],
    ) -> bool {
        macro_rules! run {
            ($($name:ident),*) => {
                match kind {
                    $(NarrowType::$name => {
                        let (tile, sums) = (entries(bytes), [pq, pr, qr]);
                        dispatch(self.arch, Kernel::<$name, PQ, PR, QR> { tile, weights, sums })
                    })*
                    _ => false,
                }
            };
        }
        run!(U8, I8, U16, I16, F16, Bf16)
    }
}

fn entries<E: Narrow>(bytes: Tile<'_, u8>) -> Tile<'_, E> {
    let ([slabs, rows, cols], size) = (bytes.dims(), size_of::<E>());
    let strides = bytes.strides().map(|stride| stride / size);
    Tile::new(bytemuck::cast_slice(bytes.entries()), [slabs, rows, cols / size], strides)
}

/// Runs `kernel`, unless there are no vector registers to widen in. pulp's own dispatch would
/// leave out F16C. AVX-512 processors take the AVX2 path too.
fn dispatch(arch: Arch, kernel: impl WithSimd<Output = ()>) -> bool {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,fma,f16c")]
        fn with_f16c(simd: pulp::x86::V3, kernel: impl WithSimd<Output = ()>) {
            kernel.with_simd(simd);
        }
        let simd = match arch {
            Arch::V4(simd) => Some(*simd),
            Arch::V3(simd) => Some(simd),
            _ => None,
        };
        let simd = simd.filter(|_| std::arch::is_x86_feature_detected!("f16c"));
        // SAFETY: the token vouches for AVX2 and FMA, and F16C has just been detected.
        simd.map(|simd| unsafe { with_f16c(simd, kernel) }).is_some()
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        arch.dispatch(kernel);
        true
    }
}
