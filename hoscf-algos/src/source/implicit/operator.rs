//! The trait that users implement.

use hoscf_traits::Scalar;

use crate::types::ProductError;

/// A tensor that is given by its products with vectors, and whose entries are never formed. Wrap it
/// in an [`ImplicitTensor`](crate::ImplicitTensor) to solve it.
///
/// Only [`shape`](Self::shape) and [`product`](Self::product) are required. Nothing is ever
/// conjugated, and every method is called on the thread that called the solver.
///
/// ```
/// use hoscf::{Implicit, ImplicitTensor, ProductError};
///
/// /// The tensor of order 3 that has this diagonal, and is zero elsewhere.
/// struct Diagonal(Vec<f64>);
///
/// impl Implicit for Diagonal {
///     type Scalar = f64;
///
///     fn shape(&self) -> Vec<usize> {
///         vec![self.0.len(); 3]
///     }
///
///     fn product(&self, vectors: &[&[f64]], mode: usize) -> Result<Vec<f64>, ProductError> {
///         let (u, v) = (vectors[(mode + 1) % 3], vectors[(mode + 2) % 3]);
///         Ok((0..self.0.len()).map(|i| self.0[i] * u[i] * v[i]).collect())
///     }
/// }
///
/// let answer = hoscf::solver().solve(&ImplicitTensor::new(Diagonal(vec![1.0, -3.0, 2.0])))?;
/// assert!((answer.value - 3.0).abs() < 1e-9);
/// # Ok::<(), hoscf::Error>(())
/// ```
pub trait Implicit {
    /// The type of the vectors. In single precision the default tolerance is looser.
    type Scalar: Scalar;

    /// The length of each mode.
    fn shape(&self) -> Vec<usize>;

    /// The tensor summed against the vector of every mode but `mode`. `vectors[mode]` is to be
    /// ignored, and the result has its length.
    ///
    /// # Errors
    /// Any error ends the solve, and comes back in [`Error::Product`](crate::Error::Product).
    fn product(
        &self,
        vectors: &[&[Self::Scalar]],
        mode: usize,
    ) -> Result<Vec<Self::Scalar>, ProductError>;

    /// [`product`](Self::product) at `width` points at once, for a tensor that can share work among
    /// them. Each of `matrices`, and the result, is row-major with a column for each point.
    ///
    /// The default is `None`, and the solver then asks for one product at a time.
    ///
    /// # Errors
    /// As [`product`](Self::product).
    fn products(
        &self,
        matrices: &[&[Self::Scalar]],
        width: usize,
        mode: usize,
    ) -> Result<Option<Vec<Self::Scalar>>, ProductError> {
        let _ = (matrices, width, mode);
        Ok(None)
    }

    /// For every mode, the derivative of its [`product`](Self::product) as all `vectors` move along
    /// `directions`. That is the sum of the products in which one other vector is replaced by its
    /// direction. Newton's method asks for it many times in each step.
    ///
    /// The default is `None`, and the solver then takes two products for each mode. In single
    /// precision it takes d − 1 for each of the d modes.
    ///
    /// # Errors
    /// As [`product`](Self::product).
    fn derivative(
        &self,
        vectors: &[&[Self::Scalar]],
        directions: &[&[Self::Scalar]],
    ) -> Result<Option<Vec<Vec<Self::Scalar>>>, ProductError> {
        let _ = (vectors, directions);
        Ok(None)
    }

    /// The Frobenius norm, if it is known. Without it, an answer's [`ratio`](crate::RankOne::ratio)
    /// and [`relative_error`](crate::RankOne::relative_error) are NaN.
    fn norm(&self) -> Option<f64> {
        None
    }
}

impl<A: Implicit + ?Sized> Implicit for &A {
    type Scalar = A::Scalar;

    fn shape(&self) -> Vec<usize> {
        A::shape(self)
    }

    fn product(
        &self,
        vectors: &[&[A::Scalar]],
        mode: usize,
    ) -> Result<Vec<A::Scalar>, ProductError> {
        A::product(self, vectors, mode)
    }

    fn products(
        &self,
        matrices: &[&[A::Scalar]],
        width: usize,
        mode: usize,
    ) -> Result<Option<Vec<A::Scalar>>, ProductError> {
        A::products(self, matrices, width, mode)
    }

    fn derivative(
        &self,
        vectors: &[&[A::Scalar]],
        directions: &[&[A::Scalar]],
    ) -> Result<Option<Vec<Vec<A::Scalar>>>, ProductError> {
        A::derivative(self, vectors, directions)
    }

    fn norm(&self) -> Option<f64> {
        A::norm(self)
    }
}
