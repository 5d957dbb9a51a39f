//! Random starts, and the user's own.

use std::ops::Range;

use hoscf_traits::{Complex64, Scalar, Wide};

use crate::methods::Context;
use crate::numeric::Draw;
use crate::numeric::vector::{moduli, set_direction};
use crate::source::Modes;
use crate::types::{Error, Init};

/// The starts of a round: what is left of the `informed` ones, and then random ones.
pub fn starts_of_round<W: Wide, S>(
    context: &mut Context<'_>,
    indices: Range<usize>,
    informed: &mut Vec<S>,
    start_at: impl FnMut(Vec<W>) -> S,
) -> Vec<S> {
    (context.place.start, context.place.starts) = (indices.start, indices.end);
    let mut starts: Vec<S> = informed.drain(..informed.len().min(indices.len())).collect();
    starts.extend(indices.skip(starts.len()).map(|index| random(context, index)).map(start_at));
    starts
}

/// Random start number `index`, of the kind that the settings ask for.
pub fn random<W: Wide>(context: &Context<'_>, index: usize) -> Vec<W> {
    random_factors(context.modes, context.settings.init, context.draw_start(index))
}

/// A random start for factors that may not be negative. Its entries are cubed, since the sizes of
/// plain draws would all point much the same way.
pub fn made_nonnegative<W: Wide>(modes: &Modes, mut stack: Vec<W>) -> Vec<W> {
    let cubes: Vec<W> = moduli(&stack).into_iter().map(|x| x * x * x).collect();
    modes.split(&cubes, &mut stack);
    stack
}

pub fn random_factors<W: Wide>(modes: &Modes, init: Init, mut draw: Draw) -> Vec<W> {
    let mut factors = modes.corner();
    // In the user's order, so that both layouts of a tensor get the same starts.
    for part in modes.in_user_order().into_iter().map(|mode| modes.part(mode)) {
        let entries = match init {
            Init::Uniform => draw.uniform(part.len()),
            Init::Gaussian | Init::Hosvd => draw.gaussian(part.len()),
        };
        set_direction(&mut factors[part], &entries);
    }
    factors
}

/// The user's factors, checked and normalised.
pub fn stack_of<W: Wide>(modes: &Modes, factors: &[Vec<Complex64>]) -> Result<Vec<W>, Error> {
    let expected: Vec<usize> = modes.visible().iter().map(|&mode| modes.user_len(mode)).collect();
    let found: Vec<usize> = factors.iter().map(Vec::len).collect();
    if found != expected {
        return Err(Error::StartShape { expected, found });
    }
    let mut stack = modes.corner();
    for (number, (factor, mode)) in factors.iter().zip(modes.visible()).enumerate() {
        if !W::COMPLEX && factor.iter().any(|entry| entry.im != 0.0) {
            return Err(Error::ComplexStart);
        }
        let factor: Vec<W> = factor.iter().map(|entry| entry.cast()).collect();
        let mut unit = factor.clone();
        if !set_direction(&mut unit, &factor) {
            return Err(Error::StartFactor { mode: number });
        }
        stack[modes.part(mode)].copy_from_slice(&modes.restrict(mode, &unit));
    }
    Ok(stack)
}
