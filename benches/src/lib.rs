//! What the Rust benchmarks share.

#![forbid(unsafe_code)]

use hoscf::{Layout, Scalar, Tensor};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

/// A tensor of independent standard normal entries, the same at every call.
///
/// # Panics
/// If `shape` is not a tensor's.
pub fn gaussian<T: Scalar>(shape: &[usize]) -> Tensor<'static, T> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(0);
    let mut draw = || random.sample(StandardNormal);
    let entries: Vec<T> =
        (0..shape.iter().product()).map(|_| T::from_parts(draw(), draw())).collect();
    Tensor::new(entries, shape, Layout::C).expect("a valid shape")
}

/// A shape as `16^6` or `4x5x6`, which is also fit for a file name.
pub fn label(shape: &[usize]) -> String {
    if shape.iter().all(|&length| length == shape[0]) {
        return format!("{}^{}", shape[0], shape.len());
    }
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
}
