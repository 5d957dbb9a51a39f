//! Bounds and curvature: how far from the best an answer can be.

use std::cmp::Reverse;

use hoscf_traits::Wide;

use crate::bounds::dominance;
use crate::bounds::precision::{frobenius, measured_norm, sharpened};
use crate::bounds::unfolding::{bounds, fits, real_order};
use crate::methods::{Context, Point, Problem, ascent_direction};
use crate::numeric::krylov::Effort;
use crate::source::Unfolding;
use crate::{BoundKind, Certificate, Error, Stage};

/// Multiply-adds that groups of modes may cost, unless the single modes cost more.
const GROUP_BUDGET: f64 = 4e9;

/// Up to this order every group is a candidate; beyond it, only evenly spaced ones.
const ALL_GROUPS_ORDER: usize = 12;

const CURVATURE_EFFORT: Effort = Effort { reduction: 1e-6, cycles: 20, ..Effort::EXACT };

pub fn certify<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> Result<Certificate, Error> {
    let (certificate, rough) = certify_scaled(problem, factors);
    unscaled(&problem.context, restated(&problem.context, certificate, rough))
}

/// A certificate in the source's units, and λ as a pass gives it.
pub fn certify_scaled<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> (Certificate, f64) {
    let (mut context, mut point) = (problem.context, Point::new(factors));
    context.size.norm = measured_norm(problem);
    let problem = &mut Problem { source: &mut *problem.source, context };
    problem.measure(&mut point);
    let (rough, usual) = (point.value(), context.default_tolerance());
    let local_maximum = context.size.norm == 0.0
        || point.residual <= 2.0 * context.tolerance().clamp(usual, 1e-3)
            && !context.is_negligible(rough)
            && ascent_direction(problem, &point, false, CURVATURE_EFFORT).is_none();
    if let Some(sharp) = sharpened(problem, &point) {
        point.overlap *= sharp / rough;
    }
    // In double precision a pass is well within the tolerance, and a difference of squares may not be.
    let value = if context.size.epsilon > f64::EPSILON { point.value() } else { rough };
    let threshold = dominance::plain_threshold(&context, point.value());
    let from_dominance = dominance::bound(&context, &point, threshold).unwrap_or(f64::INFINITY);
    point.j = Default::default();

    let meets = |bound: f64| meets(&context, value, bound);
    let frobenius = frobenius(problem);
    let (mut bound, mut side) = (frobenius.min(from_dominance), Vec::new());
    // A sparse source bounds unfoldings of any size without a Gram matrix, so that goes first.
    let singles = (0..context.modes.order()).map(|mode| Unfolding::new(context.modes, &[mode]));
    let groups = affordable(problem).into_iter().filter(|unfolding| unfolding.short.len() > 1);
    let by_source = singles.chain(groups).map(|unfolding| (unfolding, false));
    let by_gram = affordable(problem).into_iter().map(|unfolding| (unfolding, true));
    for (unfolding, with_gram) in by_source.chain(by_gram) {
        if meets(bound) || context.watch.cancelled() {
            break;
        }
        let lower = match with_gram {
            true => bounds(problem, &unfolding, &point)
                .map(|found| found.norm.min(found.dominance.unwrap_or(f64::INFINITY))),
            false => {
                let proceed = || context.report_stage(Stage::Unfolding);
                problem
                    .source
                    .unfoldings()
                    .and_then(|all| all.unfolding_bound(&unfolding, &proceed))
            }
        };
        if let Some(lower) = lower.filter(|&lower| lower < bound) {
            (bound, side) = (lower, unfolding.short);
        }
    }
    let certificate = Certificate {
        value,
        upper_bound: bound.max(value),
        unfolding: context.modes.user_numbers(&side),
        local_maximum,
        optimal: meets(bound),
        bound: match side.is_empty() {
            false => BoundKind::Unfolding,
            true if bound < frobenius => BoundKind::Dominance,
            true => BoundKind::Frobenius,
        },
        proof: None,
        higher_value: None,
    };
    (certificate, rough)
}

