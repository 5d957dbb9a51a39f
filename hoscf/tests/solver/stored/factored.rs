//! What only factored tensors can be: vast, cancelling, badly scaled, or ill matched.

use hoscf::{
    CpTensor, Error, Evidence, Layout, ProofStatus, Status, Tensor, TensorTrain, TuckerTensor,
};

use super::samples::{Cp, Sample, Train, Tucker};
use crate::naive::{Array, Vector, orthonormal, random};
use crate::{assert_close, solvers};

fn scaled(vector: &Vector, by: f64) -> Vector {
    vector.iter().map(|entry| entry * by).collect()
}

#[test]
fn a_ghz_state_of_50_qubits_in_random_bases() {
    let rng = &mut random(90);
    let bases: Vec<_> = (0..50).map(|_| orthonormal::<f64>(rng, 2, 2)).collect();
    let mut terms = [0, 1].map(|k| bases.iter().map(|basis| basis[k].clone()).collect::<Vec<_>>());
    (terms[0][0], terms[1][0]) = (scaled(&terms[0][0], 0.6), scaled(&terms[1][0], 0.8));
    let (train, cp) = (Train::<f64>::of_terms(&terms), Cp::<f64>::of_terms(&terms));
    for solver in solvers() {
        for fit in [solver.greedy(&train.operand(), 3), solver.greedy(&cp.operand(), 3)] {
            let weights: Vec<_> = fit.unwrap().terms.iter().map(|term| term.value).collect();
            assert_eq!(weights.len(), 2);
            assert_close(weights[0], 0.8, 1e-12, "the larger term");
            assert_close(weights[1], 0.6, 1e-12, "the smaller term");
        }
    }
}

#[test]
fn factors_may_overflow_on_the_way_to_a_tensor_that_does_not() {
    let basis = orthonormal::<f64>(&mut random(91), 2, 5);
    let term = |k: usize, sizes: [f64; 4]| sizes.map(|size| scaled(&basis[k], size)).to_vec();
    let large_first = term(0, [2e300, 1e300, 1e-300, 1e-300]);
    let cp = Cp::<f64>::of_terms(&[large_first.clone(), term(1, [3e-300, 1e-300, 1e300, 1e300])]);
    assert_close(hoscf::solver().solve(&cp.operand()).unwrap().value, 3.0, 1e-12, "CP");
    let train = Train::<f64>::of_terms(&[large_first]);
    assert_close(hoscf::solver().solve(&train.operand()).unwrap().value, 2.0, 1e-12, "train");
    let vast = Cp::<f64>::of_terms(&[term(0, [1e100; 4])]);
    assert_eq!(hoscf::solver().solve(&vast.operand()), Err(Error::Overflow));
}

/// ((u + εv)³ − u³)/ε tends to the W tensor, whose norm is √3 and spectral norm 2/√3.
#[test]
fn terms_that_cancel_keep_their_norm() {
    let basis = orthonormal::<f64>(&mut random(92), 2, 6);
    let near: Vector = basis[0].iter().zip(&basis[1]).map(|(u, v)| u + 1e-6 * v).collect();
    let mut cp = Cp::<f64>::of_terms(&[vec![near; 3], vec![basis[0].clone(); 3]]);
    cp.weights = vec![1e6, -1e6];
    let answer = hoscf::solver().solve(&cp.operand()).unwrap();
    assert_close(answer.value, 2.0 / 3f64.sqrt(), 1e-5, "λ");
    assert_close(answer.value / answer.ratio, 3f64.sqrt(), 1e-7, "the norm");

    let mut nothing = Cp::<f64>::of_terms(&[vec![basis[0].clone(); 3], vec![basis[0].clone(); 3]]);
    nothing.weights = vec![5.0, -5.0];
    assert_eq!(hoscf::solver().solve(&nothing.operand()).unwrap().value, 0.0);
}

