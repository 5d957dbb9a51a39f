//! Each named method: its step, its end, its cost, and how it is watched.

use std::ops::ControlFlow;

use hoscf::{Algorithm, Complex64, Init, Layout, RankOne, Scalar, Status};

use crate::naive::{
    Array, Vector, distance, factors_of, gaussian, norm, orthogonal_sum, random, unit,
};
use crate::{assert_close, solvers};

/// The factors after one iteration from a random start, and that start.
fn one_step<T: Scalar>(array: &Array, algorithm: Algorithm, layout: Layout) -> [Vec<Vector>; 2] {
    let rng = &mut random(30);
    let start: Vec<_> = array.shape.iter().map(|&len| unit(&gaussian::<T>(rng, len))).collect();
    let solver = hoscf::solver().algorithm(algorithm).start_from(&start).max_iterations(1);
    let answer = solver.solve(&array.stored::<T>(layout)).unwrap();
    assert_eq!((answer.iterations, answer.status), (1, Status::IterationLimit));
    array.check(&answer, 1e-12);
    [factors_of(&answer), start]
}

fn assert_same_directions(found: &[Vector], expected: &[Vector]) {
    let overlap = Array::outer(found).contract(expected, &[])[0];
    assert_close(overlap.norm(), 1.0, 1e-11, "overlap");
}

fn steps_follow_their_definitions<T: Scalar>(shape: &[usize], layout: Layout) {
    let array = Array::gaussian::<T>(&mut random(31), shape);
    let modes = 0..shape.len();
    let update = |factors: &[Vector], mode| unit(&array.contract(factors, &[mode]));

    let [found, mut u] = one_step::<T>(&array, Algorithm::Hopm, layout);
    modes.clone().for_each(|mode| u[mode] = update(&u, mode));
    assert_same_directions(&found, &u);

    let [found, u] = one_step::<T>(&array, Algorithm::JacobiHopm, layout);
    assert_same_directions(&found, &modes.clone().map(|m| update(&u, m)).collect::<Vec<_>>());

    // Alternating within a pair converges to the top singular pair of its block.
    for algorithm in [Algorithm::Asvd, Algorithm::JacobiAsvd] {
        let [found, start] = one_step::<T>(&array, algorithm, layout);
        let mut u = start.clone();
        for pair in modes.clone().collect::<Vec<_>>().chunks(2) {
            let mut from = if algorithm == Algorithm::Asvd { u.clone() } else { start.clone() };
            pair.iter().cycle().take(600).for_each(|&mode| from[mode] = update(&from, mode));
            pair.iter().for_each(|&mode| u[mode] = from[mode].clone());
        }
        assert_same_directions(&found, &u);
    }

    // The power method on J·conj(J), whose eigenvalues are the squares of J's.
    let [found, u] = one_step::<T>(&array, Algorithm::Hoscf, layout);
    let times_j = |x: &[Vector]| -> Vec<Vector> {
        let row = |m: usize| {
            let mut sum = vec![Complex64::ZERO; shape[m]];
            for n in modes.clone().filter(|&n| n != m) {
                let mut mixed = u.clone();
                mixed[n].clone_from(&x[n]);
                sum.iter_mut().zip(array.contract(&mixed, &[m])).for_each(|(s, t)| *s += t);
            }
            sum
        };
        let y: Vec<_> = modes.clone().map(row).collect();
        let length = norm(&y.concat());
        y.iter().map(|part| part.iter().map(|entry| entry / length).collect()).collect()
    };
    let (mut x, mut change) = (u.clone(), 1.0);
    while change > 1e-9 {
        let next = times_j(&times_j(&x));
        change = distance(&std::mem::replace(&mut x, next).concat(), &x.concat());
    }
    assert_same_directions(&found, &x.iter().map(|part| unit(part)).collect::<Vec<_>>());
}

#[test]
fn one_step_of_each_method() {
    steps_follow_their_definitions::<f64>(&[4, 3, 5], Layout::C);
    steps_follow_their_definitions::<f64>(&[3, 31, 2, 3], Layout::Fortran);
    steps_follow_their_definitions::<Complex64>(&[2, 3, 2, 4, 3], Layout::Fortran);
    steps_follow_their_definitions::<Complex64>(&[3, 14, 2], Layout::C);
}

