//! What the default search finds, what it spends, and what it says of its answer.

use std::f64::consts::PI;

use hoscf::{Complex64, Error, Evidence, Init, Layout, Solver, Tensor, Wide};
use rand::Rng;

use crate::naive::{Array, factors_of, norm, orthogonal_sum, orthonormal, random};
use crate::{assert_close, solvers};

#[test]
fn noise_leaves_the_evidence_weak_and_a_small_tensor_strong() {
    for (shape, evidence) in [(&[40; 3], Evidence::Weak), (&[5; 3], Evidence::Strong)] {
        let tensor = Array::gaussian::<f64>(&mut random(50), shape).real();
        let answer = hoscf::solver().starts(64).solve(&tensor).unwrap();
        assert_eq!((answer.evidence, answer.starts), (evidence, 64), "{shape:?}");
    }
}

#[test]
fn a_search_that_agrees_stops_at_the_floor_and_one_that_does_not_goes_on() {
    let (rng, shape) = (&mut random(51), [30, 28, 32]);
    // Two equal terms leave no proof, but every start ends at their value.
    let tied = orthogonal_sum::<f64>(rng, &shape, &[1.0, 1.0]).real();
    let noise = Array::gaussian::<f64>(rng, &shape).real();
    let [agreed, open] = [tied, noise].map(|tensor| hoscf::solver().solve(&tensor).unwrap());
    assert!(agreed.starts < 170 && open.starts >= 2 * agreed.starts, "{}", open.starts);
    // Finishing each would take twenty passes or more.
    assert!(open.passes < 3 * open.starts, "{} passes", open.passes);
}

#[test]
fn the_number_of_threads_does_not_change_the_search() {
    let tensor = Array::gaussian::<f64>(&mut random(52), &[12, 14, 9, 11]).real();
    let [one, three] = [1, 3].map(|n| hoscf::solver().threads(n).solve(&tensor).unwrap());
    assert_eq!((one.starts, one.hits), (three.starts, three.hits));
    assert_close(one.value, three.value, 1e-13, "threads");
}

#[test]
fn the_higher_of_two_large_terms_is_found_at_a_high_order() {
    for seed in 0..12 {
        let (rng, shape) = (&mut random(seed), [3; 8]);
        let noise = Array::gaussian::<f64>(rng, &shape);
        let terms = orthogonal_sum::<f64>(rng, &shape, &[1.0, 0.9]);
        let tensor = terms.plus(0.5 / norm(&noise.entries), &noise).real();
        let answer = hoscf::solver().seed(seed).solve(&tensor).unwrap();
        assert_close(answer.value, 1.0, 0.03, seed);
    }
}

#[test]
fn a_faint_term_is_found_whenever_the_hosvd_start_finds_it() {
    let (shape, mut found) = ([28, 26, 30, 27], 0);
    for seed in 0..4 {
        let rng = &mut random(53 + seed);
        let planted = orthogonal_sum::<f64>(rng, &shape, &[1.0]);
        let tensor = Array::gaussian::<f64>(rng, &shape).plus(34.0, &planted).real();
        let from_hosvd = hoscf::solver().init(Init::Hosvd).starts(1).solve(&tensor).unwrap();
        // Few starts, so that no random one is likely to get there.
        let answer = hoscf::solver().starts(16).solve(&tensor).unwrap();
        assert!(from_hosvd.value < 30.0 || answer.value >= from_hosvd.value * (1.0 - 1e-12));
        found += usize::from(norm(&planted.contract(&factors_of(&answer), &[])) > 0.8);
    }
    assert_eq!(found, 4);
}

#[test]
fn no_negative_entry_in_gives_no_negative_entry_out() {
    // Blocks can be turned round one by one, and a bipartite graph has a pair of top vectors.
    let blocks = Array::from_fn(&[6; 3], |i| f64::from(i.iter().all(|k| k / 3 == i[0] / 3)));
    let permutations =
        Array::from_fn(&[3; 3], |i| f64::from(i[0] != i[1] && i.iter().sum::<usize>() == 3));
    let path = Array::from_fn(&[40, 40], |i| f64::from(i[0].abs_diff(i[1]) == 1));
    for array in [blocks, permutations, path] {
        for seed in 0..8 {
            let answer = hoscf::solver().seed(seed).solve(&array.real()).unwrap();
            array.check(&answer, 1e-12);
            assert!(answer.converged() && answer.factors.concat().iter().all(|&x| x >= 0.0));
        }
    }
}

