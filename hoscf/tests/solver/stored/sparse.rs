//! What only sparse tensors can be: vast, shared in any way, or badly listed.

use std::collections::BTreeMap;
use std::sync::{Barrier, Mutex};

use hoscf::{Algorithm, Complex64, Error, Greedy, Solver, SparseTensor};
use rand::Rng;

use super::samples::{Listed, Sample};
use crate::assert_close;
use crate::naive::{Array, gaussian, random, unit};
use crate::shards::Rank;

/// Up to `count` entries of either sign at random places, and then `planted`.
fn scattered(shape: &[usize], count: usize, planted: &[(Vec<usize>, f64)]) -> Listed<f64> {
    let rng = &mut random(80);
    let mut entry =
        |_| (shape.iter().map(|&n| rng.random_range(0..n)).collect(), rng.random_range(-1.0..1.0));
    let all = (0..count).map(&mut entry).chain(planted.iter().cloned());
    let entries: BTreeMap<Vec<usize>, f64> = all.collect();
    let indices =
        (0..shape.len()).map(|m| entries.keys().map(|index| index[m]).collect()).collect();
    Listed { shape: shape.to_vec(), indices, values: entries.into_values().collect() }
}

/// One fibre of norm 3, which none of the other entries touches.
fn hidden_fibre() -> Listed<f64> {
    let fibre = |k: usize| (vec![500, 600 + k, 500], if k.is_multiple_of(3) { -0.5 } else { 0.5 });
    let listed = scattered(&[500; 3], 3000, &(0..36).map(fibre).collect::<Vec<_>>());
    Listed { shape: vec![1_000_000; 3], ..listed }
}

#[test]
fn the_heaviest_fibre_is_found_among_a_million_cubed() {
    let answer = hoscf::solver().memory_limit(80 << 20).solve(&hidden_fibre().tensor()).unwrap();
    assert_close(answer.value, 3.0, 1e-12, "λ");
    assert!(answer.factors.iter().all(|factor| factor.len() == 1_000_000));
    assert_close(answer.factors[1][601].abs(), 1.0 / 6.0, 1e-8, "the fibre");
}

#[test]
fn a_short_search_finds_a_block_whose_fibres_are_light() {
    let cell = |k: usize| (vec![40_000 + k / 36, 40_000 + k / 6 % 6, 40_000 + k % 6], -0.25);
    let listed = scattered(&[40_000; 3], 30_000, &(0..216).map(cell).collect::<Vec<_>>());
    let answer =
        hoscf::solver().solve(&Listed { shape: vec![40_006; 3], ..listed }.tensor()).unwrap();
    assert_close(answer.value, 0.25 * 216f64.sqrt(), 1e-12, "λ");
    assert!(answer.starts == 8 && answer.passes < 150, "{} passes", answer.passes);
}

#[test]
fn the_w_state_of_64_qubits() {
    let indices: Vec<Vec<u32>> =
        (0..64).map(|m| (0..64).map(|e| u32::from(e == m)).collect()).collect();
    let values = [Complex64::new(0.0, 0.125); 64];
    let state = SparseTensor::new(&[2; 64], &indices, &values).unwrap();
    let answer = hoscf::solver().starts(4).solve(&state).unwrap();
    assert_close(answer.value, (63.0f64 / 64.0).powf(31.5), 1e-10, "λ");
}

#[test]
fn greedy_takes_a_long_diagonal_in_order() {
    let (indices, values) =
        (vec![Vec::from_iter(0..900u32); 3], (0..900).map(|i| f64::from(i * 7 % 900)));
    let values: Vec<_> = values.collect();
    let tensor = SparseTensor::new(&[900; 3], &indices, &values).unwrap();
    let fit = hoscf::solver().starts(4).greedy(&tensor, 12).unwrap();
    for (term, weight) in fit.terms.iter().zip((888..900).rev()) {
        assert_close(term.value, weight.into(), 1e-12, "a weight");
    }
    // Too long for a Gram matrix to be worth forming, and yet proved.
    assert!(hoscf::solver().certify(&tensor, &fit.terms[0].factors).unwrap().optimal);
}

