//! Several terms fitted together, against planted terms and the definition of a stationary point.

use std::ops::ControlFlow;
use std::sync::{Barrier, Mutex};

use hoscf::{
    Complex64, Error, Evidence, Fit, Layout, NarrowTensor, Scalar, Shard, SparseTensor, Stage,
    Status, Wide,
};
use rand::Rng;

use crate::naive::{Array, Vector, complex, gaussian, norm, orthogonal_sum, random, unit};
use crate::shards::Rank;
use crate::stored::samples::{Cp, Listed, Sample, Train, Tucker, sum_of};
use crate::{assert_close, solvers};

type Terms = Vec<Vec<Vector>>;

/// Terms that lean on one another, so that greedy ones would differ from them.
fn planted<T: Scalar>(seed: u64, shape: &[usize], rank: usize) -> Terms {
    let rng = &mut random(seed);
    let common: Vec<_> = shape.iter().map(|&length| gaussian::<T>(rng, length)).collect();
    let mut leaning = |common: &Vector| -> Vector {
        gaussian::<T>(rng, common.len()).iter().zip(common).map(|(own, c)| own + 0.7 * c).collect()
    };
    (0..rank).map(|_| common.iter().map(&mut leaning).collect()).collect()
}

fn noisy(array: &Array, share: f64) -> Array {
    let noise = Array::gaussian::<f64>(&mut random(5), &array.shape);
    array.plus(share * norm(&array.entries) / norm(&noise.entries), &noise)
}

/// With about this share of the entries NaN.
fn holed(array: &Array, share: f64) -> Array {
    let (rng, mut array) = (&mut random(6), array.clone());
    array.entries.iter_mut().filter(|_| rng.random_bool(share)).for_each(|z| z.re = f64::NAN);
    array
}

fn terms_of<W: Wide>(fit: &Fit<W>) -> Terms {
    fit.terms().map(|term| term.into_iter().map(complex).collect()).collect()
}

#[track_caller]
fn assert_recovers<W: Wide>(fit: &Fit<W>, terms: &Terms, least: f64) {
    let cosine = |(x, y): (&Vector, &Vector)| {
        x.iter().zip(unit(y)).map(|(x, y)| x.conj() * y).sum::<Complex64>().norm()
    };
    assert!(fit.converged() && fit.weights.len() == terms.len(), "{fit:?}");
    for term in terms {
        let congruence = |found: Vec<Vector>| found.iter().zip(term).map(cosine).product();
        let closest = terms_of(fit).into_iter().map(congruence).fold(0.0, f64::max);
        assert!(closest >= least, "a term is matched at only {closest}");
    }
}

/// Recomputes the error and the gradient from the factors.
#[track_caller]
fn assert_stationary<W: Wide>(array: &Array, fit: &Fit<W>, nonnegative: bool) {
    let (terms, known) = (terms_of(fit), |z: Complex64| if z.is_nan() { 0.0.into() } else { z });
    let less = |rest: Array, (term, &w): (&Vec<Vector>, &f64)| rest.plus(-w, &Array::outer(term));
    let rest = terms.iter().zip(&fit.weights).fold(array.clone(), less);
    let rest = Array::from_fn(&rest.shape, |index| known(rest.at(index)));
    let size = norm(&Vec::from_iter(array.entries.iter().copied().map(known)));
    let density = array.entries.iter().filter(|z| !z.is_nan()).count() as f64;
    let pull = fit.ridge * density / array.entries.len() as f64;
    assert!(fit.converged() && fit.weights.is_sorted_by(|a, b| a >= b), "{fit:?}");
    assert!((norm(&rest.entries) / size - fit.relative_error).abs() < 1e-9, "{fit:?}");
    for mode in 0..array.shape.len() {
        let mut descent = Vec::new();
        for (term, weight) in terms.iter().zip(&fit.weights) {
            for (sum, entry) in rest.contract(term, &[mode]).into_iter().zip(&term[mode]) {
                assert!(!nonnegative || entry.re >= 0.0);
                let is_held = nonnegative && entry.re == 0.0 && sum.re < 0.0;
                descent.extend((!is_held).then_some(sum - pull * weight * entry));
            }
        }
        assert!(norm(&descent) <= 1.01e-6 * size, "mode {mode}: {}", norm(&descent) / size);
    }
}

#[test]
fn a_dense_tensor_gives_its_terms_in_few_passes_on_every_back_end() {
    let terms = planted::<f64>(1, &[31, 40, 33], 3);
    let array = noisy(&sum_of(&terms), 0.02);
    for (solver, layout) in solvers().zip([Layout::C, Layout::Fortran].into_iter().cycle()) {
        let fit = solver.fit(&array.stored::<f64>(layout), 3).unwrap();
        assert_recovers(&fit, &terms, 0.999);
        assert_stationary(&array, &fit, false);
        assert!(
            fit.passes <= 20 && fit.ridge == 0.0 && fit.evidence == Evidence::Strong,
            "{fit:?}"
        );
    }
}