/// The certificate with λ as a pass gave it, which is what an answer reports. If that λ's rounding
/// would overturn the verdict, the certificate keeps its own.
pub fn restated(context: &Context<'_>, certificate: Certificate, value: f64) -> Certificate {
    if meets(context, value, certificate.upper_bound) != certificate.optimal {
        return certificate;
    }
    Certificate { value, upper_bound: certificate.upper_bound.max(value), ..certificate }
}

/// The certificate in the user's units.
pub fn unscaled(context: &Context<'_>, scaled: Certificate) -> Result<Certificate, Error> {
    let undo = |value: f64| context.size.scale.undo(value);
    let (value, mut upper_bound) = (undo(scaled.value), undo(scaled.upper_bound));
    // A subnormal bound may have been rounded down.
    if context.size.scale.apply(upper_bound) < scaled.upper_bound {
        upper_bound = upper_bound.next_up();
    }
    if upper_bound.is_infinite() {
        return Err(Error::Overflow);
    }
    Ok(Certificate { value, upper_bound, higher_value: scaled.higher_value.map(undo), ..scaled })
}

/// Whether a bound is as close to λ as λ's own error, which is the square of the residual or else
/// the rounding of a pass.
pub fn meets(context: &Context<'_>, value: f64, bound: f64) -> bool {
    bound <= value * (1.0 + 0.1 * context.default_tolerance())
}

/// Every single mode, cheapest first. Then groups, squarest first, since those bound most tightly.
fn affordable<W: Wide>(problem: &Problem<W>) -> Vec<Unfolding> {
    let modes = problem.context.modes;
    let long: Vec<usize> = (0..modes.order()).filter(|&mode| modes.dims()[mode] > 1).collect();
    let unfold = |sides: Vec<Vec<usize>>| -> Vec<Unfolding> {
        let unfoldings = sides.into_iter().map(|side| Unfolding::new(modes, &side));
        unfoldings.filter(|unfolding| fits::<W>(&problem.context, unfolding)).collect()
    };
    let cost = |unfolding: &Unfolding| {
        let (order, gathering) = (real_order::<W>(unfolding) as f64, 64.0);
        problem.source.costs().pass as f64 * (order + gathering) + 8.0 * order.powi(3)
    };
    // The two unfoldings of a matrix are one.
    let singles = if long.len() == 2 { &long[..1] } else { &long[..] };
    let mut chosen = unfold(singles.iter().map(|&mode| vec![mode]).collect());
    chosen.sort_by_key(|unfolding| unfolding.short_len);

    let mut budget = GROUP_BUDGET.max(chosen.iter().map(cost).sum());
    let mut groups = unfold(groups(&long));
    groups.sort_by_key(|unfolding| Reverse(unfolding.short_len));
    for group in groups {
        if cost(&group) <= budget {
            budget -= cost(&group);
            chosen.push(group);
        }
    }
    chosen
}

/// Sides that leave at least two modes on either hand.
fn groups(modes: &[usize]) -> Vec<Vec<usize>> {
    let order = modes.len();
    let mut groups: Vec<Vec<usize>> = Vec::new();
    if order <= ALL_GROUPS_ORDER {
        // Without the last mode, so that no split appears twice.
        for mask in 0..1usize << order.saturating_sub(1) {
            groups.push(
                (0..order).filter(|bit| mask >> bit & 1 == 1).map(|bit| modes[bit]).collect(),
            );
        }
    } else {
        for (first, gap) in (0..order).flat_map(|first| [(first, 1), (first, 2)]) {
            let spaced: Vec<usize> = modes[first..].iter().copied().step_by(gap).collect();
            groups.extend((2..=spaced.len().min(order / 2)).map(|len| spaced[..len].to_vec()));
        }
    }
    groups.retain(|group| group.len() >= 2 && group.len() + 2 <= order);
    groups
}
