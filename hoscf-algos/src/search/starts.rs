//! Where iterations begin.

use hoscf_traits::{Complex64, Scalar, Wide};

use super::spectral::{self, Depth};
use crate::methods::{Attempt, Context, Problem};
use crate::numeric::vector::set_direction;
use crate::source::{Modes, Source};
use crate::types::{Error, Init};

/// On a smaller tensor the many random starts find whatever a spectral one would.
const SPECTRAL_ENTRIES: usize = 1 << 12;

/// Whoever asks for so few starts that fewer may be guesses does not want to pay for Gram matrices.
const SPECTRAL_ROOM: usize = 4;

/// A first maximum with less than this share of ‖A‖² may be noise that hides a larger term.
const FAINT: f64 = 1.0 / 16.0;

/// With this share, any larger term stands out in whichever unfolding is looked at.
const PLAIN: f64 = 1.0 / 3.0;

/// The unit factors of start number `index`, of the kind that the settings ask for.
pub fn start<W: Wide>(problem: &mut Problem<W>, index: usize) -> Result<Vec<W>, Error> {
    let context = problem.context;
    let mut factors = random(&context, index);
    if index == 0 && context.settings.init == Init::Hosvd {
        for mode in 0..context.modes.order() {
            let vector = spectral::leading_vector(problem, mode)?;
            set_direction(&mut factors[context.modes.part(mode)], &vector);
        }
    }
    Ok(factors)
}

pub fn random<W: Wide>(context: &Context<'_>, index: usize) -> Vec<W> {
    let (settings, modes) = (context.settings, context.modes);
    let mut draw = context.draw_start(index);
    let mut factors = modes.corner();
    // In the user's order, so that both layouts of a tensor get the same starts.
    for part in modes.in_user_order().into_iter().map(|mode| modes.part(mode)) {
        let entries = match settings.init {
            Init::Uniform => draw.uniform(part.len()),
            Init::Gaussian | Init::Hosvd => draw.gaussian(part.len()),
        };
        set_direction(&mut factors[part], &entries);
    }
    factors
}

/// Up to `count` starts for what random ones seldom find: a weak signal in much noise, and a few
/// large entries among many small ones.
pub fn informed<W: Wide>(
    problem: &mut Problem<W>,
    rough: Option<&mut (dyn Source<W> + '_)>,
    first: &Attempt<W>,
    count: usize,
) -> Vec<Vec<W>> {
    let (context, mut stacks) = (problem.context, Vec::new());
    let (dense, listed) = match rough {
        Some(copy) if copy.costs().shares_passes => (Some(copy), None),
        listed => (None, listed),
    };
    if context.modes.entries() > SPECTRAL_ENTRIES && count >= SPECTRAL_ROOM {
        let depth = match (first.value() / context.size.norm).powi(2) {
            _ if listed.is_some() => Depth::Hosvd,
            ..FAINT => Depth::EverySide,
            PLAIN.. => Depth::OneSide,
            _ => Depth::Hosvd,
        };
        // The starts themselves take the other half.
        let context = Context { spare: context.spare / 2, ..context };
        let source: &mut dyn Source<W> = match dense {
            Some(copy) => copy,
            None => problem.source,
        };
        stacks = spectral::starts(&mut Problem { source, context }, depth);
    }
    stacks.truncate(count - count / 2);
    let room = count - stacks.len();
    stacks.extend(listed.map_or_else(|| problem.source.guesses(room), |copy| copy.guesses(room)));
    stacks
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
