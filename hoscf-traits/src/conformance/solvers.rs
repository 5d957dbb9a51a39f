//! The methods of `SymEigen`, on matrices whose spectra are known.

use super::operands::Random;
use crate::Backend;

const ORDERS: [usize; 11] = [1, 2, 3, 4, 5, 8, 13, 16, 33, 67, 131];

/// Squares of these still fit in `f64`, but a fixed threshold fails on them.
const SCALES: [f64; 3] = [1.0, 1e-100, 1e100];

/// A symmetric matrix and its eigenvalues in ascending order.
struct Case {
    name: String,
    matrix: Vec<f64>,
    spectrum: Vec<f64>,
}

impl Case {
    fn diagonal(kind: &str, mut spectrum: Vec<f64>) -> Self {
        let n = spectrum.len();
        let mut matrix = vec![0.0; n * n];
        matrix.iter_mut().step_by(n + 1).zip(&spectrum).for_each(|(entry, &value)| *entry = value);
        spectrum.sort_by(f64::total_cmp);
        Self { name: format!("the {kind} matrix of order {n}"), matrix, spectrum }
    }

    /// Hides a diagonal matrix behind rounds of plane rotations.
    fn dense(kind: &str, spectrum: Vec<f64>, random: &mut Random) -> Self {
        let n = spectrum.len();
        let mut case = Self::diagonal(kind, spectrum);
        let a = &mut case.matrix;
        for reach in (0..n.ilog2() + 1).map(|round| 1 << round) {
            for (i, j) in (0..n).zip(reach..n) {
                let (sin, cos) = (3.0 * random.real()).sin_cos();
                let mut rotate = |x: usize, y: usize| {
                    (a[x], a[y]) = (cos * a[x] - sin * a[y], sin * a[x] + cos * a[y]);
                };
                (0..n).for_each(|k| rotate(i * n + k, j * n + k));
                (0..n).for_each(|k| rotate(k * n + i, k * n + j));
            }
        }
        for i in 0..n {
            (0..i).for_each(|j| a[j * n + i] = a[i * n + j]);
        }
        case
    }

    /// Ones beside a zero diagonal: elimination must pivot, and eigenvalues come in ± pairs.
    fn hollow(n: usize) -> Self {
        let angle = std::f64::consts::PI / (n + 1) as f64;
        let value = |k| if 2 * k == n + 1 { 0.0 } else { 2.0 * (k as f64 * angle).cos() };
        let matrix = (0..n * n).map(|at| f64::from((at / n).abs_diff(at % n) == 1)).collect();
        Self { matrix, ..Self::diagonal("hollow", (1..=n).map(value).collect()) }
    }

    /// The outer product of a vector whose entries decay until they underflow, as a smooth
    /// tensor's factors do.
    fn decaying(n: usize) -> Self {
        let u: Vec<f64> = (0..n).map(|i| (-3.0 * i as f64).exp()).collect();
        let matrix = (0..n * n).map(|at| u[at / n] * u[at % n]).collect();
        let mut spectrum = vec![0.0; n];
        spectrum[0] = dot(&u, &u);
        Self { matrix, ..Self::diagonal("decaying", spectrum) }
    }

    fn scaled(&self, scale: f64) -> Self {
        let times = |values: &[f64]| values.iter().map(|value| value * scale).collect();
        let name = format!("{} times {scale:e}", self.name);
        Self { name, matrix: times(&self.matrix), spectrum: times(&self.spectrum) }
    }

    fn order(&self) -> usize {
        self.spectrum.len()
    }

    fn rounding(&self) -> f64 {
        32.0 * (self.order() + 4) as f64 * f64::EPSILON
    }

    /// The error that a backward-stable method may make on a unit vector.
    fn tolerance(&self) -> f64 {
        self.rounding() * self.spectrum.iter().fold(0.0, |norm, value| value.abs().max(norm))
    }

    /// ‖A·x − scale·target‖.
    fn residual(&self, x: &[f64], scale: f64, target: &[f64]) -> f64 {
        let rows = self.matrix.chunks(self.order());
        rows.zip(target).map(|(row, t)| dot(row, x) - scale * t).fold(0.0, f64::hypot)
    }

    fn verify_values(&self, method: &str, values: &[f64]) {
        let name = &self.name;
        assert!(values.is_sorted(), "{method} of {name}: not ascending: {values:?}");
        for (k, (found, known)) in values.iter().zip(&self.spectrum).enumerate() {
            assert!(
                (found - known).abs() <= self.tolerance(),
                "{method} of {name}: value {k} is {found:e}, expected {known:e}"
            );
        }
    }

    fn verify_solve(&self, backend: &dyn Backend, random: &mut Random) {
        let name = &self.name;
        let rhs: Vec<f64> = (0..self.order()).map(|_| random.real()).collect();
        let mut x = rhs.clone();
        assert!(backend.solve(&mut self.matrix.clone(), &mut x).is_ok(), "solve of {name} failed");
        let (residual, size) = (self.residual(&x, 1.0, &rhs), dot(&x, &x).sqrt());
        assert!(
            size.is_finite() && residual <= self.tolerance() * size,
            "solve of {name}: residual {residual:e} for a solution of norm {size:e}"
        );
    }
}

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// Alternating signs, at sizes from 0.5 to 1.5.
fn indefinite(n: usize, random: &mut Random) -> Vec<f64> {
    (0..n).map(|k| [-1.0, 1.0][k % 2] * (1.0 + 0.5 * random.real())).collect()
}

