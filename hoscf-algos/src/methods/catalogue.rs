//! The methods by name, and the memory that each needs.

use hoscf_traits::Wide;

use super::{Method, Newton, Singular, asvd, grqi, hopm, hoscf, matrix};
use crate::numeric::krylov;
use crate::source::Modes;
use crate::types::Algorithm;

/// The method that finishes a start. `Auto`'s starts and warm-up are in `search`.
pub fn method<W: Wide>(algorithm: Algorithm, modes: &Modes) -> Box<dyn Method<W>> {
    match algorithm {
        Algorithm::Auto if modes.is_matrix() => Box::new(Singular::default()),
        Algorithm::Auto | Algorithm::Newton => Box::new(Newton::new(modes, false)),
        Algorithm::Hoscf => Box::new(hoscf::Hoscf),
        Algorithm::Ihoscf => Box::new(hoscf::Ihoscf::default()),
        Algorithm::Hopm => Box::new(hopm::Hopm::default()),
        Algorithm::JacobiHopm => Box::new(hopm::JacobiHopm),
        Algorithm::Asvd => Box::new(asvd::Asvd { jacobi: false }),
        Algorithm::JacobiAsvd => Box::new(asvd::Asvd { jacobi: true }),
        Algorithm::Grqi => Box::new(grqi::Grqi),
    }
}

/// Stacks that a method holds at once: its point, its trial point, and the vectors of a step.
const STACKS: usize = 20;

/// A history of the usual length, and whatever else is too small to count by itself.
const SUNDRIES: u64 = 64 << 10;

pub fn builds_j(algorithm: Algorithm, modes: &Modes) -> bool {
    algorithm != Algorithm::Auto || !modes.is_matrix()
}

/// The stored pair blocks of a method's point, and of its trial point if it has one.
pub fn blocks_bytes<W>(algorithm: Algorithm, modes: &Modes) -> u64 {
    let has_trial = matches!(algorithm, Algorithm::Auto | Algorithm::Newton | Algorithm::Ihoscf);
    let copies = if has_trial { 2 } else { 1 };
    (modes.blocks_len() as u64).saturating_mul(copies * size_of::<W>() as u64)
}

/// All else that one start allocates on its way, under any method.
pub fn vectors_bytes<W>(modes: &Modes, builds_j: bool) -> u64 {
    let length = if builds_j { modes.stack_len() } else { modes.dims()[matrix::sides(modes)[0]] };
    let krylov = krylov::bytes(length.saturating_mul(size_of::<W>() / size_of::<f64>()));
    let stacks = if builds_j { STACKS } else { STACKS / 2 };
    modes.stacks_bytes::<W>(stacks).saturating_add(krylov).saturating_add(SUNDRIES)
}
