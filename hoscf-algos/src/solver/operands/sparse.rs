//! The public type of a sparse tensor.

use std::fmt::{self, Display};

use bytemuck::{Pod, cast_slice};
use hoscf_traits::{Scalar, ShapeError, entry_count};

use crate::Error;

/// A type that the indices of a [`SparseTensor`] may have: `u32`, `u64`, `usize`, `i32` or `i64`.
///
/// The trait is sealed.
pub trait SparseIndex: sealed::Sealed + Pod + Display + TryInto<usize> {}

mod sealed {
    pub trait Sealed {}
}

macro_rules! sparse_indices {
    ($($I:ty),*) => {$(
        impl sealed::Sealed for $I {}
        impl SparseIndex for $I {}
    )*};
}

sparse_indices!(u32, u64, usize, i32, i64);

/// One mode's indices, which have been checked and so have no sign.
#[derive(Clone, Copy)]
pub enum Indices<'a> {
    Short(&'a [u32]),
    Long(&'a [u64]),
}

impl Indices<'_> {
    #[inline]
    pub fn get(self, entry: usize) -> usize {
        match self {
            Self::Short(indices) => indices[entry] as usize,
            Self::Long(indices) => indices[entry] as usize,
        }
    }
}

/// A tensor that lists its entries, and is zero elsewhere. It borrows them.
///
/// It is never made dense, so the product of its lengths may be of any size. A solve sorts a copy
/// of the entries in double precision, and leaves out the slices that hold none.
#[derive(Clone)]
pub struct SparseTensor<'a, T> {
    shape: Vec<usize>,
    pub(super) indices: Vec<Indices<'a>>,
    pub(super) values: &'a [T],
}

impl<'a, T: Scalar> SparseTensor<'a, T> {
    /// Entry `e` has the value `values[e]`, and in mode `m` the index `indices[m][e]`, counted from
    /// 0. Entries may come in any order; with none, the tensor is zero.
    ///
    /// # Errors
    /// If the shape has no modes, too many or an empty one, the lists do not match it or each
    /// other, or an index is out of range. A repeated index or a value that is not finite is
    /// refused when the tensor is solved.
    pub fn new<I: SparseIndex>(
        shape: &[usize],
        indices: &'a [impl AsRef<[I]>],
        values: &'a [T],
    ) -> Result<Self, Error> {
        require_modes(shape)?;
        if indices.len() != shape.len() {
            let (order, lists) = (shape.len(), indices.len());
            let cause = format!("it has {order} modes, but there are indices for {lists}");
            return Err(Error::Malformed(cause));
        }
        let lists = indices.iter().zip(shape).enumerate();
        let lists =
            lists.map(|(mode, (list, &length))| checked(list.as_ref(), mode, length, values.len()));
        Ok(Self { shape: shape.to_vec(), indices: lists.collect::<Result<_, _>>()?, values })
    }

    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }
}

/// Refuses what no tensor's shape may be, however it is stored.
pub fn require_modes(shape: &[usize]) -> Result<(), Error> {
    match entry_count(shape) {
        Ok(_) | Err(ShapeError::TooLarge(_)) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

fn checked<I: SparseIndex>(
    list: &[I],
    mode: usize,
    length: usize,
    count: usize,
) -> Result<Indices<'_>, Error> {
    if list.len() != count {
        return Err(Error::Malformed(format!(
            "it has {count} values, but mode {mode} (counting from 0) has {} indices",
            list.len()
        )));
    }
    if let Some(entry) = list.iter().position(|&i| !i.try_into().is_ok_and(|i| i < length)) {
        return Err(Error::Malformed(format!(
            "entry {entry} has the index {} in mode {mode}, whose length is {length} \
             (all counting from 0)",
            list[entry]
        )));
    }
    Ok(match size_of::<I>() {
        4 => Indices::Short(cast_slice(list)),
        _ => Indices::Long(cast_slice(list)),
    })
}

impl<T> fmt::Debug for SparseTensor<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SparseTensor")
            .field("shape", &self.shape)
            .field("entries", &self.values.len())
            .finish()
    }
}
