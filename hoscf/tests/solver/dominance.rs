//! The proof that a dominant term is the best, and the work that it saves.

use hoscf::{Complex64, Layout, Scalar, Wide};

use crate::naive::{Array, gaussian, norm, orthogonal_sum, random};

#[test]
fn the_threshold_separates_maxima_from_saddles() {
    // The first basis vector is stationary with λ = 1. It turns into a saddle at √28 / 7 = 0.756.
    for (rest, optimal) in [(0.70, true), (0.76, false)] {
        let entries = [1.0, 0.0, rest / 28f64.sqrt()];
        let entry = |index: &[usize]| *entries.get(index.iter().sum::<usize>()).unwrap_or(&0.0);
        let tensor = Array::from_fn(&[2; 8], entry).real();
        let proof = hoscf::solver().certify(&tensor, &[[1.0, 0.0]; 8]).unwrap();
        assert_eq!((proof.optimal, proof.local_maximum), (optimal, optimal), "{rest}");
        assert!(proof.upper_bound >= hoscf::solver().solve(&tensor).unwrap().value);
    }
}

fn bounds_from_rough_points<W: Wide>(seed: u64) {
    let (rng, shape, solver) = (&mut random(seed), [3, 2, 4, 2, 3], hoscf::solver().starts(8));
    let mut from_dominance = 0;
    for round in 0..40 {
        let planted = orthogonal_sum::<W>(rng, &shape, &[1.0]);
        let tensor = Array::gaussian::<W>(rng, &shape).plus(18.0 + f64::from(round), &planted);
        let tensor = tensor.stored::<W>(Layout::C);
        let mut best = solver.solve(&tensor).unwrap();
        for factor in &mut best.factors {
            let noise = gaussian::<W>(rng, factor.len());
            factor.iter_mut().zip(noise).for_each(|(x, noise)| *x += (0.01 * noise).cast());
        }
        let proof = solver.certify(&tensor, &best.factors).unwrap();
        assert!(proof.value < best.value && best.value <= proof.upper_bound, "round {round}");
        from_dominance += usize::from(proof.unfolding.is_empty());
    }
    assert!(from_dominance >= 10, "only {from_dominance} bounds came from dominance");
}

#[test]
fn the_bound_holds_away_from_the_maximum() {
    bounds_from_rough_points::<f64>(40);
    bounds_from_rough_points::<Complex64>(41);
}

#[test]
fn a_large_tensor_with_a_dominant_term_needs_one_start() {
    let (rng, shape) = (&mut random(42), [70, 60, 80]);
    let planted = orthogonal_sum::<f64>(rng, &shape, &[1.0]);
    let noise = Array::gaussian::<f64>(rng, &shape);
    for (weight, alone) in [(900.0, true), (700.0, false)] {
        let array = noise.plus(weight, &planted);
        let answer = hoscf::solver().solve(&array.real()).unwrap();
        array.check(&answer, 1e-12);
        assert!(norm(&planted.contract(&crate::naive::factors_of(&answer), &[])) > 0.999);
        assert_eq!(answer.starts == 1 && answer.passes <= 8, alone, "{weight}");
    }
}
