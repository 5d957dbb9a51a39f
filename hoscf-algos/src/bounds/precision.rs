//! The figures that a bound starts from: the entries, their norm and λ. A search can do with
//! rougher ones than a certificate can.

use hoscf_traits::Wide;

use super::squares::gamma;
use crate::methods::{Context, Point, Problem};

/// Squares are added in short chains, then in pieces of at least so many entries.
const CHAIN: usize = 512;
const PIECE: usize = 2048;

/// A pass with no more multiply-adds has no sum too long for the allowance in `dominance`.
const SHORT_PASS: usize = 4096;

/// The least share of the norm at which λ is worth finding as a difference of squares.
const LEAST_SHARE: f64 = 1e-3;

/// A bound on the Frobenius norm of the error in a source's entries, if their own norm is `norm`
/// and each took `extra` roundings to form.
///
/// Stored entries are exact. Those of a residual are differences of the tensor's and the earlier
/// terms', none of which is larger than `removed`; it also holds what cancels in a factored tensor.
pub fn entry_error<W: Wide>(context: &Context<'_>, norm: f64, extra: usize) -> f64 {
    let terms = context.place.term;
    let gross = norm + (2 * terms + 1) as f64 * context.removed;
    2.0 * gamma::<W>(2 * context.modes.order() + terms + extra) * gross
}

/// The Frobenius norm, from the entries. The context's own is that only for the first term: later
/// it is ‖A‖² less each λ², and has the errors of all those λ.
pub fn measured_norm<W: Wide>(problem: &mut Problem<W>) -> f64 {
    match problem.source.entries().filter(|_| problem.context.place.term > 0) {
        Some(entries) => entries.distance_squared(&[]).sqrt(),
        None => problem.context.size.norm,
    }
}

/// At least the Frobenius norm, if the context holds the [`measured_norm`].
pub fn frobenius<W: Wide>(problem: &Problem<W>) -> f64 {
    let context = &problem.context;
    if context.size.norm == 0.0 && context.place.term == 0 {
        return 0.0;
    }
    let pieces =
        if problem.source.costs().shares_passes { context.modes.entries() / PIECE } else { 0 };
    context.size.norm * (1.0 + gamma::<f64>(CHAIN + 2 * pieces)) + entry_error::<W>(context, 0.0, 0)
}

/// λ at a measured point, found again where a pass is too rough: in single precision, or with sums
/// so long that like terms add up their roundings. The context must hold the [`measured_norm`].
///
/// For T the point's term, ‖A‖² − ‖A − T‖² is λ² less the square of the error in T's weight. Both
/// norms are found in double precision or better, and the factors need not be exactly unit.
pub fn sharpened<W: Wide>(problem: &mut Problem<W>, point: &Point<W>) -> Option<f64> {
    let (Context { modes, size, place, .. }, source) = (problem.context, &mut *problem.source);
    let (costs, source) = (source.costs(), source.entries()?);
    let is_long = costs.pass > SHORT_PASS;
    let is_rough = match costs.shares_passes {
        true => is_long || size.epsilon > f64::EPSILON,
        // A factored tensor's sums are short, and its first distance is dear.
        false => is_long && (place.term > 0 || source.highest_entry().is_some()),
    };
    (is_rough && point.value() > LEAST_SHARE * size.norm).then(|| {
        let mut term = point.factors.clone();
        term[modes.part(0)].iter_mut().for_each(|entry| *entry *= point.overlap);
        (size.norm.powi(2) - source.distance_squared(&term)).max(0.0).sqrt()
    })
}
