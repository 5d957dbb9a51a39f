
// Appended to a release's example back end.
#[test]
fn todays_solver_runs_on_it() {
    // The W state, whose spectral norm is 2/√3.
    let entries = [0.0, 1.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0];
    let tensor = hoscf::Tensor::new(&entries[..], &[2, 2, 2], hoscf::Layout::C).unwrap();
    let solver = hoscf::Solver::new(PlainLoops);
    let answer = solver.solve(&tensor).unwrap();
    assert!((answer.value - 2.0 / 3f64.sqrt()).abs() < 1e-9);
    assert!(solver.certify(&tensor, &answer.factors).unwrap().upper_bound >= answer.value);
}