/// The large terms cancel exactly, and the norm is 1.
#[test]
fn terms_that_cancel_beyond_the_precision_prove_nothing() {
    let axis = |k: usize, size: f64| {
        scaled(&vec![f64::from(k == 0).into(), f64::from(k == 1).into()], size)
    };
    for (size, provable) in [(1e2, true), (1e12, false), (1e15, false), (1e200, false)] {
        let term = |k: usize, size: f64| vec![axis(k, size), axis(k, 1.0), axis(k, 1.0)];
        let terms = [term(0, size), term(0, -size), term(1, 1.0)];
        let solver = hoscf::solver();
        for found in [
            solver.solve_proved(&Cp::<f64>::of_terms(&terms).operand()),
            solver.solve_proved(&Tucker::<f64>::of_terms(&terms).operand()),
            solver.solve_proved(&Train::<f64>::of_terms(&terms).operand()),
        ] {
            let (answer, certificate) = found.unwrap();
            assert!(
                certificate.upper_bound >= 1.0 && answer.value <= 1.0 + 1e-3,
                "{certificate:?}"
            );
            let expected = match provable {
                true => (Evidence::Proved, Status::Converged, Some(ProofStatus::Closed)),
                false => (Evidence::Weak, Status::Stalled, Some(ProofStatus::Swamped)),
            };
            assert_eq!((answer.evidence, answer.status, certificate.proof), expected, "{size}");
        }
    }
}

/// 0.8|0…0⟩ + 0.6|1…1⟩, whose first strand passes through 1e±360.
#[test]
fn the_gauge_of_a_train_changes_nothing() {
    for gauge in [1e90, 1e-90, 3.0] {
        let strand = |first: f64, k: usize, sizes: [f64; 10]| {
            let axis: Vector = (0..2).map(|i| f64::from(i == k).into()).collect();
            let mut factors = sizes.map(|size| scaled(&axis, size)).to_vec();
            factors[0] = scaled(&factors[0], first);
            factors
        };
        let (up, down) = (gauge, 1.0 / gauge);
        let wild = strand(0.8, 0, [1.0, up, up, up, up, down, down, down, down, 1.0]);
        let train = Train::<f64>::of_terms(&[wild, strand(0.6, 1, [1.0; 10])]);
        let (answer, certificate) = hoscf::solver().solve_proved(&train.operand()).unwrap();
        assert_close(answer.value, 0.8, 1e-13, gauge);
        assert!(certificate.optimal && certificate.upper_bound >= 0.8, "{certificate:?}");
    }
}

#[test]
fn refusals_name_the_cause_and_the_place() {
    let ones = |shape: &[usize]| Array::from_fn(shape, |_| 1.0).real();
    let broken = Tensor::new(vec![1.0, 2.0, f64::NAN, 4.0], &[2, 2], Layout::Fortran).unwrap();
    let with_nan = CpTensor::new(&[1.0; 2], vec![ones(&[3, 2]), broken]).unwrap();
    for (found, expected) in [
        (CpTensor::new(&[1.0; 2], vec![ones(&[3, 2]), ones(&[4, 3])]).err(), "factor 1"),
        (CpTensor::new(&[1.0], vec![]).err(), "at least one mode"),
        (TuckerTensor::new(ones(&[2, 2]), vec![ones(&[3, 2])]).err(), "2 modes"),
        (TuckerTensor::new(ones(&[2]), vec![ones(&[3, 4])]).err(), "matrix of 2 columns"),
        (TensorTrain::new(vec![ones(&[1, 3, 2]), ones(&[3, 3, 1])]).err(), "core 1"),
        (TensorTrain::new(vec![ones(&[1, 3, 2])]).err(), "[1, any length, 1]"),
        (hoscf::solver().solve(&with_nan).err(), "NaN entry is at index [0, 1] of factor 1"),
    ] {
        let found = found.unwrap().to_string();
        assert!(found.contains(expected), "{found:?} does not say {expected:?}");
    }
}
