//! Small Hermitian systems that are positive semidefinite, such as normal equations.

use hoscf_traits::Wide;

/// The Cholesky factor L of a row-major matrix L·Lᴴ. It keeps its storage from one matrix to the
/// next. An unknown that the equations do not determine comes out as zero.
pub struct Semidefinite<W> {
    order: usize,
    lower: Vec<W>,
    /// The reciprocal of each diagonal entry of L, or zero.
    reciprocals: Vec<f64>,
}

impl<W: Wide> Semidefinite<W> {
    pub fn new(order: usize) -> Self {
        Self { order, lower: vec![W::zero(); order * order], reciprocals: vec![0.0; order] }
    }

    /// Factors `matrix`, with each diagonal entry raised by the share `damping` of itself.
    pub fn factor(&mut self, matrix: &[W], damping: f64) {
        let n = self.order;
        for i in 0..n {
            let (above, row) = self.lower[..(i + 1) * n].split_at_mut(i * n);
            let mut pivot = matrix[i * n + i].re() * (1.0 + damping);
            for (j, other) in above.chunks_exact(n).enumerate() {
                let known: W = row[..j].iter().zip(other).map(|(&a, b)| a * b.conjugate()).sum();
                row[j] = (matrix[i * n + j] - known) * self.reciprocals[j];
                pivot -= row[j].modulus_squared();
            }
            let is_determined = pivot > f64::EPSILON * matrix[i * n + i].re() + f64::MIN_POSITIVE;
            self.reciprocals[i] = if is_determined { pivot.sqrt().recip() } else { 0.0 };
        }
    }

    /// Replaces the row vector `x` by `x` times the matrix's inverse.
    pub fn solve_row(&self, x: &mut [W]) {
        let rows = || self.lower.chunks_exact(self.order).zip(&self.reciprocals).enumerate();
        for (i, (row, &reciprocal)) in rows() {
            let known: W = x[..i].iter().zip(row).map(|(&x, l)| x * l.conjugate()).sum();
            x[i] = (x[i] - known) * reciprocal;
        }
        for (i, (row, &reciprocal)) in rows().rev() {
            let solved = x[i] * reciprocal;
            x[i] = solved;
            x[..i].iter_mut().zip(row).for_each(|(x, &l)| *x -= solved * l);
        }
    }

    /// The row-major inverse.
    pub fn inverse(&self) -> Vec<W> {
        let mut inverse = vec![W::zero(); self.order * self.order];
        for (i, row) in inverse.chunks_exact_mut(self.order).enumerate() {
            if self.reciprocals[i] > 0.0 {
                row[i] = W::one();
                self.solve_row(row);
            }
        }
        inverse
    }
}

#[cfg(test)]
mod tests {
    use hoscf_traits::Complex64;

    use super::Semidefinite;

    #[test]
    fn a_row_is_solved_for_and_an_undetermined_unknown_is_zero() {
        let (z, zero) = (Complex64::new, Complex64::ZERO);
        let matrix = [z(2., 0.), zero, z(1., 1.), zero, zero, zero, z(1., -1.), zero, z(3., 0.)];
        let mut system = Semidefinite::new(3);
        system.factor(&matrix, 0.0);
        // (1, 0, i) times the matrix.
        let mut row = [z(3., 1.), zero, z(1., 4.)];
        system.solve_row(&mut row);
        let expected = [z(1., 0.), zero, z(0., 1.)];
        assert!(row.iter().zip(expected).all(|(x, y)| (x - y).norm() < 1e-14), "{row:?}");
    }
}
