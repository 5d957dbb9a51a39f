//! ndarray's arrays and views as tensors, and its vectors as factors.

use hoscf::ndarray::{Array1, Array4, s};

fn main() -> Result<(), hoscf::Error> {
    let array = Array4::from_shape_fn((6, 7, 8, 9), |(i, j, k, l)| ((i + j * k + l) as f64).cos());
    let solver = hoscf::solver();
    println!("C order, borrowed:       {:.6}", solver.solve(&array)?.value);
    println!("Fortran order, borrowed: {:.6}", solver.solve(&array.t())?.value);

    let answer = solver.solve(&array.slice(s![.., ..;2, .., 0]))?;
    let factors: Vec<Array1<f64>> = answer.factors_as();
    println!("strided, copied:         {:.6}, with {:.3}", answer.value, factors[1]);
    Ok(())
}
