//! Sparse tensors, as lists of coordinates and values.

mod convert;
mod gathering;
mod repeats;

use hoscf_traits::{Complex32, Complex64, MAX_ORDER, ShapeError};

pub(crate) use convert::made_dense;
pub(crate) use gathering::Gathering;
pub(crate) use repeats::{CellIndex, Share};

use crate::Dtype;
use crate::error::{Error, Result};
use crate::memory::Allowance;

/// Indices are held in 32 bits.
pub(crate) const LONGEST_MODE: usize = u32::MAX as usize;

/// The values of a [`SparseArray`], in one of the four scalar types.
#[derive(Clone, Debug, PartialEq)]
pub enum SparseValues {
    /// Real, single precision.
    F32(Vec<f32>),
    /// Real, double precision.
    F64(Vec<f64>),
    /// Complex, single precision.
    C32(Vec<Complex32>),
    /// Complex, double precision.
    C64(Vec<Complex64>),
}

/// Evaluates `body` with `list` bound to the vector in `values`, whatever its scalar type.
macro_rules! with_values {
    ($values:expr, |$list:ident| $body:expr) => {
        match $values {
            $crate::SparseValues::F32($list) => $body,
            $crate::SparseValues::F64($list) => $body,
            $crate::SparseValues::C32($list) => $body,
            $crate::SparseValues::C64($list) => $body,
        }
    };
}
pub(crate) use with_values;

/// A sparse tensor that owns its entries.
///
/// Indices count from 0 and lie within the shape. No coordinates are repeated, and the entries are
/// in no set order. The product of the shape may overflow.
#[derive(Clone, Debug, PartialEq)]
pub struct SparseArray {
    pub(crate) shape: Vec<usize>,
    pub(crate) indices: Vec<Vec<u32>>,
    pub(crate) values: SparseValues,
    pub(crate) incomplete: bool,
}

impl SparseArray {
    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// For each mode, the index of every entry.
    pub fn indices(&self) -> &[Vec<u32>] {
        &self.indices
    }

    /// The value of every entry. NaN stands for one that is unknown.
    pub fn values(&self) -> &SparseValues {
        &self.values
    }

    /// The type of the values.
    pub fn dtype(&self) -> Dtype {
        match self.values {
            SparseValues::F32(_) => Dtype::F32,
            SparseValues::F64(_) => Dtype::F64,
            SparseValues::C32(_) => Dtype::C32,
            SparseValues::C64(_) => Dtype::C64,
        }
    }

    /// Whether the entries that are not listed are unknown, and not zero.
    pub fn is_incomplete(&self) -> bool {
        self.incomplete
    }

    /// The indices and the values, without a copy.
    pub fn into_parts(self) -> (Vec<Vec<u32>>, SparseValues) {
        (self.indices, self.values)
    }

    /// An array without entries, and with room for `count`.
    pub(crate) fn with_capacity(
        shape: &[usize],
        dtype: Dtype,
        count: usize,
        allowance: Allowance,
    ) -> Result<Self> {
        check_shape(shape)?;
        let mut values = match dtype {
            Dtype::F32 => SparseValues::F32(Vec::new()),
            Dtype::F64 => SparseValues::F64(Vec::new()),
            Dtype::C32 => SparseValues::C32(Vec::new()),
            Dtype::C64 => SparseValues::C64(Vec::new()),
        };
        let allowance = for_entries(allowance);
        allowance.admit(count as u128 * entry_size(shape.len(), dtype) as u128)?;
        let mut indices = vec![Vec::new(); shape.len()];
        indices.iter_mut().try_for_each(|list| reserve(list, count, allowance))?;
        with_values!(&mut values, |list| reserve(list, count, allowance))?;
        Ok(Self { shape: shape.to_vec(), indices, values, incomplete: false })
    }

    pub(crate) fn count(&self) -> usize {
        with_values!(&self.values, |list| list.len())
    }

    /// The indices of one entry, counted from 0.
    pub(crate) fn coordinates(&self, entry: usize) -> Vec<usize> {
        self.indices.iter().map(|list| list[entry] as usize).collect()
    }
}

/// Bytes in the indices and the value of one entry.
pub(crate) fn entry_size(order: usize, dtype: Dtype) -> usize {
    order * size_of::<u32>() + dtype.size()
}

pub(crate) fn check_shape(shape: &[usize]) -> Result<()> {
    match shape.len() {
        0 => return Err(ShapeError::NoModes.into()),
        1..=MAX_ORDER => {}
        order => return Err(ShapeError::TooManyModes(order).into()),
    }
    match shape.iter().position(|length| !(1..=LONGEST_MODE).contains(length)) {
        None => Ok(()),
        Some(mode) if shape[mode] == 0 => Err(ShapeError::EmptyMode(mode).into()),
        Some(mode) => Err(Error::Unsupported(format!(
            "mode {mode} (counting from 0) has length {}; the limit in a sparse tensor is {LONGEST_MODE}",
            shape[mode]
        ))),
    }
}

pub(crate) fn outside(index: usize, column: usize, base: usize, length: usize) -> String {
    format!("index {index} in column {} is outside {base} to {}", column + 1, length - 1 + base)
}

pub(crate) fn for_entries(allowance: Allowance) -> Allowance {
    allowance.advising("use --mpi to share its entries among machines")
}

/// Makes room for `more` items, and fails where a plain `reserve` would abort.
pub(crate) fn reserve<T>(list: &mut Vec<T>, more: usize, allowance: Allowance) -> Result<()> {
    let needed = (list.len() as u128 + more as u128) * size_of::<T>() as u128;
    list.try_reserve_exact(more).map_err(|_| allowance.refusal(needed, None))
}