#[test]
fn clustered_singular_values_take_few_passes() {
    let n = 400;
    let linked = |at: usize| f64::from((at / n).abs_diff(at % n) == 1);
    let path: Vec<_> = (0..n * n).map(|at| -linked(at)).collect();
    let turned: Vec<_> =
        (0..n * n).map(|at| Complex64::cis((at / n) as f64) * linked(at)).collect();
    for solver in solvers() {
        let real = solver.solve(&Tensor::new(&path[..], &[n, n], Layout::C).unwrap()).unwrap();
        let complex = solver.solve(&Tensor::new(&turned[..], &[n, n], Layout::C).unwrap()).unwrap();
        for (value, passes) in [(real.value, real.passes), (complex.value, complex.passes)] {
            assert_close(value, 2.0 * (PI / (n + 1) as f64).cos(), 1e-9, &solver);
            assert!(passes < 250, "{passes} passes");
        }
    }
}

#[test]
fn a_dense_array_of_scattered_counts_reaches_its_heaviest_fibre() {
    let (rng, n) = (&mut random(57), 90);
    let mut entries = vec![0.0; n * n * n];
    for _ in 0..1500 {
        entries[rng.random_range(0..n * n * n)] = f64::from(rng.random_range(1..=5));
    }
    // Its entries are small, so neither the peak nor a singular vector points to it.
    (0..9).for_each(|k| entries[(17 * n + 7 * k) * n + 40] = 4.0);
    for layout in [Layout::C, Layout::Fortran] {
        let tensor = Tensor::new(&entries[..], &[n; 3], layout).unwrap();
        let answer = hoscf::solver().starts(8).solve(&tensor).unwrap();
        assert!(answer.converged() && answer.value >= 12.0, "{}", answer.value);
    }
}

#[test]
fn short_memory_costs_threads_and_width_before_it_costs_the_answer() {
    let tensor = orthogonal_sum::<f64>(&mut random(58), &[2, 3, 20_000], &[2.0, 1.9]).real();
    let needed = |solver: Solver| match solver.solve(&tensor) {
        Err(Error::Memory { needed, .. }) => needed,
        other => panic!("{:?}", other.map(|answer| answer.value)),
    };
    let least = needed(hoscf::solver().threads(1).memory_limit(0));
    let address = needed(hoscf::solver().threads(1).address_limit(0));
    let many = hoscf::solver().threads(64);
    assert_eq!(needed(many.clone().address_limit(address - 1)), address);
    for solver in [many.clone().memory_limit(least), many.address_limit(address)] {
        assert_close(solver.solve(&tensor).unwrap().value, 2.0, 1e-12, least);
    }
}

/// With one short mode, J's blocks are a third of the tensor.
#[test]
fn a_dominant_term_is_proved_where_j_is_large_whether_sweeps_are_quick_or_slow() {
    fn check<W: Wide>(rest: f64, passes: std::ops::Range<usize>) {
        let (rng, shape) = (&mut random(57), [400, 330, 3]);
        // Terms that share one factor converge as the singular vectors of a matrix do.
        let [u, v, w] = shape.map(|length| orthonormal::<W>(rng, 2, length));
        let term = |i: usize, k: usize| Array::outer(&[u[i].clone(), v[i].clone(), w[k].clone()]);
        let array = term(0, 0).plus(rest, &term(1, 0)).plus(0.1, &term(1, 1));
        let answer = hoscf::solver().solve(&array.stored::<W>(Layout::C)).unwrap();
        assert_close(answer.value, 1.0, 1e-12, rest);
        assert_eq!((answer.evidence, answer.starts), (Evidence::Proved, 1));
        assert!(passes.contains(&answer.passes), "{} passes with {rest}", answer.passes);
        let residual = array.residual(&factors_of(&answer));
        assert!(residual <= answer.residual + 1e-14 && answer.residual <= 1e-8);
    }
    check::<f64>(0.3, 5..18);
    check::<Complex64>(0.3, 5..18);
    check::<f64>(0.8, 5..26);
}
