//! Where ten HOSCF iterations on one thread spend their time, for each shape given as `16x16x16`.

use std::error::Error;
use std::time::Instant;

use hoscf::Init;
use hoscf_algos::probe::probe;
use hoscf_benches::{gaussian, label};

const ITERATIONS: usize = 10;
const REPETITIONS: usize = 10;

fn main() -> Result<(), Box<dyn Error>> {
    println!("| Shape | J (s) | J (%) | Eigenpair (s) | Eigenpair (%) |\n|---|--:|--:|--:|--:|");
    for shape in std::env::args().skip(1) {
        let shape: Vec<usize> = shape.split('x').map(str::parse).collect::<Result<_, _>>()?;
        let tensor = gaussian::<f64>(&shape);
        let (mut building, mut solving, mut total) = (0.0, 0.0, 0.0);
        for seed in 0..REPETITIONS as u64 {
            let solver = hoscf::solver().init(Init::Uniform).seed(seed).threads(1);
            probe(&solver, &tensor, |point| {
                for _ in 0..ITERATIONS {
                    let began = Instant::now();
                    let eigenvector = point.eigensolve();
                    solving += began.elapsed().as_secs_f64();
                    point.move_to(&eigenvector);
                    let moved = Instant::now();
                    point.build_j();
                    building += moved.elapsed().as_secs_f64();
                    total += began.elapsed().as_secs_f64();
                }
            })?;
        }
        let [j, eigenpair] = [building, solving].map(|seconds| {
            format!("{:.4} | {:.1}", seconds / REPETITIONS as f64, 100.0 * seconds / total)
        });
        println!("| {} | {j} | {eigenpair} |", label(&shape));
    }
    Ok(())
}
