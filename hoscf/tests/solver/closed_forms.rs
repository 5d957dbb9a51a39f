//! The default solver on tensors whose spectral norm is a theorem. Most defeat a lone power
//! iteration: by a near tie, a manifold of maxima, or a decoy.

use hoscf::{Complex64, Layout, Scalar};

use crate::naive::{Array, factors_of, norm, orthogonal_sum, random};
use crate::{assert_close, solvers};

fn finds<T: Scalar>(array: &Array, spectral_norm: f64) {
    let rng = &mut random(5);
    for (seed, solver) in (0..).zip(solvers()) {
        for array in [array, &array.rotated::<T>(rng), &array.rotated::<T>(rng)] {
            let tensor = array.stored::<T>(Layout::C);
            let answer = solver.clone().seed(seed).solve(&tensor).unwrap();
            assert!(answer.converged(), "{solver:?} {:?}", answer.status);
            assert_close(answer.value, spectral_norm, 1e-10, &solver);
            array.check(&answer, 1e-12);
            let certificate = solver.certify(&tensor, &answer.factors).unwrap();
            assert!(certificate.local_maximum);
            assert!(certificate.upper_bound >= spectral_norm * (1.0 - 1e-13));
        }
    }
}

fn ones(index: &[usize]) -> usize {
    index.iter().sum()
}

#[test]
fn w_states() {
    for qubits in 3..=6 {
        let n = qubits as f64;
        let state = Array::from_fn(&vec![2; qubits], |i| f64::from(ones(i) == 1) / n.sqrt());
        finds::<Complex64>(&state, (1.0 - 1.0 / n).powf((n - 1.0) / 2.0));
    }
}

#[test]
fn a_half_filled_dicke_state() {
    let state = Array::from_fn(&[2; 6], |i| f64::from(ones(i) == 3) / 20f64.sqrt());
    finds::<Complex64>(&state, 20f64.sqrt() / 8.0);
}

#[test]
fn a_ring_graph_state() {
    let edges = |i: &[usize]| (0..6).map(|k| i[k] * i[(k + 1) % 6]).sum::<usize>() as i32;
    finds::<Complex64>(&Array::from_fn(&[2; 6], |i| (-1f64).powi(edges(i)) / 8.0), 0.125f64.sqrt());
}

/// The form Re ∏(x_k + i·y_k) has norm 1 over ℝ and 2^(d/2 − 1) over ℂ.
#[test]
fn a_real_tensor_can_be_larger_over_the_complex_numbers() {
    for order in [3, 5, 6] {
        let form = Array::from_fn(&vec![2; order], |i| [1.0, 0.0, -1.0, 0.0][ones(i) % 4]);
        finds::<f64>(&form, 1.0);
        finds::<Complex64>(&form, 2f64.powf(order as f64 / 2.0 - 1.0));
    }
}

#[test]
fn the_trace_of_three_matrices() {
    let linked = |i: &[usize]| (0..3).all(|k| i[k] % 3 == i[(k + 1) % 3] / 3);
    finds::<f64>(&Array::from_fn(&[9, 9, 9], |i| f64::from(linked(i))), 1.0);
}

/// Hadamard's inequality.
#[test]
fn determinants() {
    for n in [3, 4] {
        let sign = |i: &[usize]| {
            let pairs = (0..n).flat_map(|b| (0..b).map(move |a| i[b].cmp(&i[a]) as i32));
            f64::from(pairs.product::<i32>())
        };
        finds::<f64>(&Array::from_fn(&vec![n; n], sign), 1.0);
    }
}

/// |pq| = |p||q|. Units 0 to 3 are 1, i, j and k.
#[test]
fn quaternion_multiplication() {
    const SIGNS: [[f64; 4]; 4] =
        [[1., 1., 1., 1.], [1., -1., 1., -1.], [1., -1., -1., 1.], [1., 1., -1., -1.]];
    let table = Array::from_fn(&[4, 4, 4], |i| SIGNS[i[0]][i[1]] * f64::from(i[0] ^ i[1] == i[2]));
    finds::<f64>(&table, 1.0);
    finds::<Complex64>(&table, 2f64.sqrt());
}

/// By Motzkin and Straus, a slice for each edge gives λ² = 2(1 − 1/ω), with ω the clique number.
/// The four-clique stands beside a larger graph of triangles, which draws most starts.
#[test]
fn a_clique_beside_a_decoy() {
    let joined = |a: usize, b: usize| b < 4 || a >= 4 && a % 3 != b % 3;
    let edges: Vec<_> =
        (0..13).flat_map(|b| (0..b).map(move |a| (a, b))).filter(|&(a, b)| joined(a, b)).collect();
    let slices = Array::from_fn(&[13, 13, edges.len()], |i| {
        f64::from(edges[i[2]] == (i[0].min(i[1]), i[0].max(i[1])))
    });
    finds::<f64>(&slices, 1.5f64.sqrt());
}

#[test]
fn a_near_tie_is_won_and_proved() {
    let weights = [1.0, 0.999, 0.998, 0.997];
    finds::<f64>(&orthogonal_sum::<f64>(&mut random(6), &[4, 5, 6, 4], &weights), 1.0);

    let array = orthogonal_sum::<Complex64>(&mut random(7), &[4, 5, 6], &weights);
    let tensor = array.stored::<Complex64>(Layout::Fortran);
    let terms = hoscf::solver().greedy(&tensor, 2).unwrap().terms;
    let [best, second] =
        [0, 1].map(|r| hoscf::solver().certify(&tensor, &terms[r].factors).unwrap());
    assert!(best.optimal && best.local_maximum);
    assert!(!second.optimal && second.local_maximum);
}

/// Each single mode of two Bell pairs bounds λ by 1/√2. Only a group that cuts both finds 1/2.
#[test]
fn a_group_of_modes_proves_what_single_modes_cannot() {
    let pairs = Array::from_fn(&[2; 4], |i| 0.5 * f64::from(i[0] == i[1] && i[2] == i[3]));
    let answer = hoscf::solver().solve(&pairs.real()).unwrap();
    let certificate = hoscf::solver().certify(&pairs.real(), &answer.factors).unwrap();
    assert_close(certificate.upper_bound, 0.5, 1e-12, "bound");
    assert!(certificate.optimal && certificate.unfolding.len() == 2);
}

/// Large enough that the starts share their passes, and too faint for most random ones.
#[test]
fn a_planted_term_in_a_large_noisy_tensor() {
    let (rng, shape) = (&mut random(8), [24, 23, 25, 22]);
    let planted = orthogonal_sum::<f64>(rng, &shape, &[1.0]);
    let array = Array::gaussian::<f64>(rng, &shape).plus(40.0, &planted);
    for solver in solvers() {
        let answer = solver.solve(&array.real()).unwrap();
        array.check(&answer, 1e-12);
        assert!(answer.converged() && norm(&planted.contract(&factors_of(&answer), &[])) > 0.9);
    }
}
