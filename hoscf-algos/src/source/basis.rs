//! A source may stand for its tensor in fewer directions than the user's modes have. The tensor is
//! zero outside them, so every contraction, and with it every iterate, is the same.

/// Orthonormal directions in one of the user's modes.
#[derive(Clone, Debug)]
pub enum Basis {
    /// The user's own.
    Whole,
    /// Some of the `length` indices, in ascending order.
    Slices { length: usize, kept: Vec<usize> },
    /// Vectors of `length` entries, end to end, in their real form.
    Span { length: usize, vectors: Vec<f64> },
}
