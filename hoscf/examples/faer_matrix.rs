//! A faer matrix as a tensor, without a copy.

use hoscf::faer::Mat;
use hoscf::{DenseTensor, Faer, Solver};

fn main() -> Result<(), hoscf::Error> {
    let hilbert = Mat::from_fn(12, 5, |i, j| 1.0 / (1 + i + j) as f64);
    let solver = Solver::new(Faer::default());
    println!("largest singular value: {:.6}", solver.solve(&hilbert)?.value);

    // Each column, read as a 3×4 matrix with the first index fastest.
    let tensor = hilbert.as_tensor()?.reshape(&[3, 4, 5])?;
    println!("spectral norm as 3×4×5: {:.6}", solver.solve(&tensor)?.value);
    Ok(())
}