fn invertible_cases(n: usize, random: &mut Random) -> Vec<Case> {
    vec![
        Case::diagonal("diagonal", indefinite(n, random)),
        Case::dense("indefinite", indefinite(n, random), random),
        Case::dense("positive", (1..=n).map(|k| k as f64).collect(), random),
        Case::dense("repeated", (0..n).map(|k| [2.0, 2.0, -1.0][k % 3]).collect(), random),
        Case::dense("clustered", (0..n).map(|k| 1.0 + 1e-10 * k as f64).collect(), random),
        Case::hollow(n + n % 2),
    ]
}

fn at_every_scale(n: usize, cases: Vec<Case>) -> impl Iterator<Item = Case> {
    // Scaling tells nothing new on the large orders, which take the time.
    let scales = if n <= 16 { &SCALES[..] } else { &SCALES[..1] };
    cases.into_iter().flat_map(move |case| scales.iter().map(move |&scale| case.scaled(scale)))
}

fn eigen_cases() -> impl Iterator<Item = Case> {
    let mut random = Random::default();
    ORDERS.into_iter().flat_map(move |n| {
        let mut cases = invertible_cases(n, &mut random);
        cases.extend([
            Case::diagonal("zero", vec![0.0; n]),
            Case::decaying(n),
            Case::dense("rank-one", (0..n).map(|k| f64::from(k == 0)).collect(), &mut random),
            Case::dense("graded", (0..n).map(|k| 0.1f64.powi(k as i32)).collect(), &mut random),
        ]);
        at_every_scale(n, cases)
    })
}

/// Checks `SymEigen::eigen`.
pub fn eigen(backend: &dyn Backend) {
    for case in eigen_cases() {
        let (name, n) = (&case.name, case.order());
        let (mut vectors, mut values) = (case.matrix.clone(), vec![f64::NAN; n]);
        assert!(backend.eigen(&mut vectors, &mut values).is_ok(), "eigen of {name} failed");
        case.verify_values("eigen", &values);
        for (k, vector) in vectors.chunks(n).enumerate() {
            let residual = case.residual(vector, values[k], vector);
            assert!(
                residual <= case.tolerance(),
                "eigen of {name}: vector {k} has residual {residual:e}"
            );
            for (l, other) in vectors.chunks(n).enumerate().skip(k) {
                let product = dot(vector, other);
                assert!(
                    (product - f64::from(k == l)).abs() <= case.rounding(),
                    "eigen of {name}: vectors {k} and {l} have inner product {product:e}"
                );
            }
        }
    }
}

/// Checks `SymEigen::eigenvalues`.
pub fn eigenvalues(backend: &dyn Backend) {
    for case in eigen_cases() {
        let mut values = vec![f64::NAN; case.order()];
        let outcome = backend.eigenvalues(&mut case.matrix.clone(), &mut values);
        assert!(outcome.is_ok(), "eigenvalues of {} failed", case.name);
        case.verify_values("eigenvalues", &values);
    }
}

/// Checks `SymEigen::solve` on well-conditioned systems.
pub fn solve(backend: &dyn Backend) {
    let mut random = Random::default();
    for n in ORDERS {
        for case in at_every_scale(n, invertible_cases(n, &mut random)) {
            case.verify_solve(backend, &mut random);
        }
    }
}

/// Checks that `SymEigen::solve` returns the huge solutions that a Rayleigh step relies on.
pub fn solve_nearly_singular(backend: &dyn Backend) {
    let mut random = Random::default();
    for n in ORDERS {
        for smallest in [1e-6, -1e-10, 1e-13] {
            let mut spectrum = indefinite(n, &mut random);
            spectrum[n / 2] = smallest;
            let case = Case::dense("nearly singular", spectrum, &mut random);
            case.verify_solve(backend, &mut random);
        }
    }
}

/// Checks that `SymEigen::solve` reports a system with no solution, and never returns NaN.
pub fn solve_singular(backend: &dyn Backend) {
    let mut random = Random::default();
    for n in ORDERS {
        let outcome = backend.solve(&mut vec![0.0; n * n], &mut vec![1.0; n]);
        assert!(outcome.is_err(), "solve of the zero matrix of order {n} claimed success");

        // Rounding may make these invertible, so a finite answer is as good as a failure.
        for mut matrix in [vec![1.0; n * n], Case::hollow(n).matrix] {
            let mut x: Vec<f64> = (0..n).map(|_| random.real()).collect();
            assert!(
                backend.solve(&mut matrix, &mut x).is_err() || x.iter().all(|x| x.is_finite()),
                "solve of a singular matrix of order {n} claimed success with {x:?}"
            );
        }
    }
}
