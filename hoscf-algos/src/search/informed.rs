//! Starts that come from looking at the tensor.

use hoscf_traits::Wide;

use super::spectral::{self, Depth};
use super::starts::random;
use crate::methods::{Attempt, Context, Problem};
use crate::numeric::vector::set_direction;
use crate::source::Source;
use crate::types::{Error, Init};

/// On a smaller tensor the many random starts find whatever a spectral one would.
const SPECTRAL_ENTRIES: usize = 1 << 12;

/// Whoever asks for so few starts that fewer may be guesses does not want to pay for Gram matrices.
const SPECTRAL_ROOM: usize = 4;

/// A first maximum with less than this share of ‖A‖² may be noise that hides a larger term.
const FAINT: f64 = 1.0 / 16.0;

/// With this share, any larger term stands out in whichever unfolding is looked at.
const PLAIN: f64 = 1.0 / 3.0;

/// The first start of the kind that the settings ask for.
pub fn first_of_its_kind<W: Wide>(problem: &mut Problem<W>) -> Result<Vec<W>, Error> {
    let context = problem.context;
    let mut factors = random(&context, 0);
    if context.settings.init == Init::Hosvd {
        for mode in 0..context.modes.order() {
            let vector = spectral::leading_vector(problem, mode)?;
            set_direction(&mut factors[context.modes.part(mode)], &vector);
        }
    }
    Ok(factors)
}

/// Up to `count` starts for what random ones seldom find: a weak signal in much noise, and a few
/// large entries among many small ones.
pub fn informed_starts<W: Wide>(
    problem: &mut Problem<W>,
    copy: Option<&mut (dyn Source<W> + '_)>,
    first: &Attempt<W>,
    count: usize,
) -> Vec<Vec<W>> {
    let (context, mut stacks) = (problem.context, Vec::new());
    let (dense, listed) = match copy {
        Some(copy) if copy.in_memory().is_some() => (Some(copy), None),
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
