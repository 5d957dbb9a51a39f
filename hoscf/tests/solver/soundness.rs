//! No bound below the spectral norm, and no lesser point called optimal.

use hoscf::{
    BoundKind, Complex32, Complex64, Layout, ProofStatus, Scalar, Solver, SparseTensor, Tensor,
};
use rand::Rng;

use crate::naive::{
    Array, Random, Vector, complex, factors_of, gaussian, norm, orthogonal_sum, random, unit,
};
use crate::{assert_close, solvers};

const SHAPES: [&[usize]; 8] = [
    &[2, 2, 2],
    &[3, 3, 3],
    &[2, 3, 4],
    &[4, 4, 3],
    &[5, 2, 1, 3],
    &[4, 5, 4],
    &[2, 2, 2, 2],
    &[3, 2, 2, 3],
];

#[derive(Debug, Default)]
struct Counts {
    certificates: usize,
    at_lesser_maxima: usize,
    not_stationary: usize,
    by_squares: usize,
    closed: usize,
}

fn tensor<T: Scalar>(rng: &mut Random) -> Array {
    let shape = SHAPES[rng.random_range(0..SHAPES.len())];
    let noise = Array::gaussian::<T>(rng, shape);
    match rng.random_range(0..4) {
        // Rivals from a tenth apart down to rounding, perhaps under a little noise.
        0 if !shape.contains(&1) => {
            let weights = [1.0, 1.0 - 0.1f64.powi(rng.random_range(1..13))];
            let size = [0.0, 1e-9, 1e-5, 1e-2][rng.random_range(0..4)];
            orthogonal_sum::<T>(rng, shape, &weights).plus(size, &noise)
        }
        // Slices of very different sizes, some small enough to be dropped.
        1 => {
            let decay = 0.1f64.powf(rng.random_range(0.0..4.0));
            let graded =
                Array::from_fn(shape, |i| noise.at(i) * decay.powi(i[0].saturating_sub(1) as i32));
            graded.rotated::<T>(rng)
        }
        _ => noise,
    }
}

/// λ at the factors, by the definition.
fn value(array: &Array, factors: &[Vector]) -> f64 {
    let lengths: f64 = factors.iter().map(|factor| norm(factor)).product();
    array.contract(factors, &[])[0].norm() / lengths
}

fn examine<T: Scalar>(solver: &Solver, seed: u64, counts: &mut Counts) {
    let rng = &mut random(seed);
    let (single, layout) =
        (T::EPSILON > f64::EPSILON, [Layout::C, Layout::Fortran][seed as usize / 4 % 2]);
    let range = if single { 100 } else { 950 };
    let scale = 2f64.powi(if rng.random_bool(0.3) { rng.random_range(-range..range) } else { 0 });
    let stored = tensor::<T>(rng).scaled(scale);
    // The tensor is what was stored, after rounding.
    let array = Array::from_fn(&stored.shape, |i| {
        (stored.at(i).cast::<T>()).cast::<Complex64>() * scale.recip()
    });
    let tensor = stored.stored::<T>(layout);

    let draw = |rng: &mut Random| -> Vec<Vector> {
        array.shape.iter().map(|&len| unit(&gaussian::<T>(rng, len))).collect()
    };
    let mut ends: Vec<Vec<Vector>> = Vec::new();
    for _ in 0..8 {
        let end = solver.clone().start_from(&draw(rng)).solve(&tensor).unwrap();
        ends.push(end.factors.iter().map(|factor| complex(factor)).collect());
    }
    ends.push(solver.solve(&tensor).unwrap().factors.iter().map(|u| complex(u)).collect());
    ends.sort_by(|a, b| value(&array, a).total_cmp(&value(&array, b)));
    let (top, best) = (&ends[8], value(&array, &ends[8]));
    let tolerance = if single { 2e-6 } else { 1.001e-9 };

    // The closest rival if there is one; and a point from far off the best to very near it.
    let rival = ends.iter().rfind(|end| value(&array, end) < best * (1.0 - tolerance));
    let distance = 0.1f64.powf(rng.random_range(-1.0..5.0));
    let nudge =
        |(u, d): (&Vector, Vector)| u.iter().zip(d).map(|(u, d)| u + d * distance).collect();
    let astray: Vec<Vector> = top.iter().zip(draw(rng)).map(nudge).collect();
    counts.at_lesser_maxima += usize::from(rival.is_some());
    counts.not_stationary += 1;
    for point in [rival.unwrap_or(top), &astray] {
        let factors: Vec<Vec<T::Wide>> =
            point.iter().map(|u| u.iter().map(|z| z.cast()).collect()).collect();
        let certificate = solver.prove(&tensor, &factors).unwrap();
        let case = (seed, T::NAME, best * scale, &certificate);
        assert!(certificate.upper_bound / scale >= best * (1.0 - 8.0 * f64::EPSILON), "{case:?}");
        assert!(
            !certificate.optimal || value(&array, point) >= best * (1.0 - tolerance),
            "{case:?}"
        );
        counts.certificates += 1;
        counts.by_squares += usize::from(certificate.bound == BoundKind::SumOfSquares);
        counts.closed += usize::from(certificate.proof == Some(ProofStatus::Closed));
    }
}