#[test]
fn every_kind_of_tensor_gives_its_terms() {
    fn of<S: Sample>(shape: &[usize]) {
        let terms = planted::<S::Scalar>(2, shape, 3);
        let fit = hoscf::solver().fit(&S::of_terms(&terms).operand(), 3).unwrap();
        assert_recovers(&fit, &terms, 0.9999);
    }
    of::<Listed<f64>>(&[6, 7, 5]);
    of::<Listed<Complex64>>(&[6, 7, 5]);
    of::<Cp<f64>>(&[30, 20, 10, 9]);
    of::<Tucker<Complex64>>(&[30, 20, 10]);
    of::<Train<Complex64>>(&[5, 6, 4, 5]);

    let terms = planted::<Complex64>(3, &[40, 38, 30], 3);
    let array = noisy(&sum_of(&terms), 0.02);
    let fit = hoscf::solver().fit(&array.stored::<Complex64>(Layout::Fortran), 3).unwrap();
    assert_recovers(&fit, &terms, 0.999);
    assert_stationary(&array, &fit, false);

    let (shape, terms) = ([9, 14, 12], planted::<f64>(4, &[9, 14, 12], 2));
    let array = sum_of(&terms);
    assert_recovers(
        &hoscf::solver().fit(&array.stored::<f32>(Layout::C), 2).unwrap(),
        &terms,
        0.999,
    );
    let rounded: Vec<_> = array.entries.iter().map(|z| (100.0 * z.re).round() as i16).collect();
    let narrow = NarrowTensor::from_i16(&rounded, &shape, Layout::C).unwrap();
    assert_recovers(&hoscf::solver().fit(&narrow, 2).unwrap(), &terms, 0.999);
}

#[test]
fn a_tensor_is_fitted_without_room_for_a_core() {
    let terms = planted::<f64>(5, &[3; 8], 3);
    let array = noisy(&sum_of(&terms), 0.001);
    let fit = hoscf::solver().memory_limit(600_000).threads(1).fit(&array.real(), 3).unwrap();
    assert_stationary(&array, &fit, false);
}

#[test]
fn shards_of_any_size_give_the_fit_of_one_process() {
    let array = noisy(&sum_of(&planted::<f64>(6, &[13, 35, 34], 2)), 0.1);
    let (tensor, edges) = (array.real(), [0, 1000, 1000, 9001, array.entries.len()]);
    let (posted, barrier) = (&Mutex::new(vec![Vec::new(); 4]), &Barrier::new(4));
    let run = |number: usize| {
        let mine = &tensor.runs()[0][edges[number]..edges[number + 1]];
        let (shard, rank) =
            (Shard::new(mine, &array.shape, Layout::C), Rank { number, posted, barrier });
        hoscf::solver().fit_sharded(&shard, &rank, 2).unwrap()
    };
    let shared = std::thread::scope(|scope| {
        (1..4).for_each(|number| _ = scope.spawn(move || assert!(run(number).is_none())));
        run(0).unwrap()
    });
    assert_stationary(&array, &shared, false);
    let alone = hoscf::solver().fit(&tensor, 2).unwrap();
    assert_close(shared.relative_error, alone.relative_error, 1e-9, "error");
}

#[test]
fn unknown_entries_are_left_out_however_they_are_stored() {
    let (solver, terms) = (hoscf::solver().missing(true), planted::<Complex64>(7, &[9, 8, 7], 2));
    let array = holed(&noisy(&sum_of(&terms), 0.01), 0.4);
    let listed = Listed::<Complex64>::of(&array);
    let is_known = |&entry: &usize| !listed.values[entry].is_nan();
    let known = || (0..listed.values.len()).filter(is_known);
    let indices =
        Vec::from_iter(listed.indices.iter().map(|i| Vec::from_iter(known().map(|e| i[e]))));
    let values = Vec::from_iter(known().map(|entry| listed.values[entry]));
    let only_known = SparseTensor::new(&array.shape, &indices, &values).unwrap();
    for fit in [
        solver.fit(&array.stored::<Complex64>(Layout::Fortran), 2),
        solver.fit(&listed.tensor(), 2),
        solver.clone().absent(true).fit(&only_known, 2),
    ] {
        assert_recovers(fit.as_ref().unwrap(), &terms, 0.999);
        assert_stationary(&array, &fit.unwrap(), false);
    }
}

