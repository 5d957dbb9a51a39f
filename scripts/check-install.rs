//! The user's program of `check-install.sh`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let solver = hoscf::solver().starts(2);
    assert_eq!(solver.backend().name(), "nalgebra");

    let loaded = hoscf_io::read(std::env::args().nth(1).ok_or("no file was named")?)?;
    let hoscf_io::Data::F64(dense) = loaded.data() else { return Err("not f64".into()) };
    assert!((solver.solve(dense)?.value - 218.219993818259).abs() < 1e-9);

    let indices: [&[u32]; 3] = [&[0, 0], &[5, 99_999], &[7, 7]];
    let sparse = hoscf::SparseTensor::new(&[100_000; 3], &indices, &[3.0, 4.0])?;
    assert!((solver.solve(&sparse)?.value - 5.0).abs() < 1e-9);
    assert!((solver.fit(dense, 2)?.relative_error - 0.505898).abs() < 1e-5);
    Ok(())
}
