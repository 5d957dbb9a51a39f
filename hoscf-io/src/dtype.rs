use hoscf_traits::{Complex32, Complex64, Scalar};

/// The type that a tensor is computed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dtype {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// [`Complex32`].
    C32,
    /// [`Complex64`].
    C64,
}

impl Dtype {
    /// The type's [`Scalar::NAME`].
    pub fn name(self) -> &'static str {
        match self {
            Self::F32 => f32::NAME,
            Self::F64 => f64::NAME,
            Self::C32 => Complex32::NAME,
            Self::C64 => Complex64::NAME,
        }
    }

    /// Bytes in one entry.
    pub fn size(self) -> usize {
        self.part_size() * self.parts()
    }

    pub(crate) fn of(single: bool, complex: bool) -> Self {
        match (single, complex) {
            (true, false) => Self::F32,
            (false, false) => Self::F64,
            (true, true) => Self::C32,
            (false, true) => Self::C64,
        }
    }

    pub(crate) fn is_single(self) -> bool {
        matches!(self, Self::F32 | Self::C32)
    }

    pub(crate) fn is_complex(self) -> bool {
        matches!(self, Self::C32 | Self::C64)
    }

    pub(crate) fn parts(self) -> usize {
        if self.is_complex() { 2 } else { 1 }
    }

    pub(crate) fn part_size(self) -> usize {
        if self.is_single() { 4 } else { 8 }
    }
}
