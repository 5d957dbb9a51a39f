//! Evidence speaks of the answer that is returned, and a search always has one to return.

use hoscf::{Algorithm, Evidence, Layout, Scalar, Tensor};

use crate::naive::{Array, orthogonal_sum, random};

fn greedy_beside_an_offset<T: Scalar>(offset: f64) {
    let (solver, mut rng) = (hoscf::solver(), random(40));
    for _ in 0..100 {
        let ones = Array::from_fn(&[3; 3], |_| 1.0);
        let array = Array::gaussian::<f64>(&mut rng, &[3; 3]).plus(offset, &ones);
        let terms = solver.greedy(&array.stored::<T>(Layout::C), 3).unwrap().terms;
        assert!((terms[0].value - offset * 27f64.sqrt()).abs() < 6.0);
        assert!(terms[1..].iter().all(|term| (0.5..9.0).contains(&term.value)));
    }
}

#[test]
fn rounding_never_drops_every_start() {
    greedy_beside_an_offset::<f32>(300.0);
    greedy_beside_an_offset::<f64>(1e11);
}

#[test]
fn a_higher_unfinished_start_makes_the_evidence_weak() {
    let (mut rng, mut beaten) = (random(41), 0);
    let hopm = hoscf::solver().algorithm(Algorithm::Hopm).starts(100).max_iterations(50);
    for _ in 0..100 {
        let tensor = Array::gaussian::<f64>(&mut rng, &[5; 3]).real();
        let (found, best) = (hopm.solve(&tensor).unwrap(), hoscf::solver().solve(&tensor).unwrap());
        if found.value < 0.999 * best.value {
            assert_eq!(found.evidence, Evidence::Weak);
            beaten += usize::from(found.converged() && found.hits >= 7);
        }
    }
    assert!(beaten > 0, "no tensor had enough hits on a lesser maximum");
}

#[test]
fn a_batch_finds_the_best_of_near_ties() {
    let (mut rng, mut entries) = (random(42), Vec::new());
    let weights: Vec<f64> = (0..8).map(|term| 1.0 - 4e-4 * f64::from(term)).collect();
    for _ in 0..100 {
        let array = orthogonal_sum::<f64>(&mut rng, &[8; 3], &weights);
        entries.extend(array.entries.iter().map(|entry| entry.re));
    }
    let batch = Tensor::new(entries, &[100, 8, 8, 8], Layout::C).unwrap();
    let values = hoscf::solver().solve_batch(&batch, 3).unwrap().values;
    assert!(values.iter().filter(|&&value| (value - 1.0).abs() > 1e-9).count() <= 1);
}