#[test]
fn factors_keep_their_sign_if_asked() {
    let mut terms = planted::<f64>(8, &[12, 10, 9], 3);
    terms.iter_mut().flatten().flatten().for_each(|z| *z = (z.re + 0.5).max(0.0).into());
    let array = noisy(&sum_of(&terms), 0.02);
    for (array, missing) in [(holed(&array, 0.2), true), (array, false)] {
        let fit = hoscf::solver().nonnegative(true).missing(missing).fit(&array.real(), 3).unwrap();
        assert_recovers(&fit, &terms, 0.99);
        assert_stationary(&array, &fit, true);
    }
    let negative = Array::from_fn(&[3, 4, 5], |_| -1.0);
    let nothing = hoscf::solver().nonnegative(true).fit(&negative.real(), 2).unwrap();
    assert_eq!((&nothing.weights[..], nothing.relative_error), (&[0.0][..], 1.0));
}

#[test]
fn a_matrix_gets_its_singular_values_even_with_gaps() {
    let array = orthogonal_sum::<Complex64>(&mut random(9), &[14, 12], &[3.0, 2.0, 1.0]);
    for (array, missing) in [(holed(&array, 0.2), true), (array, false)] {
        let fit =
            hoscf::solver().missing(missing).fit(&array.stored::<Complex64>(Layout::C), 3).unwrap();
        (0..3).for_each(|term| assert_close(fit.weights[term], 3.0 - term as f64, 1e-6, missing));
    }
}

#[test]
fn terms_that_would_cancel_get_the_least_ridge_that_tames_them() {
    // The W state is a limit of tensors of rank two, and has rank three.
    let w = Array::from_fn(&[2; 3], |index| f64::from(u8::from(index.iter().sum::<usize>() == 1)));
    let tamed = hoscf::solver().fit(&w.real(), 2).unwrap();
    assert_stationary(&w, &tamed, false);
    assert!(tamed.degenerate && tamed.ridge == 1e-4 && tamed.cancellation <= 3.0, "{tamed:?}");
    let free = hoscf::solver().ridge(0.0).fit(&w.real(), 2).unwrap();
    assert!(
        free.degenerate && free.cancellation > 3.0 && free.relative_error < tamed.relative_error
    );

    let again = hoscf::solver().start_terms_from(tamed.terms()).fit(&w.real(), 2).unwrap();
    assert_eq!((again.ridge, again.iterations, again.starts), (1e-4, 0, 1));
}

#[test]
fn a_term_a_thousand_times_weaker_than_the_others_is_found() {
    let mut terms = planted::<f64>(13, &[20, 18, 15], 3);
    terms[2][0].iter_mut().for_each(|entry| *entry *= 1e-3);
    let fit = hoscf::solver().fit(&noisy(&sum_of(&terms), 1e-4).real(), 3).unwrap();
    assert_recovers(&fit, &terms, 0.99);
}

#[test]
fn needless_terms_are_dropped() {
    let terms = planted::<f64>(10, &[8, 7, 6], 2);
    let fit = hoscf::solver().fit(&sum_of(&terms).real(), 5).unwrap();
    assert_recovers(&fit, &terms, 0.999_999);
    assert_eq!(fit.evidence, Evidence::Proved);
    let zero = hoscf::solver().fit(&Array::from_fn(&[3, 4, 5], |_| 0.0).real(), 3).unwrap();
    assert_eq!((&zero.weights[..], zero.relative_error, zero.converged()), (&[0.0][..], 0.0, true));
}

#[test]
fn the_bound_is_met_by_orthogonal_terms() {
    let array = orthogonal_sum::<Complex64>(&mut random(11), &[5, 6, 4], &[4.0, 2.0, 2.0, 1.0]);
    let least = hoscf::solver().least_error(&array.stored::<Complex64>(Layout::C), 3).unwrap();
    assert!((0.2 - 1e-9..=0.2).contains(&least), "{least}");
}

#[test]
fn a_cancelled_fit_gives_its_terms_so_far() {
    let array = Array::gaussian::<f64>(&mut random(12), &[9, 8, 7]);
    let solver = hoscf::solver().observer(|seen| match (seen.stage, seen.iteration) {
        (Stage::Fitting, 3) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    let fit = solver.fit(&array.real(), 3).unwrap();
    assert!(fit.status == Status::Cancelled && fit.relative_error < 1.0, "{fit:?}");
}

#[test]
fn bad_settings_are_refused() {
    let (solver, tensor) = (hoscf::solver(), Array::from_fn(&[30, 40, 50], |_| 1.0).real());
    let ridge = |ridge: f64| solver.clone().ridge(ridge).fit(&tensor, 2);
    for refused in [solver.fit(&tensor, 0), solver.fit(&tensor, 1001), ridge(-1.0), ridge(f64::NAN)]
    {
        assert!(matches!(refused, Err(Error::Setting { .. })), "{refused:?}");
    }
    let refused = solver.memory_limit(50_000_000).fit(&tensor, 600);
    assert!(matches!(refused, Err(Error::Memory { .. })), "{refused:?}");
}
