//! What rounding may have done between the user's numbers and the figures that a bound starts from.
//!
//! There are three tensors. The *user's* is the one given, less the earlier greedy terms as they
//! are returned. The *source's* is what the source stands for in exact arithmetic, less those terms
//! as it holds them. [`opening_error`] bounds their distance. What the source *computes* is further
//! off by [`pass_error`] or [`entry_error`]. Every argument bounds the source's tensor, and
//! [`Measures::widened`] alone carries a bound over to the user's.

use hoscf_traits::{Complex64, Wide};

use crate::methods::{Context, Point, Problem};
use crate::numeric::rounding::gamma;

/// An allowance of this share of λ swamps it: fewer than three of its digits are certain.
const SWAMPING: f64 = 1e-3;

/// Whether a bound is as close to λ as λ's own error, which is the square of the residual or else
/// the rounding of a pass.
pub fn meets(context: &Context<'_>, value: f64, bound: f64) -> bool {
    bound <= value * (1.0 + 0.1 * context.default_tolerance())
}

pub fn swamps(allowance: f64, value: f64) -> bool {
    allowance > SWAMPING * value
}

/// At least the sum of the norms of all that is added up to give a tensor of this norm: the whole
/// tensor, and the earlier terms. `removed` is at least each of their weights, and at least what
/// cancels among a factored tensor's own terms.
fn gross(context: &Context<'_>, norm: f64) -> f64 {
    norm + (2 * context.place.term + 1) as f64 * context.removed
}

/// Bounds the Frobenius distance from the user's tensor to the source's. An earlier term returns to
/// the user's bases with no larger an error than the tensor left them with.
pub fn opening_error(context: &Context<'_>) -> f64 {
    (1 + context.place.term) as f64 * context.size.rounding.opening
}

/// Bounds the error of λ, and of each mode's gradient, in a pass.
pub fn pass_error(context: &Context<'_>) -> f64 {
    let (rounding, subtracting) = (context.size.rounding, gamma::<Complex64>(context.place.term));
    (rounding.double + rounding.single + subtracting) * gross(context, context.size.norm)
}

/// Bounds the Frobenius norm of the error in entries that are formed one by one, with a term of
/// weight `norm` taken out besides the earlier ones. Stored entries are exact.
pub fn entry_error<W: Wide>(context: &Context<'_>, norm: f64) -> f64 {
    2.0 * gamma::<W>(2 * context.modes.order() + context.place.term) * gross(context, norm)
}

/// What is certain of the source's tensor, and of its λ at one point.
#[derive(Clone, Copy)]
pub struct Measures {
    /// The best figure for λ, which lies between `least` and `most`.
    pub value: f64,
    pub least: f64,
    pub most: f64,
    /// At least the Frobenius norm.
    pub norm: f64,
}

impl Measures {
    /// From λ as a pass gave it, and the context's norm.
    ///
    /// After the first term that norm is ‖A‖² less the square of each weight w. The true figure is
    /// 2w(w − λ) more for each, and has the error of ‖A‖² too.
    pub fn of_pass(context: &Context<'_>, value: f64) -> Self {
        let (size, terms, error) = (context.size, context.place.term as f64, pass_error(context));
        let whole = size.norm + terms * context.removed;
        let slack = whole * size.rounding.norm + size.rounding.opening;
        let doubt = slack * (2.0 * whole + slack) + 2.0 * terms * context.removed * error;
        let norm = (size.norm.powi(2) + doubt).sqrt();
        Self { value, least: (value - error).max(0.0), most: value + error, norm }
    }

    /// From the entries, in up to one more pass. The context must hold the [`measured_norm`], and
    /// the point must be measured.
    ///
    /// For T the point's term, ‖A‖² − ‖A − T‖² is λ² less the square of the error in T's weight. Both
    /// norms are found in double precision or better, and the factors need not be exactly unit.
    pub fn of_entries<W: Wide>(problem: &mut Problem<W>, point: &Point<W>) -> Self {
        let (context, norm) = (problem.context, problem.context.size.norm);
        let (doubt, error) = (squares_error::<W>(&context, norm), pass_error(&context));
        let Some(entries) = problem.source.entries() else {
            return Self::of_pass(&context, point.value());
        };
        let rough =
            Self { norm: (norm * norm + doubt).sqrt(), ..Self::of_pass(&context, point.value()) };
        let is_sharp_enough = meets(&context, rough.value, rough.value + 10.0 * error);
        if is_sharp_enough || 2.0 * doubt >= error * rough.value {
            return rough;
        }
        let mut term = point.factors.clone();
        term[context.modes.part(0)].iter_mut().for_each(|entry| *entry *= point.overlap);
        let rest = entries.distance_squared(&term);
        let (squared, doubt) =
            (norm * norm - rest, doubt + squares_error::<W>(&context, rest.sqrt()));
        let root = |squared: f64| squared.max(0.0).sqrt().max(rough.least).min(rough.most);
        let [least, value, most] = [squared - doubt, squared, squared + doubt + error * error];
        Self { value: root(value), least: root(least), most: root(most), ..rough }
    }

    /// What must be added to a bound on the source's tensor. Once it is, the bound holds for the
    /// user's, and its distance from `value` is also the most that the point can fall short by.
    pub fn allowance(&self, context: &Context<'_>) -> f64 {
        self.value - self.least + 2.0 * opening_error(context)
    }

    pub fn widened(&self, context: &Context<'_>, bound: f64) -> f64 {
        bound.max(self.value) + self.allowance(context)
    }

    /// Whether this bound on the source's tensor proves the point to be a best one of the user's.
    pub fn are_proved_by(&self, context: &Context<'_>, bound: f64) -> bool {
        meets(context, self.value, self.widened(context, bound))
    }
}

/// The Frobenius norm, from the entries. The context's own is that only for the first term.
pub fn measured_norm<W: Wide>(problem: &mut Problem<W>) -> f64 {
    match problem.source.entries().filter(|_| problem.context.place.term > 0) {
        Some(entries) => entries.distance_squared(&[]).sqrt(),
        None => problem.context.size.norm,
    }
}

/// Bounds the error in the square of a `distance`. A dense source adds up the squares of entries
/// that it forms. The others let whole squares cancel in twice the precision, where the square of a
/// pass's error covers them.
fn squares_error<W: Wide>(context: &Context<'_>, distance: f64) -> f64 {
    let (rounding, norm) = (context.size.rounding, context.size.norm);
    let slack = distance * rounding.norm + entry_error::<W>(context, norm) + rounding.opening;
    slack * (2.0 * distance + slack) + (rounding.double * gross(context, norm)).powi(2)
}
