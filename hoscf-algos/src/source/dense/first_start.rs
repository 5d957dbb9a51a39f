//! A start for the price of the scan: half a sweep, from fixed factors.
//!
//! Those are positive, which suits the many tensors that have no negative entry, and a little
//! irregular, so that centred or antisymmetric data does not cancel against them.

use hoscf_traits::Wide;

use super::dimension_tree;
use crate::numeric::Draw;
use crate::numeric::vector::{kronecker, set_direction};
use crate::source::{FactorMatrices, Half, Modes, Resources};

const IRREGULARITY: f64 = 0.25;

/// Sweeps of the half that the product keeps. They cost next to nothing beside a pass.
const ROUNDS: usize = 2;

/// The half that is fitted: the one that a sweep first uses as weights.
pub fn first_product(modes: &Modes) -> Half {
    if modes.is_reversed() { Half::Rows } else { Half::Cols }
}

/// The fixed factors of the other half, fused.
pub fn first_weights<W: Wide>(modes: &Modes) -> Vec<W> {
    let summed = modes.half(first_product(modes).other());
    let (factors, mut fused) = (Vec::from_iter(summed.map(|m| fixed_factor(modes, m))), Vec::new());
    kronecker(factors.iter().map(Vec::as_slice), &mut fused);
    fused
}

/// The start, given the tensor's product with [`first_weights`].
pub fn fit<W: Wide>(resources: Resources<'_>, product: &mut [W]) -> Vec<W> {
    let modes = resources.modes;
    let kept = modes.half(first_product(modes));
    let mut matrices =
        FactorMatrices::single((0..modes.order()).flat_map(|m| fixed_factor(modes, m)).collect());
    for _ in 0..if kept.len() > 1 { ROUNDS } else { 1 } {
        dimension_tree::sweep(
            resources,
            kept.clone(),
            product,
            &mut matrices,
            &mut |mode, gradient, matrices| {
                set_direction(matrices.rows_mut(modes.part(mode)), gradient);
            },
        );
    }
    matrices.stack(0)
}

fn fixed_factor<W: Wide>(modes: &Modes, mode: usize) -> Vec<W> {
    // By the user's numbering, so that both layouts of a tensor get the same factors.
    let number = if modes.is_reversed() { modes.order() - 1 - mode } else { mode };
    let noise: Vec<f64> = Draw::new(0, [usize::MAX, number, 0]).uniform(modes.dims()[mode]);
    let entry = |noise: &f64| 1.0 + IRREGULARITY * noise;
    let length = noise.iter().map(|noise| entry(noise).powi(2)).sum::<f64>().sqrt();
    noise.iter().map(|noise| W::from_parts(entry(noise) / length, 0.0)).collect()
}
