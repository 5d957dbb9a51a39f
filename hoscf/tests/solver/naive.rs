//! Tensors and their contractions by the definitions, sharing no code with the solver.

use hoscf::{Complex64, Layout, RankOne, Scalar, Tensor, Wide};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

pub type Random = rand_pcg::Pcg64;
pub type Vector = Vec<Complex64>;

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// Gaussian entries that `T` holds exactly.
pub fn gaussian<T: Scalar>(rng: &mut Random, len: usize) -> Vector {
    let mut entry = || T::from_parts(rng.sample(StandardNormal), rng.sample(StandardNormal));
    (0..len).map(|_| entry().cast()).collect()
}

pub fn norm(x: &[Complex64]) -> f64 {
    x.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

pub fn distance(x: &[Complex64], y: &[Complex64]) -> f64 {
    assert_eq!(x.len(), y.len());
    norm(&x.iter().zip(y).map(|(x, y)| x - y).collect::<Vector>())
}

pub fn unit(x: &[Complex64]) -> Vector {
    let length = norm(x);
    x.iter().map(|entry| entry / length).collect()
}

pub fn complex<T: Scalar>(x: &[T]) -> Vector {
    x.iter().map(|entry| entry.cast()).collect()
}

pub fn factors_of<W: Wide>(answer: &RankOne<W>) -> Vec<Vector> {
    answer.factors.iter().map(|factor| complex(factor)).collect()
}

/// Visits every index of `shape`, the last mode fastest.
fn for_each_index(shape: &[usize], mut visit: impl FnMut(&[usize])) {
    let mut index = vec![0; shape.len()];
    loop {
        visit(&index);
        let Some(mode) = (0..shape.len()).rfind(|&m| index[m] + 1 < shape[m]) else { return };
        index[mode] += 1;
        index[mode + 1..].fill(0);
    }
}

#[derive(Clone)]
pub struct Array {
    pub shape: Vec<usize>,
    /// In C order.
    pub entries: Vector,
}

impl Array {
    pub fn from_fn<Z: Into<Complex64>>(shape: &[usize], entry: impl Fn(&[usize]) -> Z) -> Self {
        let mut entries = Vec::new();
        for_each_index(shape, |index| entries.push(entry(index).into()));
        Self { shape: shape.to_vec(), entries }
    }

    pub fn gaussian<T: Scalar>(rng: &mut Random, shape: &[usize]) -> Self {
        Self { shape: shape.to_vec(), entries: gaussian::<T>(rng, shape.iter().product()) }
    }

    pub fn outer(factors: &[Vector]) -> Self {
        let shape: Vec<_> = factors.iter().map(Vec::len).collect();
        Self::from_fn(&shape, |i| i.iter().zip(factors).map(|(&i, u)| u[i]).product::<Complex64>())
    }

    pub fn at(&self, index: &[usize]) -> Complex64 {
        self.entries[index.iter().zip(&self.shape).fold(0, |offset, (i, n)| offset * n + i)]
    }

    pub fn scaled(&self, by: f64) -> Self {
        Self::from_fn(&self.shape, |index| self.at(index) * by)
    }

    pub fn plus(&self, weight: f64, other: &Self) -> Self {
        Self::from_fn(&self.shape, |index| self.at(index) + weight * other.at(index))
    }

    /// The tensor whose mode k is this one's mode `modes[k]`.
    pub fn permuted(&self, modes: &[usize]) -> Self {
        let shape: Vec<_> = modes.iter().map(|&mode| self.shape[mode]).collect();
        Self::from_fn(&shape, |index| {
            let mut original = vec![0; index.len()];
            modes.iter().zip(index).for_each(|(&mode, &i)| original[mode] = i);
            self.at(&original)
        })
    }

    /// The same tensor in a random orthonormal basis of each mode, real if `T` is.
    pub fn rotated<T: Scalar>(&self, rng: &mut Random) -> Self {
        let mut result = self.clone();
        for (mode, &length) in self.shape.iter().enumerate() {
            let basis = orthonormal::<T>(rng, length, length);
            result = Self::from_fn(&self.shape, |index| {
                let mut summed = index.to_vec();
                let terms = basis[index[mode]].iter().enumerate().map(|(k, weight)| {
                    summed[mode] = k;
                    weight * result.at(&summed)
                });
                terms.sum::<Complex64>()
            });
        }
        result
    }

    pub fn stored<T: Scalar>(&self, layout: Layout) -> Tensor<'static, T> {
        let order = match layout {
            Layout::C => self.clone(),
            Layout::Fortran => self.permuted(&(0..self.shape.len()).rev().collect::<Vec<_>>()),
        };
        let entries: Vec<T> = order.entries.iter().map(|entry| entry.cast()).collect();
        Tensor::new(entries, &self.shape, layout).unwrap()
    }

    pub fn real(&self) -> Tensor<'static, f64> {
        self.stored(Layout::C)
    }

    /// Contracts every mode but those in `keep` with the conjugate of its factor.
    pub fn contract(&self, factors: &[Vector], keep: &[usize]) -> Vector {
        let mut sums = vec![Complex64::ZERO; keep.iter().map(|&m| self.shape[m]).product()];
        let summed: Vec<_> = (0..self.shape.len()).filter(|m| !keep.contains(m)).collect();
        let mut entries = self.entries.iter();
        for_each_index(&self.shape, |index| {
            let weight: Complex64 = summed.iter().map(|&m| factors[m][index[m]].conj()).product();
            let offset = keep.iter().fold(0, |offset, &m| offset * self.shape[m] + index[m]);
            sums[offset] += weight * entries.next().unwrap();
        });
        sums
    }

    /// ‖Jx − λx‖ / (‖J‖_F + |λ|).
    pub fn residual(&self, factors: &[Vector]) -> f64 {
        let (order, value) = (self.shape.len(), self.contract(factors, &[])[0]);
        let (mut defect, mut blocks) = (0.0, 0.0);
        for (m, factor) in factors.iter().enumerate() {
            let along: Vector = factor.iter().map(|entry| value * entry).collect();
            defect += distance(&self.contract(factors, &[m]), &along).powi(2) / order as f64;
            for n in 0..m {
                blocks += 2.0 * norm(&self.contract(factors, &[n, m])).powi(2);
            }
        }
        defect.sqrt() / (blocks.sqrt() / (order - 1).max(1) as f64 + value.norm())
    }

    /// Panics unless every figure in `answer` is that of its factors, which are in normal form.
    #[track_caller]
    pub fn check<W: Wide>(&self, answer: &RankOne<W>, tolerance: f64) {
        let (factors, size) = (factors_of(answer), norm(&self.entries));
        for (mode, factor) in factors.iter().enumerate() {
            assert!((norm(factor) - 1.0).abs() < 1e-12, "factor {mode} is not a unit vector");
            let peak = factor.iter().map(|entry| entry.norm()).fold(0.0, f64::max);
            assert!(mode + 1 == factors.len() || factor.contains(&peak.into()), "phase of {mode}");
        }
        let overlap = self.contract(&factors, &[])[0];
        assert!((overlap - answer.value).norm() <= tolerance * size, "{overlap} {}", answer.value);
        assert!((answer.ratio - answer.value / size).abs() <= tolerance);
        assert!((answer.residual - self.residual(&factors)).abs() <= tolerance);
        let error = norm(&self.plus(-answer.value, &Self::outer(&factors)).entries) / size;
        assert!((answer.relative_error - error).abs() <= 100.0 * tolerance);
    }
}

