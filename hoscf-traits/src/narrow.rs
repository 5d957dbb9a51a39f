//! Entries of 8 or 16 bits, which are read where they lie and computed with as `f64`.

use crate::{Matrix, Op, Tile};

/// A type of entry, in native byte order, that `f64` holds exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NarrowType {
    /// `u8`.
    U8,
    /// `i8`.
    I8,
    /// `u16`.
    U16,
    /// `i16`.
    I16,
    /// IEEE 754 half precision.
    F16,
    /// bfloat16, the upper half of an `f32`.
    Bf16,
}

impl NarrowType {
    /// The bytes in one entry.
    #[inline]
    pub const fn size(self) -> usize {
        if matches!(self, Self::U8 | Self::I8) { 1 } else { 2 }
    }

    /// Overwrites `values` with the entries in `bytes`, as far as both go.
    // Inlined, so that it is vectorised with the caller's instruction set.
    #[inline(always)]
    pub fn widen(self, bytes: &[u8], values: &mut [f64]) {
        macro_rules! each {
            ($stored:ty, |$entry:ident| $value:expr) => {
                for (value, &bytes) in values.iter_mut().zip(bytes.as_chunks().0) {
                    let $entry = <$stored>::from_ne_bytes(bytes);
                    *value = $value.into();
                }
            };
        }
        match self {
            Self::U8 => each!(u8, |entry| entry),
            Self::I8 => each!(i8, |entry| entry),
            Self::U16 => each!(u16, |entry| entry),
            Self::I16 => each!(i16, |entry| entry),
            Self::F16 => each!(u16, |bits| from_half(bits)),
            Self::Bf16 => each!(u16, |bits| f32::from_bits(u32::from(bits) << 16)),
        }
    }
}

/// Free of branches and of arithmetic on subnormal numbers, both of which are slow.
#[inline(always)]
fn from_half(bits: u16) -> f32 {
    let (sign, magnitude) = (u32::from(bits & 0x8000) << 16, u32::from(bits & 0x7fff));
    let subnormal = (magnitude as i32 as f32 / (1 << 24) as f32).to_bits();
    let exponent_offset = if magnitude >= 0x7c00 { 255 - 31 } else { 127 - 15 };
    let normal = (magnitude << 13) + (exponent_offset << 23);
    f32::from_bits(sign | if magnitude < 0x400 { subnormal } else { normal })
}

/// Kernels that widen entries in registers, offered through
/// [`Backend::narrow_kernels`](crate::Backend::narrow_kernels).
///
/// Operands are views of the entries' bytes, at any alignment: their strides and the length of
/// their rows are [`NarrowType::size`] times those in entries. A method that does not know `kind`
/// returns false and leaves its outputs alone.
pub trait ContractNarrow: Sync {
    /// The types that both methods promise to know. The conformance suite holds them to it.
    fn narrow_types(&self) -> &[NarrowType] {
        &[]
    }

    /// As [`Contract::matvec`](crate::Contract::matvec).
    fn matvec_narrow(
        &self,
        kind: NarrowType,
        op: Op,
        a: Matrix<'_, u8>,
        x: &[f64],
        y: &mut [f64],
    ) -> bool;

    /// As [`Contract::contract_tile`](crate::Contract::contract_tile).
    fn contract_narrow_tile(
        &self,
        kind: NarrowType,
        a: Tile<'_, u8>,
        weights: [&[f64]; 3],
        sums: [&mut [f64]; 3],
    ) -> bool;
}

#[cfg(test)]
mod tests {
    use super::NarrowType;

    #[test]
    fn every_half_has_the_value_that_the_standard_gives_it() {
        for bits in 0..=u16::MAX {
            let (exponent, fraction) =
                (i32::from(bits >> 10 & 31), f64::from(bits & 1023) / 1024.0);
            let size = match exponent {
                0 => fraction / 16384.0,
                31 if fraction == 0.0 => f64::INFINITY,
                31 => f64::NAN,
                _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
            };
            let (expected, mut found) = (if bits < 0x8000 { size } else { -size }, [0.0]);
            NarrowType::F16.widen(&bits.to_ne_bytes(), &mut found);
            assert!(found[0] == expected || found[0].is_nan() && size.is_nan(), "{bits:#x}");
        }
    }
}
