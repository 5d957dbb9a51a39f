//! Sparse, factored and implicit tensors. One suite compares each kind with the same tensor made dense.

mod factored;
mod hypergraphs;
mod implicit;
pub mod samples;
mod sparse;
mod suite;

use hoscf::{Complex32, Complex64};
use implicit::Hidden;
use samples::{Cp, Listed, Train, Tucker};

macro_rules! conforms {
    ($name:ident: $sample:ty) => {
        conforms!($name: $sample;
            every_method_takes_the_same_steps, the_hosvd_start_is_the_same,
            the_search_finds_the_same_terms, an_exact_fit_ends_greedy, certificates_agree,
            the_symmetric_answer_is_the_same);
    };
    ($name:ident: $sample:ty; $($check:ident),*) => {
        mod $name {
            use super::*;
            $(#[test]
            fn $check() {
                crate::solvers().for_each(suite::$check::<$sample>);
            })*
        }
    };
}

conforms!(sparse_f64: Listed<f64>);
conforms!(sparse_c64: Listed<Complex64>);
conforms!(sparse_f32: Listed<f32>);
conforms!(sparse_c32: Listed<Complex32>);
conforms!(cp_f64: Cp<f64>);
conforms!(cp_c64: Cp<Complex64>);
conforms!(tucker_f64: Tucker<f64>);
conforms!(tucker_c64: Tucker<Complex64>);
conforms!(train_f32: Train<f32>);
conforms!(train_c64: Train<Complex64>);
// The other two checks are of calls that need the entries.
conforms!(implicit_f64: Hidden<f64>; every_method_takes_the_same_steps,
    the_search_finds_the_same_terms, an_exact_fit_ends_greedy, the_symmetric_answer_is_the_same);
conforms!(implicit_c64: Hidden<Complex64>; every_method_takes_the_same_steps,
    the_search_finds_the_same_terms, an_exact_fit_ends_greedy, the_symmetric_answer_is_the_same);
