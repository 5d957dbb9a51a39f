//! Whether a stationary point is a maximum, where curvature alone cannot tell: 0 is none for x³,
//! nor for x⁴ − y⁴.

use hoscf_traits::Wide;

use super::curvature::{THOROUGH, highest_curvature};
use super::{Attempt, Objective, Point, Problem};
use crate::numeric::vector::{add_scaled, norm};

/// A doubtful point is left in this many random directions, by this far in each factor.
const RANDOM_NUDGES: usize = 6;
const NUDGE: f64 = 0.05;

pub struct Neighbourhood<W> {
    /// Whether the value fails to curve down in some direction.
    pub flat: bool,
    /// The end of a climb from beside the point, if that is higher. The point is then no maximum.
    pub higher: Option<Attempt<W>>,
}

pub fn examine_neighbourhood<W: Wide>(
    problem: &mut Problem<W>,
    objective: Objective,
    factors: &[W],
) -> Neighbourhood<W> {
    let (context, mut point) = (problem.context, Point::new(factors.to_vec()));
    problem.measure(&mut point);
    let Some((flattest, curvature)) =
        highest_curvature(problem, &point, objective.is_symmetric(), THOROUGH)
    else {
        return Neighbourhood { flat: false, higher: None };
    };
    let (order, value) = (context.modes.order() as f64, point.value());
    let flat = curvature > -context.default_tolerance().sqrt() * value;
    // On the way to the saddle of c·t³ the curvature is −√(12·c·slope), and never zero.
    let slope = (point.residual + context.size.epsilon) * point.size;
    let doubtful = flat || curvature.powi(2) < 12.0 * order.powi(3) * point.size * slope;
    // A matrix's value is quadratic, so its curvature tells all.
    if !doubtful || context.modes.is_matrix() {
        return Neighbourhood { flat, higher: None };
    }
    drop(point);

    let opposite = flattest.iter().map(|&x| -x).collect();
    let random = (1..=RANDOM_NUDGES).map(|stream| context.aside(stream).gaussian(factors.len()));
    let higher = [flattest, opposite].into_iter().chain(random).find_map(|direction: Vec<W>| {
        let (mut moved, mut stack) = (factors.to_vec(), factors.to_vec());
        let length = NUDGE * order.sqrt() / norm(&direction);
        add_scaled(&mut moved, W::from_parts(length, 0.0), &direction);
        context.modes.split(&moved, &mut stack);
        let mut nudged = objective.attempt(&context, stack);
        objective.finish(problem, &mut nudged);
        (nudged.value() > value + objective.tie(&context, value)).then_some(nudged)
    });
    Neighbourhood { flat, higher }
}
