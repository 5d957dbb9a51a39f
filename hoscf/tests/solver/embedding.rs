//! The solver inside other programs: their threads, their arrays and their files.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::{Arc, Barrier, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use hoscf::{Algorithm, Solver, Tensor};

use crate::naive::{Array, random};

fn noise(shape: &[usize]) -> Tensor<'static, f64> {
    Array::gaussian::<f64>(&mut random(80), shape).real()
}

/// Solves from many starts, which threads share out. Returns λ, and the threads that took part.
fn watched(
    solver: Solver,
    first_report: impl Fn() + Send + Sync + 'static,
) -> (f64, Vec<thread::Thread>) {
    let seen = Arc::new(Mutex::new(Vec::<thread::Thread>::new()));
    let noted = Arc::clone(&seen);
    let solver =
        solver.algorithm(Algorithm::Hopm).starts(24).max_iterations(5).observer(move |_| {
            let mut seen = noted.lock().unwrap();
            if seen.is_empty() {
                first_report();
            }
            seen.push(thread::current());
            ControlFlow::Continue(())
        });
    let value = solver.solve(&noise(&[40; 3])).unwrap().value;
    (value, seen.lock().unwrap().clone())
}

#[test]
fn calls_from_a_rayon_pool_stay_on_it_and_give_the_same_bits() {
    let builder = rayon_core::ThreadPoolBuilder::new().thread_name(|_| "theirs".into());
    let pool = builder.num_threads(3).build().unwrap();
    assert_eq!(pool.install(|| hoscf::solver().thread_count()), 3);
    let (shared, large) = (hoscf::solver().threads(3).starts(1).max_iterations(3), noise(&[70; 3]));
    let (expected, (alone, _)) = (shared.solve(&large), watched(hoscf::solver().threads(3), || ()));
    pool.scope(|scope| {
        for _ in 0..7 {
            scope.spawn(|_| {
                let (value, threads) = watched(hoscf::solver(), || ());
                assert!(value == alone && threads.iter().all(|t| t.name() == Some("theirs")));
                assert_eq!(shared.solve(&large), expected);
            });
        }
    });
}

#[test]
fn outside_a_pool_the_solver_s_own_workers_take_starts() {
    let (sender, receiver) = mpsc::channel();
    let (receiver, caller) = (Mutex::new(Some(receiver)), thread::current().id());
    let solver = hoscf::solver().algorithm(Algorithm::Hopm).starts(2).max_iterations(2).threads(2);
    let solver = solver.observer(move |_| {
        // The caller waits in its first start, or it could take both before a worker has woken.
        if thread::current().id() != caller {
            _ = sender.send(thread::current());
        } else if let Some(receiver) = receiver.lock().unwrap().take() {
            let worker = receiver.recv_timeout(Duration::from_secs(600)).expect("no worker came");
            assert_eq!(worker.name(), Some("hoscf"));
        }
        ControlFlow::Continue(())
    });
    assert_eq!(solver.solve(&noise(&[40; 3])).unwrap().starts, 2);
}

#[test]
fn a_call_starts_no_worker_while_others_fill_the_cores() {
    let cores = hoscf::solver().thread_count();
    let [begun, ended] = [(); 2].map(|()| Arc::new(Barrier::new(cores + 1)));
    thread::scope(|scope| {
        for _ in 0..cores {
            let (begun, ended) = (begun.clone(), ended.clone());
            scope.spawn(|| {
                watched(hoscf::solver().threads(1), move || _ = (begun.wait(), ended.wait()))
            });
        }
        begun.wait();
        let (_, threads) = watched(hoscf::solver(), || ());
        ended.wait();
        assert_eq!(HashSet::<_>::from_iter(threads.iter().map(thread::Thread::id)).len(), 1);
    });
}

#[cfg(feature = "nalgebra")]
#[test]
fn factors_come_as_nalgebra_s_types() {
    use hoscf::nalgebra::{DMatrix, DVector};
    let matrix = DMatrix::from_fn(4, 2, |i, j| (i * i + 3 * j) as f64);
    let fit = hoscf::solver().greedy(&matrix, 2).unwrap();
    let (u, first): (Vec<DMatrix<f64>>, Vec<DVector<f64>>) =
        (fit.factors_as(), fit.terms[0].factors_as());
    let weights = DMatrix::from_diagonal(&DVector::from_fn(2, |r, _| fit.terms[r].value));
    assert!((&u[0] * weights * u[1].transpose() - &matrix).norm() < 1e-7);
    assert_eq!(first[1], u[1].column(0));

    let fit = hoscf::solver().fit(&matrix, 2).unwrap();
    let (u, weights): (Vec<DMatrix<f64>>, _) = (fit.factors_as(), DVector::from(fit.weights));
    assert!((&u[0] * DMatrix::from_diagonal(&weights) * u[1].transpose() - matrix).norm() < 1e-5);
}