fn campaign(tensors: u64) {
    let solvers: Vec<_> = solvers().map(|solver| solver.threads(1).proof_budget(0.001)).collect();
    let mut counts = Counts::default();
    for seed in 0..tensors {
        let solver = &solvers[seed as usize / 8 % solvers.len()];
        let examine = [examine::<f64>, examine::<f32>, examine::<Complex64>, examine::<Complex32>];
        examine[seed as usize % 4](solver, seed, &mut counts);
    }
    println!("{tensors} tensors: {counts:?}");
    // Loose bounds would pass for nothing.
    assert!(counts.closed * 10 >= counts.certificates * 9, "{counts:?}");
    assert!(counts.by_squares * 2 >= counts.certificates, "{counts:?}");
    assert!(counts.at_lesser_maxima * 4 >= counts.not_stationary, "{counts:?}");
}

/// What a large term leaves carries that term's rounding, and so does its norm.
#[test]
fn bounds_hold_for_a_small_second_term() {
    fn test<T: Scalar>(weight: f64, provable: bool) {
        let solver = hoscf::solver().threads(1).tolerance(64.0 * T::EPSILON).proof_budget(0.001);
        for seed in 0..12 {
            let exact = orthogonal_sum::<T>(&mut random(seed), &[4, 5, 3], &[1.0, weight]);
            let array =
                Array::from_fn(&exact.shape, |i| exact.at(i).cast::<T>().cast::<Complex64>());
            let (fit, certificates) =
                solver.greedy_proved(&array.stored::<T>(Layout::C), 2).unwrap();
            let (first, second) = (&fit.terms[0], &certificates[1]);
            let rest = array.plus(-first.value, &Array::outer(&factors_of(first)));
            let reached = value(&rest, &factors_of(&fit.terms[1]));
            assert!(second.upper_bound >= reached, "{seed} {weight} {reached} {second:?}");
            assert_eq!(second.optimal, provable, "{seed} {weight} {second:?}");
            assert_close(second.value, fit.terms[1].value, 1e-15, seed);
        }
    }
    test::<f32>(0.3, true);
    test::<Complex32>(0.3, true);
    test::<f64>(1e-3, true);
    test::<f64>(1e-9, false);
    test::<Complex64>(1e-9, false);
}

