/// A dense factorisation did not converge, or met an exactly singular matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a dense factorisation failed")]
pub struct NumericalFailure;

/// Sequential dense solvers for real symmetric matrices.
///
/// Double precision serves all four scalar types: these matrices are small, and a complex problem
/// arrives in its real form. Each `matrix` is n×n with both triangles filled, so its storage order
/// does not matter, and may be overwritten. Only [`eigen`](SymEigen::eigen) is required.
pub trait SymEigen: Sync {
    /// Writes the n eigenvalues to `values` in ascending order, and an orthonormal eigenvector for
    /// `values[k]` to `matrix[k * n..][..n]`.
    ///
    /// # Errors
    /// If the library's iteration does not converge.
    fn eigen(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure>;

    /// As [`eigen`](SymEigen::eigen), without the vectors.
    ///
    /// # Errors
    /// If the library's iteration does not converge.
    fn eigenvalues(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
        self.eigen(matrix, values)
    }

    /// Replaces `rhs` by the solution of `matrix·x = rhs`. The matrix may be indefinite, and is
    /// often nearly singular on purpose: a huge solution is no failure.
    ///
    /// # Errors
    /// If no finite solution was found.
    fn solve(&self, matrix: &mut [f64], rhs: &mut [f64]) -> Result<(), NumericalFailure> {
        let mut values = vec![0.0; rhs.len()];
        self.eigen(matrix, &mut values)?;
        let given = rhs.to_vec();
        rhs.fill(0.0);
        for (vector, value) in matrix.chunks(given.len()).zip(values) {
            let weight = vector.iter().zip(&given).map(|(v, b)| v * b).sum::<f64>() / value;
            rhs.iter_mut().zip(vector).for_each(|(x, v)| *x += weight * v);
        }
        if rhs.iter().all(|x| x.is_finite()) { Ok(()) } else { Err(NumericalFailure) }
    }
}
