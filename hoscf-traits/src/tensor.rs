use std::borrow::Cow;

use crate::{MAX_ORDER, Scalar};

/// The order in which a tensor's entries are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    /// The last index runs fastest, as in C, NumPy and ndarray.
    C,
    /// The first index runs fastest, as in Fortran, MATLAB, faer and nalgebra.
    Fortran,
}

/// Why a shape does not describe a tensor.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShapeError {
    /// The shape has no modes.
    #[error("the array is a scalar; a tensor needs at least one mode")]
    NoModes,
    /// The shape has more than [`MAX_ORDER`] modes.
    #[error("the tensor has order {0}; the limit is {MAX_ORDER}")]
    TooManyModes(usize),
    /// This mode, counted from 0, has length zero.
    #[error("mode {0} (counting from 0) is empty, so the tensor has no entries")]
    EmptyMode(usize),
    /// The number of entries overflows `usize`.
    #[error("the shape {0:?} has more entries than memory can address")]
    TooLarge(Vec<usize>),
    /// The data and the shape disagree.
    #[error("expected {expected} entries, found {found}")]
    Length {
        /// How many entries were needed.
        expected: usize,
        /// How many were given.
        found: usize,
    },
}

/// The number of entries of a tensor of this shape.
///
/// # Errors
/// If the shape has no modes, too many, an empty one, or a product that overflows.
pub fn entry_count(shape: &[usize]) -> Result<usize, ShapeError> {
    if shape.is_empty() {
        return Err(ShapeError::NoModes);
    }
    if shape.len() > MAX_ORDER {
        return Err(ShapeError::TooManyModes(shape.len()));
    }
    if let Some(mode) = shape.iter().position(|&length| length == 0) {
        return Err(ShapeError::EmptyMode(mode));
    }
    let count = shape.iter().try_fold(1usize, |count, &length| count.checked_mul(length));
    count.ok_or_else(|| ShapeError::TooLarge(shape.to_vec()))
}

/// A dense tensor of any order that borrows or owns its entries.
#[derive(Clone, Debug)]
pub struct Tensor<'a, T: Scalar> {
    entries: Entries<'a, T>,
    shape: Vec<usize>,
    layout: Layout,
}

#[derive(Clone, Debug)]
enum Entries<'a, T: Scalar> {
    Contiguous(Cow<'a, [T]>),
    Runs(Vec<&'a [T]>),
}

impl<'a, T: Scalar> Tensor<'a, T> {
    /// Wraps a slice (borrowed) or a `Vec` (owned). Neither is copied.
    ///
    /// # Errors
    /// If the shape is invalid (see [`entry_count`]) or does not match the number of entries.
    pub fn new(
        entries: impl Into<Cow<'a, [T]>>,
        shape: &[usize],
        layout: Layout,
    ) -> Result<Self, ShapeError> {
        Self::checked(Entries::Contiguous(entries.into()), shape, layout)
    }

    /// Wraps entries that lie in equally long runs, such as the padded columns of a matrix.
    /// Passes are slower than over one slice, the more so the shorter the runs.
    ///
    /// # Errors
    /// As [`Tensor::new`], and if the runs differ in length.
    pub fn from_runs(
        runs: Vec<&'a [T]>,
        shape: &[usize],
        layout: Layout,
    ) -> Result<Self, ShapeError> {
        if let Some(odd) = runs.iter().find(|run| run.len() != runs[0].len()) {
            return Err(ShapeError::Length { expected: runs[0].len(), found: odd.len() });
        }
        Self::checked(Entries::Runs(runs), shape, layout)
    }

    /// The same entries in the same storage order, under another shape.
    ///
    /// # Errors
    /// As [`Tensor::new`].
    pub fn reshape(self, shape: &[usize]) -> Result<Self, ShapeError> {
        Self::checked(self.entries, shape, self.layout)
    }

    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The storage order.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The entries in storage order, as equally long runs: one, unless built by
    /// [`Tensor::from_runs`].
    pub fn runs(&self) -> Vec<&[T]> {
        match &self.entries {
            Entries::Contiguous(entries) => vec![entries],
            Entries::Runs(runs) => runs.clone(),
        }
    }

    fn checked(
        entries: Entries<'a, T>,
        shape: &[usize],
        layout: Layout,
    ) -> Result<Self, ShapeError> {
        let expected = entry_count(shape)?;
        let found = match &entries {
            Entries::Contiguous(entries) => entries.len(),
            Entries::Runs(runs) => runs.iter().map(|run| run.len()).sum(),
        };
        if found != expected {
            return Err(ShapeError::Length { expected, found });
        }
        Ok(Self { entries, shape: shape.to_vec(), layout })
    }
}

/// An array type that the solvers accept.
///
/// `Origin` is inferred at every call. It exists so that a back end can implement this trait for
/// its library's arrays, which Rust's orphan rule would otherwise forbid:
/// `impl DenseTensor<MyBackend> for their::Array`.
pub trait DenseTensor<Origin = ()> {
    /// The type of the entries.
    type Scalar: Scalar;

    /// Lends the entries, copying them only if their strides leave no other way.
    ///
    /// # Errors
    /// If the array's shape is not a tensor's, for instance when a mode is empty.
    fn as_tensor(&self) -> Result<Tensor<'_, Self::Scalar>, ShapeError>;
}

impl<T: Scalar> DenseTensor for Tensor<'_, T> {
    type Scalar = T;

    fn as_tensor(&self) -> Result<Tensor<'_, T>, ShapeError> {
        Tensor::from_runs(self.runs(), &self.shape, self.layout)
    }
}
