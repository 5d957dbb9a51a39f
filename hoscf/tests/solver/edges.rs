//! Ordinary but awkward tensors.

use hoscf::{Algorithm, Complex64, Layout, Tensor};

use crate::naive::{Array, orthogonal_sum, random};
use crate::{assert_close, solvers};

#[test]
fn the_zero_tensor() {
    let zero = Array::from_fn(&[3, 1, 2], |_| 0.0).real();
    for &algorithm in Algorithm::ALL {
        let solver = hoscf::solver().algorithm(algorithm);
        let answer = solver.solve(&zero).unwrap();
        assert_eq!((answer.value, answer.ratio, answer.relative_error), (0.0, 0.0, 0.0));
        assert!(answer.converged() && solver.certify(&zero, &answer.factors).unwrap().optimal);
    }
}

#[test]
fn a_rank_one_tensor_of_any_shape_by_any_method() {
    let shapes: [&[usize]; 8] =
        [&[1], &[7], &[1, 1, 1], &[1, 5], &[6, 4], &[1, 6, 1, 4, 1], &[3, 1, 4, 2], &[2; 10]];
    for shape in shapes {
        let array = orthogonal_sum::<f64>(&mut random(40), shape, &[-2.5]);
        for &algorithm in Algorithm::ALL {
            let answer = hoscf::solver().algorithm(algorithm).solve(&array.real()).unwrap();
            array.check(&answer, 1e-12);
            // Unguarded, it may settle on any stationary point.
            if algorithm != Algorithm::Grqi {
                assert!(answer.converged(), "{algorithm} {shape:?} {:?}", answer.status);
                assert_close(answer.value, 2.5, 1e-12, (algorithm, shape));
            }
        }
    }
}

#[test]
fn a_matrix_gets_its_largest_singular_value_however_close_the_next() {
    let values: Vec<_> = (0..40).map(|k| 1.0 - 1e-4 * f64::from(k)).collect();
    for shape in [[60, 45], [45, 300]] {
        let array = orthogonal_sum::<Complex64>(&mut random(41), &shape, &values);
        for solver in solvers() {
            let answer = solver.solve(&array.stored::<Complex64>(Layout::Fortran)).unwrap();
            assert!(answer.converged());
            assert_close(answer.value, 1.0, 1e-10, shape);
            array.check(&answer, 1e-12);
        }
    }
}

#[test]
fn entries_at_the_ends_of_each_range() {
    for solver in solvers() {
        for entry in [1e307, 1e200, 1e-200, 1e-307, 2f64.powi(-530).powi(2)] {
            let answer = solver.solve(&Tensor::new(vec![entry; 16], &[2; 4], Layout::C).unwrap());
            assert_close(answer.unwrap().value, 4.0 * entry, 1e-12, entry);
        }
        for entry in [f32::MAX, 1e20, 1e-25, 1e-42] {
            let answer = solver.solve(&Tensor::new(vec![entry; 16], &[2; 4], Layout::C).unwrap());
            assert_close(answer.unwrap().value, 4.0 * f64::from(entry), 1e-5, entry);
        }
    }
}

#[test]
fn order_24_and_order_64() {
    let mut entries = vec![0.0f32; 1 << 24];
    (entries[0], entries[(1 << 24) - 1]) = (0.6, -0.8);
    let answer =
        hoscf::solver().solve(&Tensor::new(entries, &[2; 24], Layout::C).unwrap()).unwrap();
    assert!(answer.converged());
    assert_close(answer.value, 0.8, 1e-6, "order 24");

    let shape: Vec<_> = (0..64).map(|mode| if mode % 21 == 0 { 3 } else { 1 }).collect();
    let ones = Array::from_fn(&shape, |_| 1.0);
    assert_close(hoscf::solver().solve(&ones.real()).unwrap().value, 9.0, 1e-12, "order 64");
}

#[test]
fn a_mode_of_200_000() {
    let array = orthogonal_sum::<f64>(&mut random(42), &[2, 200_000, 3], &[2.0, 1.5]);
    let answer = hoscf::solver().solve(&array.real()).unwrap();
    assert_close(answer.value, 2.0, 1e-12, "long mode");
    assert!(hoscf::solver().certify(&array.real(), &answer.factors).unwrap().optimal);
}

/// Adding millions of like terms one after another in single precision would lose them.
#[test]
fn long_sums_in_single_precision() {
    for shape in [&[4_000_000][..], &[2, 1_000_000, 2], &[40, 50, 40, 50]] {
        let tensor = Tensor::new(vec![0.1f32; 4_000_000], shape, Layout::C).unwrap();
        for solver in solvers() {
            let answer = solver.starts(1).solve(&tensor).unwrap();
            assert!(answer.converged(), "{shape:?}");
            assert_close(answer.value, 200.0, 1e-5, shape);
        }
    }
}
