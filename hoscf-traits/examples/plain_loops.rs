//! A whole back end on plain loops: the two required methods, a name, and one line of tests.
//!
//! `cargo test -p hoscf-traits --features conformance --example plain_loops` runs the tests.

use hoscf_traits::{Backend, Contract, Matrix, NumericalFailure, Op, Scalar, SymEigen};

/// Jacobi's method converges quadratically, so a finite matrix needs far fewer sweeps.
const MAX_SWEEPS: usize = 60;

/// Multiplies with loops and decomposes with Jacobi rotations.
pub struct PlainLoops;

impl Backend for PlainLoops {
    fn name(&self) -> &'static str {
        "plain-loops"
    }
}

impl<T: Scalar> Contract<T> for PlainLoops {
    fn matvec(&self, op: Op, a: Matrix<'_, T>, x: &[T], y: &mut [T]) {
        for i in 0..a.rows() {
            let row = a.row(i).iter();
            match op {
                Op::Plain => y[i] += row.zip(x).map(|(&a, &x)| a * x).sum::<T>(),
                Op::Transposed => row.zip(&mut *y).for_each(|(&a, y)| *y += a * x[i]),
            }
        }
    }
}

impl SymEigen for PlainLoops {
    fn eigen(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
        let n = values.len();
        let vectors = diagonalise(matrix, n)?;
        let mut pairs: Vec<_> =
            matrix.iter().copied().step_by(n + 1).zip(vectors.chunks(n)).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (k, (value, vector)) in pairs.into_iter().enumerate() {
            values[k] = value;
            matrix[k * n..][..n].copy_from_slice(vector);
        }
        Ok(())
    }
}

/// Rotates `a` until it is diagonal, and returns the eigenvectors as rows.
fn diagonalise(a: &mut [f64], n: usize) -> Result<Vec<f64>, NumericalFailure> {
    let mut vectors: Vec<f64> = (0..n * n).map(|at| f64::from(at % (n + 1) == 0)).collect();
    let negligible = f64::EPSILON * a.iter().fold(0.0, |largest, x| x.abs().max(largest));
    for _ in 0..MAX_SWEEPS {
        let mut diagonal = true;
        for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
            if a[i * n + j].abs() <= negligible {
                continue;
            }
            diagonal = false;
            let angle = 0.5 * (2.0 * a[i * n + j] / (a[j * n + j] - a[i * n + i])).atan();
            let (sin, cos) = angle.sin_cos();
            let rotate = |m: &mut [f64], x: usize, y: usize| {
                (m[x], m[y]) = (cos * m[x] - sin * m[y], sin * m[x] + cos * m[y]);
            };
            (0..n).for_each(|k| rotate(a, i * n + k, j * n + k));
            (0..n).for_each(|k| rotate(a, k * n + i, k * n + j));
            (0..n).for_each(|k| rotate(&mut vectors, i * n + k, j * n + k));
        }
        if diagonal {
            return Ok(vectors);
        }
    }
    Err(NumericalFailure)
}

hoscf_traits::conformance_tests!(PlainLoops);

fn main() -> Result<(), NumericalFailure> {
    // `solve` is one of the methods that came for free.
    let mut x = [3.0, 5.0];
    PlainLoops.solve(&mut [0.0, 1.0, 1.0, 0.0], &mut x)?;
    println!("{} solved [[0, 1], [1, 0]]·x = [3, 5]: x = {x:.1?}", PlainLoops.name());
    Ok(())
}
