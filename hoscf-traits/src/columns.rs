//! Array types that factors can be returned in.

/// A library's vector. `Origin` is inferred, as for [`DenseTensor`](crate::DenseTensor).
pub trait FromColumn<Origin = ()> {
    /// The type of the entries.
    type Scalar;

    /// The vector of these entries.
    fn from_column(entries: Vec<Self::Scalar>) -> Self;
}

/// A library's matrix. `Origin` is inferred, as for [`DenseTensor`](crate::DenseTensor).
pub trait FromColumns<Origin = ()> {
    /// The type of the entries.
    type Scalar;

    /// The matrix of so many rows and columns, whose columns lie end to end in `entries`.
    ///
    /// # Panics
    /// It may, unless there are as many entries as the shape calls for.
    fn from_columns(shape: [usize; 2], entries: Vec<Self::Scalar>) -> Self;
}
