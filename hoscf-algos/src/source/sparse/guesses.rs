//! Starts for a sparse tensor.
//!
//! Its maxima are many and mostly local, so random starts are poor. These look where the weight
//! is: a fibre's norm is itself a value of λ, and the tensor's norm is the largest of its connected
//! components'.

use hoscf_traits::{Scalar, Wide};

use super::regions::{Region, heaviest};
use crate::numeric::vector::set_direction;
use crate::source::Modes;

/// Equal factors come this late, since [`first_start`](crate::source::SuggestsStarts::first_start) has
/// often tried them.
const PLACE_OF_ALL: usize = 6;

/// The first `count` regions to try: a fibre, a slice and a component in turn, the best first.
pub fn schedule(
    modes: &Modes,
    fibres: Vec<Vec<(f64, Region)>>,
    slice_weights: &[f64],
    components: Vec<(f64, Region)>,
    count: usize,
) -> Vec<Region> {
    let slices = modes.parts().enumerate().flat_map(|(mode, part)| {
        let found = heaviest(slice_weights[part].iter().copied().zip(0..), count);
        found.map(move |(weight, index)| (weight, Region::Slice { mode, index }))
    });
    let mut ranked = Vec::new();
    for mut kind in [fibres.concat(), slices.collect(), components] {
        kind.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.extend(kind.into_iter().map(|(_, region)| region).enumerate());
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    let mut regions: Vec<_> = ranked.into_iter().map(|(_, region)| region).collect();
    regions.insert(regions.len().min(PLACE_OF_ALL), Region::All);
    regions.truncate(count);
    regions
}

/// Unit factors along `marginals`. A mode whose values have cancelled gets equal entries.
pub fn normalised<W: Wide>(modes: &Modes, marginals: &[W]) -> Vec<W> {
    let mut factors = vec![W::zero(); marginals.len()];
    for part in modes.parts() {
        if !set_direction(&mut factors[part.clone()], &marginals[part.clone()]) {
            factors[part.clone()].fill((part.len() as f64).sqrt().recip().cast());
        }
    }
    factors
}

pub fn equal_factors<W: Wide>(modes: &Modes) -> Vec<W> {
    normalised(modes, &vec![W::one(); modes.stack_len()])
}
