//! The solver's own workers beside a rayon pool of the same size, which a solve uses when it is
//! called from one. Prints the least time of a default solve, in milliseconds.

use std::time::Instant;

use hoscf::{Layout, Solver, Tensor};

const SHAPES: [&[usize]; 4] = [&[20; 3], &[64; 3], &[128; 3], &[256; 3]];
const ROUNDS: usize = 7;

/// A smooth term and a rough rest, so that a solve takes some tens of passes.
fn tensor(shape: &[usize]) -> Tensor<'static, f64> {
    let entry = |at: usize| 0.3 + (at as f64 * at as f64 * 0.618).sin();
    Tensor::new(Vec::from_iter((0..shape.iter().product()).map(entry)), shape, Layout::C).unwrap()
}

fn milliseconds(solver: &Solver, tensor: &Tensor<f64>) -> f64 {
    let began = Instant::now();
    solver.solve(tensor).unwrap();
    began.elapsed().as_secs_f64() * 1e3
}

fn main() {
    println!("| Shape | Threads | Own workers | Rayon |\n|---|--:|--:|--:|");
    for shape in SHAPES {
        for threads in [2, 64] {
            let (tensor, solver) = (tensor(shape), hoscf::solver().threads(threads));
            let pool = rayon_core::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let least = || (0..3).map(|_| milliseconds(&solver, &tensor)).fold(f64::MAX, f64::min);
            let rounds = (0..ROUNDS).map(|_| [least(), pool.install(least)]);
            let [own, rayon] = rounds.fold([f64::MAX; 2], |a, b| [a[0].min(b[0]), a[1].min(b[1])]);
            println!("| {shape:?} | {threads} | {own:.2} | {rayon:.2} |");
        }
    }
}
