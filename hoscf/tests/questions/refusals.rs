//! Combinations that would not be true of the problem asked.

use std::ops::ControlFlow;

use hoscf::{Algorithm, Complex64, Error, Init, Layout, Status, Which};

use crate::missing::holed;
use crate::naive::{Array, orthonormal, random};
use crate::powers;

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T, Error>, name: &str) {
    assert!(
        matches!(result, Err(Error::NotOffered { option, .. }) if option == name),
        "{result:?}"
    );
}

#[test]
fn they_are_refused_by_name() {
    let array = Array::from_fn(&[2; 3], |_| 1.0);
    let (real, complex) = (array.real(), array.stored::<Complex64>(Layout::C));
    let (plain, factors) = (hoscf::solver, [[1.0, 1.0]; 3]);
    for (name, solver) in
        [("missing", plain().missing(true)), ("nonnegative", plain().nonnegative(true))]
    {
        refused(solver.certify(&real, &factors), name);
        refused(solver.solve_symmetric(&real), name);
        refused(solver.maxima(&real, 3), name);
        refused(solver.clone().algorithm(Algorithm::Hoscf).solve(&real), name);
        refused(solver.init(Init::Hosvd).solve(&real), name);
    }
    refused(plain().absent(true).solve(&real), "absent");
    refused(plain().nonnegative(true).solve(&complex), "nonnegative");
    refused(plain().which(Which::Largest).solve(&real), "which");
    refused(plain().which(Which::Smallest).certify(&real, &factors), "which");
    refused(plain().which(Which::Largest).solve_symmetric(&complex), "which");
    let in_a_batch = plain().which(Which::Largest).solve_symmetric_batch(&real, 2);
    assert_eq!(in_a_batch.unwrap_err().to_string(), "which is not offered for a batch");
    refused(plain().start_from(&factors).maxima(&real, 3), "maxima");
    refused(plain().algorithm(Algorithm::Hopm).maxima(&real, 3), "maxima");
    assert!(matches!(plain().maxima(&real, 0), Err(Error::Setting { .. })));
}

#[test]
fn every_question_can_be_cut_short() {
    let rng = &mut random(50);
    let array = powers(&[3.0, -2.0, 1.0], &orthonormal::<f64>(rng, 3, 4), 4);
    let (tensor, with_holes) = (array.real(), holed(rng, &array, 0.3).real());
    for (solver, status) in [
        (hoscf::solver().observer(|_| ControlFlow::Break(())), Status::Cancelled),
        (hoscf::solver().max_iterations(0).starts(1), Status::IterationLimit),
    ] {
        let answers = [
            solver.clone().missing(true).solve(&with_holes).unwrap(),
            solver.clone().nonnegative(true).solve(&tensor).unwrap(),
            solver.maxima(&tensor, 3).unwrap().remove(0),
            solver.which(Which::Smallest).solve_symmetric(&tensor).unwrap().rank_one,
        ];
        for answer in answers {
            assert_eq!(answer.status, status);
            assert!(
                answer.value.is_finite() && answer.factors.iter().flatten().all(|x| x.is_finite())
            );
        }
    }
}
