//! Deflation without a copy against deflation with one.

use hoscf::{Algorithm, Complex64, Init, Layout, Scalar};

use crate::naive::{Array, factors_of, norm, orthogonal_sum, random};
use crate::{assert_close, solvers};

fn each_term_fits_the_explicit_rest<T: Scalar>(shape: &[usize], solver: hoscf::Solver) {
    let mut rest = Array::gaussian::<T>(&mut random(50), shape);
    let size = norm(&rest.entries);
    let fit = solver.greedy(&rest.stored::<T>(Layout::Fortran), 3).unwrap();
    assert_eq!(fit.terms.len(), 3);
    for term in &fit.terms {
        let factors = factors_of(term);
        assert_close(term.value, rest.contract(&factors, &[])[0].re, 1e-12, &solver);
        assert!((term.residual - rest.residual(&factors)).abs() < 1e-12, "{solver:?}");
        rest = rest.plus(-term.value, &Array::outer(&factors));
        assert_close(term.relative_error, norm(&rest.entries) / size, 1e-12, &solver);
    }
    assert_eq!(fit.passes, fit.terms.iter().map(|term| term.passes).sum::<usize>());
}

#[test]
fn every_method_deflates() {
    for &algorithm in Algorithm::ALL {
        let solver = hoscf::solver().algorithm(algorithm).max_iterations(30);
        each_term_fits_the_explicit_rest::<f64>(&[5, 4, 6, 3], solver.clone());
        each_term_fits_the_explicit_rest::<f64>(&[9, 7], solver.clone());
        if algorithm != Algorithm::Grqi {
            each_term_fits_the_explicit_rest::<Complex64>(&[4, 6, 5], solver.init(Init::Hosvd));
        }
    }
}

#[test]
fn starts_that_share_passes_deflate() {
    each_term_fits_the_explicit_rest::<Complex64>(&[70, 60, 65], hoscf::solver());
}

#[test]
fn orthogonal_terms_come_out_in_order_and_it_stops_at_the_exact_fit() {
    let weights = [5.0, 4.0, 0.5, 1e-4];
    let array = orthogonal_sum::<Complex64>(&mut random(51), &[5, 4, 6], &weights);
    for solver in solvers() {
        let fit = solver.greedy(&array.stored::<Complex64>(Layout::C), 9).unwrap();
        assert!(fit.converged() && fit.relative_error < 1e-7);
        assert_eq!(fit.terms.len(), weights.len());
        for (term, weight) in fit.terms.iter().zip(weights) {
            assert_close(term.value, weight, 1e-7, weight);
        }
    }
}
