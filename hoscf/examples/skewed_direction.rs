//! The most skewed direction of a data matrix, from its third moments, which are never formed.
//!
//! `cargo run --release --example skewed_direction 100000 2000` takes 100,000 samples of 2,000
//! features, whose moment tensor has 8×10⁹ entries. Without arguments the data is small.

use hoscf::faer::{Col, ColRef, Mat, MatRef};
use hoscf::{Implicit, ImplicitTensor, ProductError};
use rand::{Rng, SeedableRng};
use rand_distr::{Exp1, StandardNormal};

/// The mean of x∘x∘x over the rows x of a matrix.
struct ThirdMoments(Mat<f64>);

impl ThirdMoments {
    /// The product at each of the points whose vectors are the columns of `u` and `v`.
    fn at(&self, u: MatRef<f64>, v: MatRef<f64>) -> Mat<f64> {
        let (data, samples) = (&self.0, self.0.nrows());
        let (u, v) = (data * u, data * v);
        data.transpose()
            * Mat::from_fn(samples, u.ncols(), |i, k| u[(i, k)] * v[(i, k)] / samples as f64)
    }
}

impl Implicit for ThirdMoments {
    type Scalar = f64;

    fn shape(&self) -> Vec<usize> {
        vec![self.0.ncols(); 3]
    }

    fn product(&self, vectors: &[&[f64]], mode: usize) -> Result<Vec<f64>, ProductError> {
        let [u, v] = [1, 2].map(|k| ColRef::from_slice(vectors[(mode + k) % 3]).as_mat());
        Ok(self.at(u, v).col_as_slice(0).to_vec())
    }

    /// Many starts then share each trip over the data.
    fn products(
        &self,
        matrices: &[&[f64]],
        width: usize,
        mode: usize,
    ) -> Result<Option<Vec<f64>>, ProductError> {
        let matrix =
            |k| MatRef::from_row_major_slice(matrices[(mode + k) % 3], self.0.ncols(), width);
        Ok(Some(
            self.at(matrix(1), matrix(2)).row_iter().flat_map(|row| row.iter().copied()).collect(),
        ))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let size = |at, default| std::env::args().nth(at).map_or(Ok(default), |word| word.parse());
    let (samples, features) = (size(1, 5000)?, size(2, 20)?);

    // Gaussian noise, and along one direction an exponential variable with a third moment of 16.
    let rng = &mut rand_pcg::Pcg64::seed_from_u64(0);
    let planted = Col::<f64>::from_fn(features, |_| rng.sample(StandardNormal));
    let planted = &planted / planted.norm_l2();
    let skewed = Col::from_fn(samples, |_| 2.0 * (rng.sample::<f64, _>(Exp1) - 1.0));
    let entry = |i, j| skewed[i] * planted[j] + rng.sample::<f64, _>(StandardNormal);
    let moments = ImplicitTensor::new(ThirdMoments(Mat::from_fn(samples, features, entry)));

    let found = hoscf::solver().solve_symmetric(&moments)?;
    let cosine = ColRef::from_slice(&found.vector).transpose() * &planted;
    println!("third moment {:.2}, cosine with the planted direction {cosine:.4}", found.value);
    println!("{} calls, evidence {}", found.rank_one.passes, found.rank_one.evidence.name());
    assert!(cosine > 0.9);
    Ok(())
}
