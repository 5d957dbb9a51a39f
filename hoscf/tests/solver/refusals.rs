//! Bad input gets a typed error that names the cause.

use hoscf::{Algorithm, BackendName, Complex64, Error, Layout, ShapeError, Solver, Tensor, solver};

use crate::naive::Array;

fn refusal(solver: Solver) -> Error {
    solver.solve(&Array::from_fn(&[2, 3], |_| 1.0).real()).unwrap_err()
}

#[test]
fn entries_that_are_not_finite_are_counted_and_the_first_is_placed() {
    let spoiled = |index: &[usize]| match index {
        [70, 20, 3] => f64::NAN,
        [80, 50, 9] | [99, 99, 99] => f64::NEG_INFINITY,
        _ => 1.0,
    };
    let array = Array::from_fn(&[100; 3], spoiled);
    for layout in [Layout::C, Layout::Fortran] {
        let error = solver().threads(3).solve(&array.stored::<f32>(layout)).unwrap_err();
        let Error::NotFinite { nans: 1, infinities: 2, first, .. } = &error else {
            panic!("{error}")
        };
        assert_eq!(first, &[70, 20, 3]);
    }
    let imaginary = Array::from_fn(&[2], |i| Complex64::new(0.0, [0.0, f64::NAN][i[0]]));
    let error = solver().solve(&imaginary.stored::<Complex64>(Layout::C)).unwrap_err();
    assert!(error.to_string().contains("1 NaN entry"), "{error}");
}

#[test]
fn shapes_that_are_no_tensor() {
    let refuse = |shape: &[usize]| Tensor::new(vec![1.0], shape, Layout::C).unwrap_err();
    assert_eq!(refuse(&[]), ShapeError::NoModes);
    assert_eq!(refuse(&[1, 0]), ShapeError::EmptyMode(1));
    assert_eq!(refuse(&[1; 65]), ShapeError::TooManyModes(65));
    assert_eq!(refuse(&[2, 2]), ShapeError::Length { expected: 4, found: 1 });
    assert!(matches!(refuse(&[usize::MAX, 2]), ShapeError::TooLarge(_)));
}

#[test]
fn starts_that_do_not_fit() {
    let from = |factors: &[&[f64]]| refusal(solver().start_from(factors));
    assert!(matches!(from(&[&[1.0; 3], &[1.0; 2]]), Error::StartShape { .. }));
    assert!(matches!(from(&[&[1.0; 2]]), Error::StartShape { .. }));
    assert!(matches!(from(&[&[1.0; 2], &[0.0; 3]]), Error::StartFactor { mode: 1, .. }));
    assert!(matches!(from(&[&[f64::NAN; 2], &[1.0; 3]]), Error::StartFactor { mode: 0, .. }));
    let complex = [vec![Complex64::I; 2], vec![Complex64::ONE; 3]];
    assert_eq!(refusal(solver().start_from(&complex)), Error::ComplexStart);
}

#[test]
fn settings_out_of_range() {
    for (solver, word) in [
        (solver().threads(0), "threads"),
        (solver().starts(0), "starts"),
        (solver().tolerance(-1.0), "tolerance"),
        (solver().tolerance(f64::NAN), "tolerance"),
        (solver().memory_limit(16), "memory"),
    ] {
        assert!(refusal(solver).to_string().contains(word), "{word}");
    }
    assert!("als".parse::<Algorithm>().unwrap_err().to_string().contains("hopm"));
}

#[test]
fn grqi_says_that_it_is_real_only() {
    let tensor = Array::from_fn(&[2; 3], |_| 1.0).stored::<Complex64>(Layout::C);
    let refused = solver().algorithm(Algorithm::Grqi).solve(&tensor);
    assert_eq!(refused, Err(Error::RealOnly(Algorithm::Grqi)));
}

#[test]
fn a_norm_beyond_double_precision() {
    assert_eq!(solver().solve(&Array::from_fn(&[2; 3], |_| f64::MAX).real()), Err(Error::Overflow));
}

#[test]
fn a_back_end_that_is_left_out_names_its_feature() {
    for backend in BackendName::ALL {
        match backend.solver() {
            Ok(solver) => assert_eq!(solver.backend().name(), backend.name()),
            Err(error) => assert!(error.to_string().contains(&format!("feature `{backend}`"))),
        }
    }
}