#[test]
fn one_thread_count_gives_the_same_bits_and_others_agree() {
    for shape in [&[90, 300, 70][..], &[3; 11]] {
        let listed = scattered(shape, 50_000, &[]);
        let run = |algorithm, threads| {
            let solver = hoscf::solver().algorithm(algorithm).threads(threads).starts(3);
            solver.max_iterations(2).solve(&listed.tensor()).unwrap()
        };
        for algorithm in [Algorithm::Auto, Algorithm::JacobiHopm] {
            let answer = run(algorithm, 3);
            assert_eq!(answer, run(algorithm, 3));
            assert_close(answer.value, run(algorithm, 1).value, 1e-9, algorithm);
        }
    }
}

#[test]
fn sweeps_of_high_order_with_long_modes_are_those_of_the_definition() {
    let shape = [3, 34_000, 7, 50, 2];
    let Listed { indices, values, .. } = scattered(&shape, 150_000, &[]);
    let values = Vec::from_iter(values.iter().map(|&x| Complex64::new(x, x * x)));
    let start = shape.map(|length| gaussian::<Complex64>(&mut random(81), length));
    let mut expected = start.clone();
    for mode in (0..5).cycle().take(10) {
        let mut gradient = vec![Complex64::ZERO; shape[mode]];
        for (e, &value) in values.iter().enumerate() {
            let weights = (0..5).filter(|&m| m != mode).map(|m| expected[m][indices[m][e]].conj());
            gradient[indices[mode][e]] += value * weights.product::<Complex64>();
        }
        expected[mode] = unit(&gradient);
    }
    let tensor = SparseTensor::new(&shape, &indices, &values).unwrap();
    for threads in [1, 3] {
        let solver = hoscf::solver().algorithm(Algorithm::Hopm).start_from(&start).threads(threads);
        let found = solver.max_iterations(2).solve(&tensor).unwrap().factors;
        for (found, expected) in found.iter().zip(&expected) {
            let overlap: Complex64 = found.iter().zip(expected).map(|(x, y)| x.conj() * y).sum();
            assert_close(overlap.norm(), 1.0, 1e-12, threads);
        }
    }
}

#[test]
fn no_entries_are_the_zero_tensor_and_any_scale_will_do() {
    let none = SparseTensor::<f64>::new::<u32>(&[4, 5], &[[]; 2], &[]).unwrap();
    let answer = hoscf::solver().solve(&none).unwrap();
    assert!(answer.converged() && answer.value == 0.0 && answer.factors[1].len() == 5);
    for unit in [1e-310, 1e300] {
        let values = [3.0 * unit, -4.0 * unit];
        let tensor = SparseTensor::new(&[9; 3], &[[1, 1], [2, 8], [5i64, 5]], &values).unwrap();
        assert_close(hoscf::solver().solve(&tensor).unwrap().value, 5.0 * unit, 1e-9, unit);
    }
}

#[test]
fn refusals_name_the_cause_and_the_place() {
    let refusal = |shape: &[usize], indices: &[&[i64]], values: &[f64]| {
        let tensor = SparseTensor::new(shape, indices, values);
        tensor.and_then(|tensor| hoscf::solver().solve(&tensor)).unwrap_err().to_string()
    };
    for (found, expected) in [
        (refusal(&[3, 4], &[&[0, 1], &[0, 4]], &[1.0; 2]), "entry 1 has the index 4 in mode 1"),
        (refusal(&[3, 4], &[&[-1], &[0]], &[1.0]), "entry 0 has the index -1 in mode 0"),
        (refusal(&[3, 4], &[&[0, 1], &[0]], &[1.0; 2]), "2 values, but mode 1"),
        (refusal(&[3, 4], &[&[0]], &[1.0]), "2 modes, but there are indices for 1"),
        (refusal(&[3, 0], &[&[], &[]], &[]), "mode 1 (counting from 0) is empty"),
        (refusal(&[2; 65], &[&[0][..]; 65], &[1.0]), "order 65"),
        (refusal(&[9, 9], &[&[7, 1, 7], &[3; 3]], &[1.0; 3]), "0 and 2 repeat the index [7, 3]"),
        (refusal(&[9, 9], &[&[7, 1], &[3, 5]], &[1.0, f64::NAN]), "at index [1, 5]"),
        (refusal(&[2, 1 << 60], &[&[0], &[0]], &[1.0]), "mode 1 (counting from 0) has length"),
    ] {
        assert!(found.contains(expected), "{found:?} does not say {expected:?}");
    }
    let listed = scattered(&[300; 3], 20_000, &[]);
    let refusal = hoscf::solver().memory_limit(1 << 19).solve(&listed.tensor());
    assert!(matches!(refusal, Err(Error::Memory { .. })));
}