fn every_method_converges<T: Scalar>(shape: &[usize]) {
    let array = orthogonal_sum::<T>(&mut random(32), shape, &[3.0, 1.0, 0.5]);
    let array = array.plus(0.01, &Array::gaussian::<T>(&mut random(33), shape));
    let tensor = array.stored::<T>(Layout::C);
    let best = hoscf::solver().solve(&tensor).unwrap().value;
    for solver in solvers() {
        for &algorithm in Algorithm::ALL.iter().filter(|&&a| !T::COMPLEX || a != Algorithm::Grqi) {
            let answer =
                solver.clone().algorithm(algorithm).init(Init::Hosvd).solve(&tensor).unwrap();
            assert!(answer.converged(), "{algorithm} {}: {:?}", T::NAME, answer.status);
            assert_close(answer.value, best, 1e3 * T::EPSILON, algorithm);
            assert_eq!(answer.history.len(), answer.iterations);
            array.check(&answer, 1e3 * T::EPSILON);
        }
    }
}

#[test]
fn every_method_converges_from_the_hosvd_start() {
    every_method_converges::<f64>(&[5, 4, 6]);
    every_method_converges::<f64>(&[140, 4, 5, 3]);
    every_method_converges::<f32>(&[5, 4, 6, 3]);
    every_method_converges::<Complex64>(&[70, 4, 3]);
}

fn run(algorithm: Algorithm, seed: u64, iterations: usize) -> RankOne<f64> {
    let tensor = Array::gaussian::<f64>(&mut random(seed), &[8; 5]).real();
    let solver = hoscf::solver().algorithm(algorithm).seed(seed).max_iterations(iterations);
    solver.solve(&tensor).unwrap()
}

#[test]
fn passes_for_each_iteration() {
    use Algorithm::{Grqi, Hopm, Hoscf, Ihoscf, Newton};
    for (algorithm, passes) in [(Hoscf, 1), (Newton, 1), (Grqi, 1), (Ihoscf, 2), (Hopm, 2)] {
        let [few, more] = [2, 5].map(|iterations| run(algorithm, 34, iterations).passes);
        assert_eq!(more - few, 3 * passes, "{algorithm}");
    }
}

#[test]
fn newton_climbs_in_few_passes() {
    let answers: Vec<_> = (0..9).map(|seed| run(Algorithm::Newton, seed, 500)).collect();
    for answer in &answers {
        assert!(answer.converged());
        assert!(answer.history.is_sorted_by(|a, b| b.value >= a.value * (1.0 - 1e-14)));
    }
    assert!(answers.iter().filter(|answer| answer.passes <= 20).count() >= 5);
}

#[test]
fn newton_leaves_a_saddle_and_a_zero() {
    let diagonal = Array::from_fn(&[3; 4], |i| f64::from(i[0] < 2 && i.iter().all(|&k| k == i[0])));
    for start in [[1.0, 1.0, 0.0], [0.0, 0.0, 1.0]] {
        let solver = hoscf::solver().algorithm(Algorithm::Newton).start_from(&[start; 4]);
        assert!(!solver.certify(&diagonal.real(), &[start; 4]).unwrap().local_maximum);
        assert_close(solver.solve(&diagonal.real()).unwrap().value, 1.0, 1e-12, start);
    }
}

#[test]
fn a_start_where_j_is_zero_ends_in_a_reported_state() {
    let corner = Array::from_fn(&[2; 4], |i| f64::from(i == [0; 4]));
    for &algorithm in Algorithm::ALL {
        let solver = hoscf::solver().algorithm(algorithm).start_from(&[[0.0, 1.0]; 4]);
        let answer = solver.solve(&corner.real()).unwrap();
        assert_eq!(answer.converged(), answer.value > 0.999, "{algorithm}");
        assert!(answer.factors.concat().iter().chain([&answer.residual]).all(|x| x.is_finite()));
    }
}

#[test]
fn an_observer_cancels_and_the_answer_is_still_true() {
    for shape in [&[8; 4][..], &[25; 4], &[300, 200]] {
        let array = Array::gaussian::<f64>(&mut random(35), shape);
        for algorithm in [Algorithm::Auto, Algorithm::Hopm, Algorithm::Hoscf] {
            let solver = hoscf::solver().algorithm(algorithm).observer(|_| ControlFlow::Break(()));
            let fit = solver.greedy(&array.real(), 3).unwrap();
            assert_eq!((fit.terms.len(), fit.terms[0].status), (1, Status::Cancelled));
            array.check(&fit.terms[0], 1e-12);
        }
    }
}
