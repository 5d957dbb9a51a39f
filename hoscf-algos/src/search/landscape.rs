//! What a survey climbs, and how.

use hoscf_traits::Wide;

use crate::methods::{
    Attempt, Climb, Context, Newton, Point, Problem, Shifted, Slope, highest_curvature,
    step_together,
};
use crate::numeric::krylov::Effort;
use crate::numeric::vector::{add_scaled, norm};
use crate::source::FactorMatrices;
use crate::types::{Stage, Status};

/// A warm-up ends after so many steps, or once every residual is this small.
const WARM_UP: usize = 12;
const WARM: f64 = 3e-3;

const CURVATURE_EFFORT: Effort = Effort { reduction: 1e-6, cycles: 20, ..Effort::EXACT };

/// A flat point is left this many times, by this far, to see whether that leads higher.
const NUDGES: usize = 6;
const NUDGE: f64 = 0.05;

#[derive(Clone, Copy)]
pub enum Landscape {
    /// |λ|, over all factors.
    General,
    /// |A·vᵈ| of a [`Form`](crate::source::Form) with no shift. For a real tensor of even order its
    /// maxima have `signs`.
    Magnitude { signs: bool },
    /// A real form with this shift.
    Signed { shift: f64 },
}

impl Landscape {
    fn is_symmetric(self) -> bool {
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

    /// Brings starts near their maxima, in passes that they share.
    pub fn warm_up<W: Wide>(self, problem: &mut Problem<W>, starts: &mut [Attempt<W>]) {
        let (context, mut slopes) = (problem.context, vec![Slope::unknown(); starts.len()]);
        for step in 1..=WARM_UP.min(context.settings.max_iterations / 2) {
            if self.is_symmetric() {
                step_together(problem, self.shift(), starts, &mut slopes);
            } else {
                sweep_together(problem, starts);
            }
            let mut state = starts[0].point.state();
            state.value = (state.value - self.shift()).abs();
            let warm = starts.iter().all(|start| start.point.residual <= WARM);
            if !context.report(Stage::Racing, step, state) || warm {
                break;
            }
        }
    }

    pub fn finish<W: Wide>(self, problem: &mut Problem<W>, attempt: &mut Attempt<W>) {
        let mut newton = Newton::new(problem.context.modes, self.is_symmetric());
        match self {
            Self::Signed { shift } => attempt.finish(problem, &mut Shifted { newton, shift }),
            _ => attempt.finish(problem, &mut newton),
        }
    }

    /// How far apart two values may be and still tie.
    pub fn tie(self, context: &Context<'_>, value: f64) -> f64 {
        let precision = context.tolerance().clamp(context.default_tolerance(), 1e-4);
        precision * (value - self.shift()).abs() + context.noise(value) / 4.0
    }

    /// 1 for points that are copies of each other. Sign and phase count only where the form has a
    /// sign: at odd order, −v is then the minimum opposite a maximum.
    pub fn overlap<W: Wide>(self, context: &Context<'_>, a: &Point<W>, b: &Point<W>) -> f64 {
        let overlap = context.modes.overlap(&a.factors, &b.factors);
        if let Self::Signed { .. } = self { overlap.re() } else { overlap.modulus() }
    }

    pub fn same_sign<W: Wide>(self, a: &Point<W>, b: &Point<W>) -> bool {
        !matches!(self, Self::Magnitude { signs: true }) || a.overlap.re() * b.overlap.re() >= 0.0
    }

    /// Whether the value fails to curve down in some direction at this end.
    pub fn is_flat<W: Wide>(self, problem: &mut Problem<W>, end: &Attempt<W>) -> bool {
        let mut point = Point::new(end.point.factors.clone());
        problem.measure(&mut point);
        let slight = problem.context.default_tolerance().sqrt() * point.value();
        highest_curvature(problem, &point, self.is_symmetric(), CURVATURE_EFFORT)
            .is_some_and(|(_, curvature)| curvature > -slight)
    }

    /// A higher end that lies next to a flat one. Curvature cannot tell such a saddle, like 0 for
    /// x⁴ − y⁴, from a maximum.
    pub fn way_up<W: Wide>(self, problem: &mut Problem<W>, end: &Attempt<W>) -> Option<Attempt<W>> {
        let (context, factors) = (problem.context, &end.point.factors);
        (1..=NUDGES).find_map(|stream| {
            let (mut moved, mut stack) = (factors.clone(), factors.clone());
            let direction: Vec<W> = context.aside(stream).gaussian(factors.len());
            let length = NUDGE * (context.modes.order() as f64).sqrt() / norm(&direction);
            add_scaled(&mut moved, W::from_parts(length, 0.0), &direction);
            context.modes.split(&moved, &mut stack);
            let mut nudged = self.attempt(&context, stack);
            self.finish(problem, &mut nudged);
            let higher = nudged.value() > end.value() + self.tie(&context, end.value());
            (higher && nudged.status == Status::Converged).then_some(nudged)
        })
    }
}

fn sweep_together<W: Wide>(problem: &mut Problem<W>, starts: &mut [Attempt<W>]) {
    let stacks: Vec<_> = starts.iter().map(|start| &start.point.factors).collect();
    let mut matrices = FactorMatrices::new(&stacks);
    for (k, state) in Climb::sweep(problem, &mut matrices).into_iter().enumerate() {
        matrices.copy_stack(k, &mut starts[k].point.factors);
        starts[k].advance(state);
    }
}