/// What each of three ranks gets, when `owners` names the ranks that list an entry.
fn on_ranks(
    solver: &Solver,
    listed: &Listed<f64>,
    owners: impl Fn(usize) -> Vec<usize> + Sync,
) -> Vec<Result<Option<Greedy<f64>>, Error>> {
    let (posted, barrier) = (&Mutex::new(vec![Vec::new(); 3]), &Barrier::new(3));
    let run = |number: usize| {
        let mine = || (0..listed.values.len()).filter(|&e| owners(e).contains(&number));
        let indices = listed.indices.iter().map(|list| mine().map(|e| list[e]).collect()).collect();
        let values = mine().map(|e| listed.values[e]).collect();
        let mine = Listed { shape: listed.shape.clone(), indices, values };
        solver.greedy_sparse_sharded(&mine.tensor(), &Rank { number, posted, barrier }, 2)
    };
    std::thread::scope(|scope| {
        let ranks = [0, 1, 2].map(|number| scope.spawn(move || run(number)));
        ranks.into_iter().map(|rank| rank.join().unwrap()).collect()
    })
}

#[test]
fn shards_agree_with_one_process() {
    let listed = Listed::<f64>::draw(&mut random(81), &[7, 6, 9]);
    let exact = Listed::of(&Array::from_fn(&[4; 3], |i| f64::from(i[0] + i[1] + i[2] == 9)));
    let named = [Algorithm::Hoscf, Algorithm::Hopm, Algorithm::Newton, Algorithm::Asvd];
    let named = named.map(|a| (hoscf::solver().algorithm(a).max_iterations(3), &listed));
    for (solver, listed) in named.into_iter().chain([(hoscf::solver(), &exact)]) {
        let whole = solver.greedy(&listed.tensor(), 2).unwrap();
        // Rank 0 holds nothing.
        let mut results = on_ranks(&solver, listed, |e| vec![1 + e % 2]);
        let shared = results.remove(0).unwrap().unwrap();
        assert!(results.iter().all(|result| *result == Ok(None)));
        assert_eq!(shared.terms.len(), whole.terms.len());
        assert!((shared.relative_error - whole.relative_error).abs() < 1e-7);
        assert_close(shared.terms[0].value, whole.terms[0].value, 1e-7, solver);
    }
}

#[test]
fn shards_find_a_fibre_that_they_share() {
    let listed = Listed { shape: vec![700; 3], ..hidden_fibre() };
    let results = on_ranks(&hoscf::solver().starts(4), &listed, |e| vec![e % 3]);
    let fit = results[0].clone().unwrap().unwrap();
    assert_close(fit.terms[0].value, 3.0, 1e-12, "λ");
}

#[test]
fn a_fault_on_one_rank_stops_all() {
    let mut listed = Listed::<f64>::draw(&mut random(82), &[7, 6, 9]);
    let twice =
        on_ranks(&hoscf::solver(), &listed, |e| if e == 9 { vec![0, 2] } else { vec![e % 3] });
    let index: Vec<_> = listed.indices.iter().map(|list| list[9]).collect();
    let message = twice[2].clone().unwrap_err().to_string();
    assert!(message.contains(&format!("ranks 0 and 2 both list the index {index:?}")), "{message}");
    assert!(
        twice[..2].iter().all(|result| matches!(result, Err(Error::OtherRank { rank: 2, .. })))
    );

    listed.values[4] = f64::INFINITY;
    let results = on_ranks(&hoscf::solver(), &listed, |e| vec![e % 3]);
    assert!(matches!(results[1], Err(Error::NotFinite { infinities: 1, .. })));
    assert!(results.iter().all(Result::is_err));
}
