//! The solver's own workers beside a rayon pool of the same size, which a solve uses when it is
//! called from one. Times are of a default solve, and the least of many.

use std::collections::HashMap;
use std::fs::{read_dir, read_to_string};
use std::path::PathBuf;
use std::thread::sleep;
use std::time::{Duration, Instant};

use hoscf::{Layout, Tensor};

const SHAPES: [&[usize]; 4] = [&[8; 3], &[64; 3], &[128; 3], &[256; 3]];
const ROUNDS: usize = 15;

/// A smooth term and a rough rest, so that a solve takes some passes.
fn tensor(shape: &[usize]) -> Tensor<'static, f64> {
    let entry = |at: usize| 0.3 + (at as f64 * at as f64 * 0.618).sin();
    Tensor::new(Vec::from_iter((0..shape.iter().product()).map(entry)), shape, Layout::C).unwrap()
}

/// Each thread's processor time so far, in nanoseconds. It is empty except on Linux.
fn processor_times() -> HashMap<PathBuf, f64> {
    // A thread's figure is brought up to date when it leaves its core.
    sleep(Duration::from_millis(5));
    let time = |task: PathBuf| {
        let nanoseconds =
            read_to_string(task.join("schedstat")).ok()?.split(' ').next()?.parse().ok()?;
        Some((task, nanoseconds))
    };
    let tasks = read_dir("/proc/self/task").into_iter().flatten().flatten();
    tasks.filter_map(|task| time(task.path())).collect()
}

/// The milliseconds that pass, and those that all the threads work.
fn milliseconds(job: &dyn Fn()) -> [f64; 2] {
    let before = processor_times();
    let began = Instant::now();
    job();
    let elapsed = began.elapsed().as_secs_f64() * 1e3;
    let spent =
        processor_times().into_iter().map(|(task, time)| time - before.get(&task).unwrap_or(&0.0));
    [elapsed, spent.sum::<f64>() / 1e6]
}

fn main() {
    println!("| Shape | Threads | Elapsed ms, own / rayon | Processor ms, own / rayon |");
    println!("|---|--:|--:|--:|");
    for shape in SHAPES {
        for threads in [2, 64] {
            let (tensor, solver) = (tensor(shape), hoscf::solver().threads(threads));
            let pool = rayon_core::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let solve = || drop(solver.solve(&tensor).unwrap());
            let ways: [&dyn Fn(); 2] = [&solve, &|| pool.install(solve)];
            let mut least = [[f64::MAX; 2]; 2];
            for way in (0..2).cycle().take(2 * ROUNDS) {
                let [elapsed, spent] = milliseconds(ways[way]);
                least[way] = [least[way][0].min(elapsed), least[way][1].min(spent)];
            }
            let [[own, own_spent], [rayon, rayon_spent]] = least;
            println!(
                "| {shape:?} | {threads} | {own:.2} / {rayon:.2} | {own_spent:.2} / {rayon_spent:.2} |"
            );
        }
    }
}
