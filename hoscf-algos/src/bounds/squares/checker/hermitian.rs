//! Hermitian matrices, and the one test of them that a proof needs.

use hoscf_traits::Wide;

use crate::bounds::eigenvalues;
use crate::bounds::squares::products::{Workers, parts, real_form};

/// Makes a square matrix Hermitian, keeping what is above its diagonal.
pub fn mirror_upper<W: Wide>(a: &mut [W], order: usize) {
    for i in 0..order {
        a[i * order + i] = W::from_parts(a[i * order + i].re(), 0.0);
        for j in 0..i {
            a[i * order + j] = a[j * order + i].conjugate();
        }
    }
}

/// True only if no eigenvalue of the Hermitian `a` exceeds `level`, in exact arithmetic.
pub fn lies_below<W: Wide>(a: &[W], order: usize, level: f64, workers: Workers<'_>) -> bool {
    let (mut real, order) = (real_form(a, order), order * parts::<W>());
    eigenvalues::lies_below(&mut real, order, level, workers.backend, workers.team, &|| true)
}