/// `count` random orthonormal vectors of length `len`, real if `T` is.
pub fn orthonormal<T: Scalar>(rng: &mut Random, count: usize, len: usize) -> Vec<Vector> {
    let mut basis: Vec<Vector> = Vec::new();
    for _ in 0..count {
        let mut x = gaussian::<T>(rng, len);
        for u in basis.iter().chain(&basis) {
            let along: Complex64 = u.iter().zip(&x).map(|(u, x)| u.conj() * x).sum();
            x.iter_mut().zip(u).for_each(|(x, u)| *x -= along * u);
        }
        basis.push(unit(&x));
    }
    basis
}

/// A sum of rank-one terms with these weights, whose factors are orthonormal in every mode.
pub fn orthogonal_sum<T: Scalar>(rng: &mut Random, shape: &[usize], weights: &[f64]) -> Array {
    let bases: Vec<_> =
        shape.iter().map(|&len| orthonormal::<T>(rng, weights.len(), len)).collect();
    weights.iter().enumerate().fold(Array::from_fn(shape, |_| 0.0), |sum, (r, &weight)| {
        sum.plus(weight, &Array::outer(&bases.iter().map(|b| b[r].clone()).collect::<Vec<_>>()))
    })
}

/// A shape of one of `orders` with at most `limit` entries, rich in ones and primes.
pub fn random_shape(
    rng: &mut Random,
    orders: std::ops::RangeInclusive<usize>,
    limit: usize,
) -> Vec<usize> {
    const SIZES: [usize; 14] = [1, 1, 2, 2, 3, 4, 5, 7, 8, 13, 16, 31, 67, 263];
    let order = rng.random_range(orders);
    loop {
        let shape: Vec<_> = (0..order).map(|_| SIZES[rng.random_range(0..SIZES.len())]).collect();
        if shape.iter().map(|&n| n as f64).product::<f64>() <= limit as f64 {
            return shape;
        }
    }
}
