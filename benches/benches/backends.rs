//! The back ends head to head: each benchmark is written once, and run on every one built in.

use std::path::Path;
use std::time::{Duration, SystemTime};

use criterion::{Bencher, Criterion, SamplingMode};
use hoscf::{Algorithm, BackendName, Complex32, Complex64, Scalar, Solver, Tensor};
use hoscf_algos::probe::probe;
use hoscf_benches::{gaussian, label};

/// In cache; of high order; and with a large J.
const SHAPES: [&[usize]; 3] = [&[10; 4], &[16; 6], &[256; 3]];

const RECORDS: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/criterion");

#[derive(Clone, Copy, Debug)]
enum Part {
    J,
    Eigenpair,
    Solve,
    Fit,
}

const PARTS: [Part; 4] = [Part::J, Part::Eigenpair, Part::Solve, Part::Fit];

impl Part {
    fn measure<T: Scalar>(self, bencher: &mut Bencher, solver: &Solver, tensor: &Tensor<T>) {
        match self {
            Self::J => probe(solver, tensor, |point| bencher.iter(|| point.build_j())).unwrap(),
            Self::Eigenpair => {
                probe(solver, tensor, |point| bencher.iter(|| point.eigensolve())).unwrap()
            }
            Self::Solve => bencher.iter(|| solver.solve(tensor).unwrap()),
            // Noise has no terms to find, so the work is fixed.
            Self::Fit => {
                let solver = solver.clone().algorithm(Algorithm::Auto).starts(2).max_iterations(3);
                bencher.iter(|| solver.fit(tensor, 4).unwrap());
            }
        }
    }
}

/// A row of the table: shape, scalar type and threads.
type Case = [String; 3];

fn group_name(case: &Case, part: Part) -> String {
    format!("{part:?}-{}", case.join("-").replace('^', "p")).to_lowercase()
}

fn compare<T: Scalar>(criterion: &mut Criterion, shape: &[usize], threads: &[usize]) -> Vec<Case> {
    let tensor = gaussian::<T>(shape);
    let run = |&threads: &usize| {
        let case = [label(shape), T::NAME.into(), threads.to_string()];
        for part in PARTS {
            let mut group = criterion.benchmark_group(group_name(&case, part));
            group.sampling_mode(SamplingMode::Flat);
            for backend in BackendName::BUILT_IN {
                let solver =
                    backend.solver().unwrap().algorithm(Algorithm::Newton).threads(threads);
                group.bench_function(backend.name(), |b| part.measure(b, &solver, &tensor));
            }
        }
        case
    };
    threads.iter().map(run).collect()
}

/// Criterion's median in milliseconds, unless a filter kept it from being measured in this run.
fn median(case: &Case, part: Part, backend: BackendName, since: SystemTime) -> Option<f64> {
    let folder = Path::new(RECORDS).join(group_name(case, part)).join(backend.name());
    let path = folder.join("new/estimates.json");
    path.metadata().ok()?.modified().ok().filter(|&written| written >= since)?;
    let estimates: serde_json::Value = serde_json::from_slice(&std::fs::read(path).ok()?).ok()?;
    Some(estimates["median"]["point_estimate"].as_f64()? / 1e6)
}

fn print_table(cases: &[Case], since: SystemTime) {
    let names: Vec<_> = BackendName::BUILT_IN.iter().map(|backend| backend.name()).collect();
    println!("Median milliseconds, as {}.\n", names.join(" / "));
    println!(
        "| Shape | Type | Threads | J | Eigenpair | Solve | Fit |\n|---|---|--:|--:|--:|--:|--:|"
    );
    let digits = |ms: f64| format!("{ms:.*}", (2.0 - ms.log10().floor()).clamp(0.0, 4.0) as usize);
    for case in cases {
        let cells = PARTS.map(|part| {
            let times = BackendName::BUILT_IN.iter().map(|&b| median(case, part, b, since));
            times.map(|ms| ms.map_or("–".into(), digits)).collect::<Vec<_>>().join(" / ")
        });
        println!("| {} | {} |", case.join(" | "), cells.join(" | "));
    }
}

fn main() {
    let began = SystemTime::now();
    let mut criterion = Criterion::default()
        .output_directory(Path::new(RECORDS))
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(400))
        .configure_from_args();
    let mut threads = vec![1, hoscf::solver().thread_count()];
    threads.dedup();
    let all_cores = &threads[threads.len() - 1..];
    let mut cases = Vec::new();
    for shape in SHAPES {
        cases.extend(compare::<f64>(&mut criterion, shape, &threads));
    }
    cases.extend(compare::<f32>(&mut criterion, SHAPES[1], all_cores));
    cases.extend(compare::<Complex32>(&mut criterion, SHAPES[1], all_cores));
    cases.extend(compare::<Complex64>(&mut criterion, SHAPES[1], all_cores));
    print_table(&cases, began);
}
