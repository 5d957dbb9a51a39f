//! The proof that a dominant term is the best, and the work that it saves.

use hoscf::{Complex64, Evidence, Layout, Scalar, Wide};

use crate::naive::{Array, gaussian, norm, orthogonal_sum, random, random_shape};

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
        from_dominance += usize::from(proof.upper_bound < 1.001 * best.value);
    }
    assert!(from_dominance >= 10, "only {from_dominance} bounds were tight");
}

#[test]
fn the_bound_holds_away_from_the_maximum() {
    bounds_from_rough_points::<f64>(40);
    bounds_from_rough_points::<Complex64>(41);
}

#[test]
fn a_dominant_term_needs_one_start_at_any_size() {
    // The weight is relative to the noise. Below 1.15 the proof needs a mode's Gram matrix.
    let cases: [(&[usize], f64, bool); 5] = [
        (&[4, 3, 5], 2.0, true),
        (&[70, 60, 80], 1.3, true),
        (&[70, 10, 80], 0.7, true),
        (&[9, 8, 9, 10], 0.9, true),
        (&[70, 60, 80], 0.1, false),
    ];
    for (shape, weight, proved) in cases {
        let rng = &mut random(42);
        let planted = orthogonal_sum::<f64>(rng, shape, &[1.0]);
        let noise = Array::gaussian::<f64>(rng, shape);
        let array = noise.plus(weight * norm(&noise.entries), &planted);
        let answer = hoscf::solver().solve(&array.real()).unwrap();
        array.check(&answer, 1e-12);
        assert!(norm(&planted.contract(&crate::naive::factors_of(&answer), &[])) > 0.9);
        assert_eq!(answer.evidence == Evidence::Proved, proved, "{shape:?} {weight}");
        assert_eq!(answer.starts == 1 && answer.passes <= 20, proved, "{shape:?} {weight}");
        let certificate = hoscf::solver().certify(&array.real(), &answer.factors).unwrap();
        assert_eq!(certificate.optimal, proved, "{shape:?} {weight}");
    }
}

/// Two terms of nearly equal weight, at any angle, bring lesser maxima close to the threshold.
fn no_lesser_maximum_is_called_best<W: Wide>(seed: u64) {
    let (rng, solver) = (&mut random(seed), hoscf::solver().threads(1));
    let (mut proved, mut lesser) = (0, 0);
    for round in 0..300 {
        let shape = random_shape(rng, 3..=5, 60);
        let [first, second] = [1.0, 0.99].map(|weight| orthogonal_sum::<W>(rng, &shape, &[weight]));
        let noise = Array::gaussian::<W>(rng, &shape);
        let tensor = first.plus(1.0, &second).plus(0.05, &noise).stored::<W>(Layout::C);
        let best = solver.clone().starts(32).solve(&tensor).unwrap().value;
        let local = solver.clone().starts(1).seed(round).solve(&tensor).unwrap();
        let certificate = solver.certify(&tensor, &local.factors).unwrap();
        assert!(certificate.upper_bound >= best * (1.0 - 1e-14), "round {round}");
        let answer = solver.clone().seed(round).solve(&tensor).unwrap();
        assert!(answer.value >= best * (1.0 - 1e-9), "round {round}");
        proved += usize::from(answer.evidence == Evidence::Proved);
        lesser += usize::from(local.value < 0.999 * best);
    }
    assert!(proved >= 30 && lesser >= 3, "{proved} proved, {lesser} lesser maxima");
}

#[test]
fn close_rivals_do_not_fool_the_proof() {
    no_lesser_maximum_is_called_best::<f64>(43);
    no_lesser_maximum_is_called_best::<Complex64>(44);
}

#[test]
fn a_bound_below_its_unfolding_s_norm_is_put_down_to_dominance() {
    // Each mode's unfolding has the singular value √(1 + 0.55²), and the term holds under 4/7.
    let array = Array::from_fn(&[3; 3], |index| match *index {
        [0, 0, 0] => 1.0,
        [0, 1, 1] | [2, 0, 2] | [1, 2, 0] => 0.55,
        _ => 0.0,
    });
    let certificate = hoscf::solver().certify(&array.real(), &[[1.0, 0.0, 0.0]; 3]).unwrap();
    assert!(certificate.optimal);
    assert_eq!((certificate.bound, certificate.unfolding.len()), (hoscf::BoundKind::Dominance, 1));
}
