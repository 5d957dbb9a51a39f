//! ndarray's arrays and views as tensors, on MKL.

use hoscf::ndarray::{Array4, s};
use hoscf::{Mkl, Solver};

fn main() -> Result<(), hoscf::Error> {
    let array = Array4::from_shape_fn((6, 7, 8, 9), |(i, j, k, l)| ((i + j * k + l) as f64).cos());
    let solver = Solver::new(Mkl);
    println!("C order, borrowed:       {:.6}", solver.solve(&array)?.value);
    println!("Fortran order, borrowed: {:.6}", solver.solve(&array.t())?.value);
    println!(
        "strided, copied:         {:.6}",
        solver.solve(&array.slice(s![.., ..;2, .., 0]))?.value
    );
    Ok(())
}
