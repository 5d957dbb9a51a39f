//! A Riemannian trust region on the product of spheres.
//!
//! The Hessian of λ is (d − 1)·J − λ on the tangent space, so the one pass that judges a trial
//! point also supplies the next model.

use hoscf_traits::Wide;

use super::curvature::{ascent_direction, make_tangent};
use super::{Breakdown, Method};
use crate::methods::{Point, Problem};
use crate::numeric::krylov::Effort;
use crate::numeric::trust_region::{Proposal, TrustRegion};
use crate::numeric::vector::{add_scaled, dot, norm, phase, scale};
use crate::source::Modes;

/// The first radius and the largest, for each factor.
pub const RADII: [f64; 2] = [0.5, 1.0];

/// Upward curvature that no step this long can confirm is put down to rounding.
const MIN_ESCAPE: f64 = 1e-4;

/// Iterations without a better λ or residual before giving up.
const PATIENCE: usize = 12;

const MAX_INNER_STEPS: usize = 500;
const CURVATURE_EFFORT: Effort = Effort { reduction: 1e-3, cycles: 2, ..Effort::EXACT };

/// Where J is long and not stored, settling its eigenvalue would cost as much as the whole search.
/// A dozen steps still bring out one that stands a tenth above the others.
const LONG_STACK: usize = 1 << 12;
const BRIEF_EFFORT: Effort = Effort { cycles: 1, steps: 12, ..CURVATURE_EFFORT };

pub struct Newton<W> {
    /// Whether all the factors are one vector, and stay so.
    symmetric: bool,
    tests_curvature: bool,
    /// The order of convergence, less 1, that each step is solved exactly enough for.
    exactness: f64,
    region: TrustRegion<W>,
    trial: Point<W>,
    /// The result of the curvature test at this point, once it has been made.
    escape: Option<Option<(Vec<W>, f64)>>,
    steps: usize,
    idle: usize,
    best_residual: f64,
}

impl<W: Wide> Newton<W> {
    pub fn new(modes: &Modes, symmetric: bool) -> Self {
        let [first, largest] = RADII.map(|radius| radius * (modes.order() as f64).sqrt());
        let trial = Point::new(Vec::new());
        let (escape, tests_curvature) = (None, true);
        Self {
            symmetric,
            tests_curvature,
            // Solving more exactly would chase rounding along a manifold of maxima.
            exactness: 0.75,
            region: TrustRegion::new(first, largest),
            trial,
            escape,
            steps: 0,
            idle: 0,
            best_residual: 1.0,
        }
    }

    /// Stops at any stationary point, for a caller that has a better test of its own.
    pub fn trusting(self) -> Self {
        Self { tests_curvature: false, ..self }
    }

    /// As [`trusting`](Self::trusting). There the model is so good, and so quickly solved, that
    /// exact steps often save a pass.
    pub fn near_a_dominant_term(self) -> Self {
        Self { exactness: 1.25, ..self.trusting() }
    }

    fn escape(&mut self, problem: &mut Problem<W>, point: &Point<W>) -> Option<&(Vec<W>, f64)> {
        let long = !problem.source.costs().stores_j && point.factors.len() >= LONG_STACK;
        let effort = if long { BRIEF_EFFORT } else { CURVATURE_EFFORT };
        let ascent = || ascent_direction(problem, point, self.symmetric, effort);
        let test = || self.tests_curvature.then(ascent).flatten();
        self.escape.get_or_insert_with(test).as_ref().filter(|_| self.region.radius >= MIN_ESCAPE)
    }

    /// Leaves the next step in the trust region.
    fn propose(&mut self, problem: &mut Problem<W>, point: &Point<W>) -> Proposal {
        let (context, symmetric, radius) = (problem.context, self.symmetric, self.region.radius);
        let tangent = |x: &mut [W]| make_tangent(context.modes, &point.factors, symmetric, x);
        let turn = phase(point.overlap).conjugate();
        let mut gradient: Vec<W> = point.gradient.iter().map(|&g| turn * g).collect();
        tangent(&mut gradient);

        if point.residual <= context.tolerance().max(16.0 * context.size.epsilon) {
            if let Some((mut step, curvature)) = self.escape(problem, point).cloned() {
                let slope = dot(&step, &gradient);
                scale(&mut step, radius.copysign(slope));
                self.region.step = step;
                let gain = radius * (slope.abs() + 0.5 * radius * curvature);
                return Proposal { gain, length: radius, on_boundary: true };
            }
            if context.is_negligible(point.value()) {
                // Flat to second order, and yet no maximum: any direction is as good as another.
                self.region.step = context.aside(self.steps).gaussian(gradient.len());
                tangent(&mut self.region.step);
                return Proposal { length: norm(&self.region.step), ..Proposal::default() };
            }
        }
        // Exactly enough for the outer iteration to converge superlinearly.
        let slope = norm(&gradient);
        let enough = (slope * (slope / point.value()).powf(self.exactness).min(0.1))
            .max(0.1 * context.tolerance().max(context.size.epsilon) * point.size)
            .min(0.5 * slope);
        let mut coupling = problem.coupling(point);
        let mut negated_hessian = |x: &[W], y: &mut [W]| {
            coupling(x, y);
            y.iter_mut().zip(x).for_each(|(y, &x)| *y = x * point.value() - *y);
            tangent(y);
        };
        self.region.solve(&mut negated_hessian, &gradient, enough, MAX_INNER_STEPS)
    }
}

impl<W: Wide> Method<W> for Newton<W> {
    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown> {
        let context = problem.context;
        if self.idle >= PATIENCE && context.tolerance() > 0.0 {
            return Err(Breakdown);
        }
        let proposal = self.propose(problem, point);
        add_scaled(&mut self.region.step, W::one(), &point.factors);
        self.trial.factors.clone_from(&point.factors);
        context.modes.split(&self.region.step, &mut self.trial.factors);
        problem.measure(&mut self.trial);

        let (rise, noise) = (self.trial.value() - point.value(), context.noise(point.value()));
        self.steps += 1;
        self.idle += 1;
        if self.region.judge(proposal, rise, noise) {
            std::mem::swap(point, &mut self.trial);
            self.escape = None;
            if rise > noise || point.residual < 0.9 * self.best_residual {
                (self.idle, self.best_residual) = (0, point.residual);
            }
        }
        Ok(())
    }

    fn accepts(&mut self, problem: &mut Problem<W>, point: &Point<W>) -> bool {
        !problem.context.is_negligible(point.value()) && self.escape(problem, point).is_none()
    }
}
