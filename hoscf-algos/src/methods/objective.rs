//! The value that a search climbs: over all the factors, or over one vector in every mode.

use hoscf_traits::Wide;

use super::{Attempt, Context, Newton, Point, Problem, Shifted};

#[derive(Clone, Copy)]
pub enum Objective {
    /// |λ|, over all factors.
    General,
    /// |A·vᵈ|, of a [`Form`](crate::source::Form) with no shift.
    Modulus,
    /// A real form with this shift.
    Signed { shift: f64 },
}

impl Objective {
    pub fn is_symmetric(self) -> bool {
        !matches!(self, Self::General)
    }

    pub fn shift(self) -> f64 {
        if let Self::Signed { shift } = self { shift } else { 0.0 }
    }

    /// A start at `stack`, or with its first factor in every mode.
    pub fn attempt<W: Wide>(self, context: &Context<'_>, stack: Vec<W>) -> Attempt<W> {
        let (order, first) = (context.modes.order(), context.modes.part(0));
        Attempt::new(if self.is_symmetric() { stack[first].repeat(order) } else { stack })
    }

    pub fn finish<W: Wide>(self, problem: &mut Problem<W>, attempt: &mut Attempt<W>) {
        let mut newton = Newton::new(problem.context.modes, self.is_symmetric());
        match self {
            Self::Signed { shift } => attempt.finish(problem, &mut Shifted { newton, shift }),
            _ => attempt.finish(problem, &mut newton),
        }
    }

    /// As [`Context::tie`], for a value that includes the shift.
    pub fn tie(self, context: &Context<'_>, value: f64) -> f64 {
        context.tie((value - self.shift()).abs())
    }

    /// 1 for points that are copies of each other. Sign and phase count only where the form has a
    /// sign: at odd order, −v is then the minimum opposite a maximum.
    pub fn overlap<W: Wide>(self, context: &Context<'_>, a: &Point<W>, b: &Point<W>) -> f64 {
        let overlap = context.modes.overlap(&a.factors, &b.factors);
        if let Self::Signed { .. } = self { overlap.re() } else { overlap.modulus() }
    }
}
