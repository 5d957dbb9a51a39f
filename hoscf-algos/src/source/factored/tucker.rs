//! A Tucker tensor whose factors are multiplied into its core.

use hoscf_traits::{Backend, Wide};

use super::cores::Core;
use super::exponents::{Size, weigh};
use super::products::mode_product;
use crate::numeric::rounding::{PADDING, gamma};

/// Moves the norm of each column of the `factors` into the C-ordered `core`. Returns the exponent
/// that the tensor has been divided by.
pub fn normalise_tucker<W: Wide>(core: &mut [W], factors: &mut [Core<W>]) -> i32 {
    let mut sizes = vec![Size::ONE];
    for norms in factors.iter_mut().map(Core::take_norms) {
        let mut longer = Vec::with_capacity(sizes.len() * norms.len());
        sizes.iter().for_each(|size| longer.extend(norms.iter().map(|&norm| size.times(norm))));
        sizes = longer;
    }
    weigh(core, sizes)
}

/// The entries of a normalised Tucker tensor, and a bound on the Frobenius norm of their error.
/// Each entry of the core is the weight of a rank-one term, as in a CP tensor.
pub fn multiply_out<W: Wide>(
    backend: &dyn Backend,
    mut core: Vec<W>,
    factors: &[Core<W>],
) -> (Vec<W>, f64) {
    let gross: f64 = core.iter().map(|weight| weight.modulus()).sum();
    let (mut inner, mut share) = (core.len(), 0.0);
    for factor in factors {
        inner /= factor.cell_count();
        core = mode_product(backend, &core, inner, &factor.entries, factor.length());
        share += factor.column_error() + gamma::<W>(factor.cell_count());
    }
    (core, PADDING * share.exp_m1() * gross)
}
