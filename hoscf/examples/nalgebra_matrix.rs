//! A nalgebra matrix as a tensor, without a copy, and three greedy terms of it.

use hoscf::nalgebra::DMatrix;
use hoscf::{DenseTensor, Nalgebra, Solver};

fn main() -> Result<(), hoscf::Error> {
    // Each column is one frame of 8×6 pixels, in single precision.
    let frames = DMatrix::from_fn(48, 20, |pixel, time| (0.1 * (pixel + 3 * time) as f32).sin());
    let film = frames.as_tensor()?.reshape(&[8, 6, 20])?;
    for term in Solver::new(Nalgebra).greedy(&film, 3)?.terms {
        println!("weight {:.4} leaves {:.1}%", term.value, 100.0 * term.relative_error);
    }
    Ok(())
}