/// A pass is rounded relative to the whole tensor, which here is 2,500 times the second term.
#[test]
fn a_later_term_in_single_precision_has_the_value_of_the_rest() {
    let (solver, mut proved) = (hoscf::solver().threads(1).proof_budget(0.001), 0);
    for seed in 0..12 {
        let noise = Array::gaussian::<f32>(&mut random(seed), &[6; 3]);
        let array = Array::from_fn(&[6; 3], |i| f64::from(1000.0 + noise.at(i).re as f32));
        let (fit, certificates) = solver.greedy_proved(&array.stored::<f32>(Layout::C), 2).unwrap();
        let rest = array.plus(-fit.terms[0].value, &Array::outer(&factors_of(&fit.terms[0])));
        let norm = solver.solve(&rest.real()).unwrap().value;
        assert!(certificates[1].upper_bound >= norm);
        if certificates[1].optimal {
            assert_close(fit.terms[1].value, norm, 1.1e-6, seed);
            proved += 1;
        }
    }
    assert!(proved >= 6, "{proved}");
}

/// Like terms round alike, so a pass over them can raise λ by more than the tolerance.
#[test]
fn single_precision_flatters_no_point() {
    for entry in [0.1f32, 0.4, 0.7] {
        let tensor = Tensor::new(vec![entry; 80 * 2048], &[2, 40, 2048], Layout::C).unwrap();
        let norm = f64::from(entry) * (80.0 * 2048f64).sqrt();
        // The tilted point falls short by 2e-6.
        for (tilt, solver) in solvers().flat_map(|s| [(0.0, s.clone()), (2e-3, s)]) {
            let factors = [vec![1.0 + tilt, 1.0 - tilt], vec![1.0; 40], vec![1.0; 2048]];
            let certificate = solver.certify(&tensor, &factors).unwrap();
            assert!(certificate.upper_bound >= norm, "{entry} {certificate:?}");
            assert_eq!(certificate.optimal, tilt == 0.0, "{entry} {certificate:?}");
            assert_eq!(certificate.optimal, certificate.gap() <= 1e-6);
        }
    }
}

/// A block of equal entries dominates one entry beside it, and its λ is a very long sum.
#[test]
fn bounds_hold_where_sums_are_long() {
    const LONG: usize = 400_000;
    let shape = [3, 3, LONG + 1];
    let index = |of: fn(usize) -> usize, last| Vec::from_iter((0..4 * LONG).map(of).chain([last]));
    let indices =
        [index(|e| e / LONG / 2, 2), index(|e| e / LONG % 2, 2), index(|e| e % LONG, LONG)];
    let factors = shape.map(|len| Vec::from_iter((1..=len).map(|i| f64::from(i < len))));
    for entry in [0.3, 0.9] {
        let (mut values, mut entries) = (vec![entry; 4 * LONG], vec![0.0; 9 * (LONG + 1)]);
        values.push(10.0);
        for (e, &value) in values.iter().enumerate() {
            entries[(indices[0][e] * 3 + indices[1][e]) * shape[2] + indices[2][e]] = value;
        }
        let (solver, norm) = (hoscf::solver().threads(1), entry * (4.0 * LONG as f64).sqrt());
        for certificate in [
            solver.certify(&SparseTensor::new(&shape, &indices, &values).unwrap(), &factors),
            solver.certify(&Tensor::new(entries, &shape, Layout::C).unwrap(), &factors),
        ] {
            let certificate = certificate.unwrap();
            assert!(certificate.optimal && certificate.upper_bound >= norm, "{certificate:?}");
        }
    }
}

#[test]
fn a_subnormal_bound_is_rounded_up() {
    let least = f64::from_bits(1);
    let tensor = Tensor::new(vec![least; 2], &[2, 1], Layout::C).unwrap();
    let certificate = hoscf::solver().certify(&tensor, &[vec![1.0; 2], vec![1.0]]).unwrap();
    assert_eq!(certificate.upper_bound, 2.0 * least);
}

#[test]
fn bounds_hold_on_a_sample() {
    campaign(160);
}

#[test]
#[ignore = "takes a minute"]
fn bounds_hold_on_ten_thousand_tensors() {
    campaign(10_000);
}
