//! The types that files store numbers in, and those that they are held in.

mod convert;

pub(crate) use convert::foreign_long_double;

use crate::Dtype;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Bool,
    Signed(usize),
    Unsigned(usize),
    /// Of 2, 4 or 8 bytes; or x86's long double, padded to 12 or 16.
    Float(usize),
}

impl Number {
    pub fn size(self) -> usize {
        match self {
            Self::Bool => 1,
            Self::Signed(size) | Self::Unsigned(size) | Self::Float(size) => size,
        }
    }

    pub fn is_known(self) -> bool {
        match self {
            Self::Float(size) => matches!(size, 2 | 4 | 8 | 12 | 16),
            _ => matches!(self.size(), 1 | 2 | 4 | 8),
        }
    }
}

/// One stored entry. A complex one is its real part followed by its imaginary part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub number: Number,
    pub complex: bool,
    pub big_endian: bool,
}

/// How entries are held in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Held {
    Computed(Dtype),
    /// As stored, in this machine's byte order.
    Narrow(NarrowType),
    /// Exactly as stored, in so many bytes. These are for labels, and never a tensor's entries.
    Bytes(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NarrowType {
    U8,
    I8,
    U16,
    I16,
    F16,
}

impl Held {
    pub fn size(self) -> usize {
        match self {
            Self::Computed(dtype) => dtype.size(),
            Self::Narrow(NarrowType::U8 | NarrowType::I8) => 1,
            Self::Narrow(_) => 2,
            Self::Bytes(size) => size,
        }
    }
}

impl From<Dtype> for Held {
    fn from(dtype: Dtype) -> Self {
        Self::Computed(dtype)
    }
}

/// Where real numbers go among complex entries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Real,
    Imaginary,
}

impl Element {
    /// So many bytes that are only to be copied.
    pub fn opaque(size: usize) -> Self {
        Self {
            number: Number::Unsigned(size),
            complex: false,
            big_endian: cfg!(target_endian = "big"),
        }
    }

    pub fn size(self) -> usize {
        self.number.size() * if self.complex { 2 } else { 1 }
    }

    /// NumPy's name for the type.
    pub fn name(self) -> String {
        let bits = 8 * self.size();
        let prefix = if self.complex { "complex " } else { "" };
        match self.number {
            Number::Bool => "bool".into(),
            Number::Float(_) if self.complex => format!("complex{bits}"),
            Number::Float(_) => format!("float{bits}"),
            Number::Signed(size) => format!("{prefix}int{}", 8 * size),
            Number::Unsigned(size) => format!("{prefix}uint{}", 8 * size),
        }
    }

    pub fn computed_in(self, as_complex: bool) -> Dtype {
        Dtype::of(self.number == Number::Float(4), self.complex || as_complex)
    }

    pub fn is_long_double(self) -> bool {
        matches!(self.number, Number::Float(9..))
    }

    /// How to hold entries that are computed in `dtype`.
    pub fn held_in(self, dtype: Dtype, may_be_narrow: bool) -> Held {
        Held::Narrow(match self.number {
            _ if !may_be_narrow || dtype != Dtype::F64 => return dtype.into(),
            Number::Bool | Number::Unsigned(1) => NarrowType::U8,
            Number::Signed(1) => NarrowType::I8,
            Number::Unsigned(2) => NarrowType::U16,
            Number::Signed(2) => NarrowType::I16,
            Number::Float(2) => NarrowType::F16,
            _ => return dtype.into(),
        })
    }

    pub fn note(self) -> Option<String> {
        self.is_long_double().then(|| "long doubles were rounded to double precision".into())
    }

    pub fn is_swapped(self) -> bool {
        self.number.size() > 1 && self.big_endian != cfg!(target_endian = "big")
    }

    /// Whether the stored bytes are already entries as they are held.
    pub fn is_native(self, held: Held) -> bool {
        let is_same_type = match held {
            Held::Computed(dtype) => {
                self.number == Number::Float(dtype.part_size())
                    && self.complex == dtype.is_complex()
            }
            // Any byte but 0 is true.
            Held::Narrow(_) | Held::Bytes(_) => self.number != Number::Bool,
        };
        is_same_type && !self.is_swapped()
    }
}