#[cfg(feature = "ndarray")]
#[test]
fn ndarray_s_views_are_borrowed_where_they_can_be_and_keep_their_entries() {
    use hoscf::DenseTensor;
    use hoscf::ndarray::{Array2, Array3, s};
    let array = Array3::from_shape_fn((4, 5, 70), |(i, j, k)| ((i * j + k * k) as f64).sin());
    let views = [
        (array.view(), true),
        (array.t(), true),
        (array.slice(s![..;-2, 1..3, ..]), true),
        (array.slice(s![.., .., 2..68]).reversed_axes(), true),
        (array.view().permuted_axes([1, 0, 2]), true),
        (array.slice(s![.., .., ..9]), false),
        (array.slice(s![.., .., ..;-1]), false),
    ];
    for (view, is_borrowed) in views {
        let (tensor, whole) = (view.as_tensor().unwrap(), array.as_slice().unwrap().as_ptr_range());
        assert_eq!(whole.contains(&tensor.runs()[0].as_ptr()), is_borrowed, "{:?}", view.strides());
        let copy = Array::from_fn(view.shape(), |i| view[[i[0], i[1], i[2]]]);
        let fit = hoscf::solver().starts(1).greedy(&view, 2).unwrap();
        copy.check(&fit.terms[0], 1e-9);
        let factors: Vec<Array2<f64>> = fit.factors_as();
        assert_eq!(factors[2].column(1).to_vec(), fit.terms[1].factors[2]);
    }
}

#[cfg(feature = "serde")]
#[test]
fn answers_have_the_keys_of_the_report_and_are_read_back() {
    use hoscf::{Complex64, Layout, Options};
    use serde_json::{from_value, json, to_value};
    macro_rules! kept {
        ($answer:expr) => {{
            let keys = to_value(&$answer).unwrap();
            assert_eq!(Some($answer.clone()), from_value(keys.clone()).ok());
            keys
        }};
    }
    let diagonal =
        Array::from_fn(&[2; 3], |i| f64::from(i[0] == i[1] && i[1] == i[2]) * (3 + i[0]) as f64);
    let (solver, tensor) = (hoscf::solver(), diagonal.stored::<Complex64>(Layout::C));
    let (fit, certificates) = solver.greedy_proved(&tensor, 2).unwrap();
    let (term, bound) = (&kept!(fit)["terms"][0], kept!(certificates[0]));
    assert_eq!(
        [&term["lambda"], &term["evidence"], &term["converged"]],
        [&json!(fit.terms[0].value), &json!("proved"), &json!(true)]
    );
    assert_eq!(
        [&bound["proof"], &bound["bound"]],
        [&json!("closed"), &json!(certificates[0].bound.name())]
    );
    let (pair, batch) = (
        solver.solve_symmetric(&tensor).unwrap(),
        solver.solve_batch(&diagonal.real(), 2).unwrap(),
    );
    assert_eq!(kept!(pair)["vector"][1], json!([pair.vector[1].re, pair.vector[1].im]));
    assert_eq!(kept!(batch)["values"], json!(batch.values));

    let prepared: Options = from_value(json!({"center": [0], "scale": [1], "ridge": 0.5})).unwrap();
    let joint = solver.clone().options(&prepared).fit(&tensor, 2).unwrap();
    let (report, model) = (kept!(joint), kept!(joint.model()));
    assert_eq!(
        [
            &report["terms"][0]["lambda"],
            &report["ridge"],
            &model["preprocessing"]["offsets"][0][1][0]
        ],
        [&json!(joint.weights[0]), &json!(0.5), &json!([1.5, 0.0])]
    );
    let choice = solver.choose_rank(&noise(&[5; 3]), 2).unwrap();
    let first = &kept!(choice)["candidates"][0];
    assert_eq!(
        [&first["heldout_error"], &first["relative_error"]],
        [choice.candidates[0].heldout_error, choice.candidates[0].fit.relative_error]
    );

    for algorithm in Algorithm::ALL {
        assert_eq!(to_value(algorithm).unwrap(), algorithm.name());
    }
    let options: Options =
        from_value(json!({"algorithm": "hopm", "max_iter": 1, "tol": 0})).unwrap();
    assert_eq!(solver.options(&options).solve(&noise(&[4; 3])).unwrap().iterations, 1);
    assert!(from_value::<Options>(json!({"max_iterations": 1})).is_err());
}
