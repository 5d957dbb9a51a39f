//! A list of edges, against the same tensor with every permutation written out.

use std::collections::BTreeMap;

use hoscf::{Algorithm, Complex64, EdgeTensor, SparseTensor, Which};
use rand::Rng;

use crate::naive::{Array, gaussian, random};
use crate::{assert_close, solvers};

const NODES: usize = 5;

/// Nodes may come twice in an edge. Each edge is listed in the order in which it was drawn.
fn hypergraph(order: usize, weights: &[Complex64]) -> (Vec<Vec<usize>>, Vec<Complex64>, Array) {
    let (rng, mut edges) = (&mut random(order as u64), BTreeMap::new());
    let sorted = |nodes: &[usize]| {
        let mut nodes = nodes.to_vec();
        nodes.sort_unstable();
        nodes
    };
    for &weight in weights {
        let nodes: Vec<_> = (0..order).map(|_| rng.random_range(0..NODES)).collect();
        edges.insert(sorted(&nodes), (nodes, weight));
    }
    let entry = |index: &[usize]| edges.get(&sorted(index)).map_or(Complex64::ZERO, |edge| edge.1);
    let indices =
        (0..order).map(|mode| edges.values().map(|edge| edge.0[mode]).collect()).collect();
    (
        indices,
        edges.values().map(|edge| edge.1).collect(),
        Array::from_fn(&vec![NODES; order], entry),
    )
}

#[test]
fn each_method_takes_the_steps_that_it_takes_on_the_dense_tensor() {
    let solver = solvers().next().unwrap();
    for order in 2..=5 {
        let rng = &mut random(9);
        let (indices, weights, array) = hypergraph(order, &gaussian::<Complex64>(rng, 14));
        let edges =
            EdgeTensor::new(SparseTensor::new(&array.shape, &indices, &weights).unwrap()).unwrap();
        let dense = array.stored::<Complex64>(hoscf::Layout::C);
        let apart: Vec<_> = (0..order).map(|_| gaussian::<Complex64>(rng, NODES)).collect();
        for start in [vec![apart[0].clone(); order], apart] {
            for algorithm in [Algorithm::Hopm, Algorithm::Hoscf] {
                let solver =
                    solver.clone().algorithm(algorithm).max_iterations(2).start_from(&start);
                let (found, expected) =
                    (solver.solve(&edges).unwrap(), solver.solve(&dense).unwrap());
                assert_close(found.value, expected.value, 1e-5, (order, algorithm));
                assert_close(
                    found.relative_error,
                    expected.relative_error,
                    1e-5,
                    (order, algorithm),
                );
            }
        }
        let found = solver.solve(&edges).unwrap();
        array.check(&found, 1e-7);
        assert_close(found.value, solver.solve(&dense).unwrap().value, 1e-8, order);
    }
}

#[test]
fn greedy_terms_and_both_ends_of_the_spectrum_are_those_of_the_dense_tensor() {
    let (indices, weights, array) = hypergraph(4, &gaussian::<f64>(&mut random(3), 14));
    let weights: Vec<_> = weights.iter().map(|weight| weight.re).collect();
    let edges =
        EdgeTensor::new(SparseTensor::new(&array.shape, &indices, &weights).unwrap()).unwrap();
    for solver in solvers() {
        for which in [Which::Largest, Which::Smallest] {
            let solver = solver.clone().which(which);
            let (found, expected) = (
                solver.solve_symmetric(&edges).unwrap(),
                solver.solve_symmetric(&array.real()).unwrap(),
            );
            assert_close(found.value, expected.value, 1e-8, which);
        }
        let (found, expected) =
            (solver.greedy(&edges, 2).unwrap(), solver.greedy(&array.real(), 2).unwrap());
        assert_close(
            found.terms[1].relative_error,
            expected.terms[1].relative_error,
            1e-6,
            "greedy",
        );
    }
}

#[test]
fn an_exact_fit_has_no_error() {
    // The fourth power of (1, 2), whose edges repeat their nodes.
    let indices = [[0, 0, 0, 0, 1], [0, 0, 0, 1, 1], [0, 0, 1, 1, 1], [0, 1, 1, 1, 1u32]];
    let listed = SparseTensor::new(&[2; 4], &indices, &[1.0, 2.0, 4.0, 8.0, 16.0]).unwrap();
    let found = solvers().next().unwrap().solve(&EdgeTensor::new(listed).unwrap()).unwrap();
    assert_close(found.value, 25.0, 1e-12, "lambda");
    assert!(found.relative_error < 1e-12, "{}", found.relative_error);
}
