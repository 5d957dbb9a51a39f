//! Bounds and curvature: how far from the best an answer can be.

use std::cmp::Reverse;

use hoscf_traits::Wide;

use crate::bounds::allowance::{
    Measures, entry_error, measured_norm, meets, opening_error, swamps,
};
use crate::bounds::dominance;
use crate::bounds::unfolding::{bounds, fits, real_order};
use crate::methods::{
    Context, Objective, Point, Problem, THOROUGH, ascent_direction, examine_neighbourhood,
};
use crate::source::Unfolding;
use crate::{BoundKind, Certificate, Error, ProofStatus, Stage};

/// Multiply-adds that groups of modes may cost, unless the single modes cost more.
const GROUP_BUDGET: f64 = 4e9;

/// Up to this order every group is a candidate; beyond it, only evenly spaced ones.
const ALL_GROUPS_ORDER: usize = 12;

/// A certificate in the making, in the source's units.
pub struct Bracket {
    pub measures: Measures,
    /// λ as a pass gave it, which is what an answer reports.
    pub pass_value: f64,
    pub local_maximum: bool,
    pub bound: Bound,
    pub proof: Option<ProofStatus>,
    pub higher_value: Option<f64>,
}

/// A bound on the source's tensor, and what gave it.
pub struct Bound {
    pub level: f64,
    pub kind: BoundKind,
    /// The short side of the unfolding that it rests on, if any.
    pub side: Vec<usize>,
}

impl Bound {
    /// Keeps the lower of the two.
    pub fn lower_to(&mut self, level: f64, kind: BoundKind, side: &[usize]) {
        if level < self.level {
            *self = Self { level, kind, side: side.to_vec() };
        }
    }
}

pub fn certify<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> Result<Certificate, Error> {
    bracket(problem, factors).certificate::<W>(&problem.context)
}

/// Measures the point, and tries each quick bound until one meets its λ.
pub fn bracket<W: Wide>(problem: &mut Problem<W>, factors: Vec<W>) -> Bracket {
    let (mut context, mut point) = (problem.context, Point::new(factors));
    context.size.norm = measured_norm(problem);
    let problem = &mut Problem { source: &mut *problem.source, context };
    problem.measure(&mut point);
    let (pass_value, usual) = (point.value(), context.default_tolerance());
    let local_maximum = match context.size.norm {
        0.0 => opening_error(&context) == 0.0,
        _ => {
            point.residual <= 2.0 * context.tolerance().clamp(usual, 1e-3)
                && !context.is_negligible(pass_value)
                && ascent_direction(problem, &point, false, THOROUGH).is_none()
        }
    };
    point.j = Default::default();

    let measures = Measures::of_entries(problem, &point);
    let mut bound = Bound { level: measures.norm, kind: BoundKind::Frobenius, side: Vec::new() };
    let threshold = dominance::norm_threshold(&context, &measures);
    if let Some(level) = dominance::bound(&context, &point, &measures, threshold) {
        bound.lower_to(level, BoundKind::Dominance, &[]);
    }
    // A sparse source bounds unfoldings of any size without a Gram matrix, so that goes first.
    let singles = (0..context.modes.order()).map(|mode| Unfolding::new(context.modes, &[mode]));
    let groups = affordable(problem).into_iter().filter(|unfolding| unfolding.short.len() > 1);
    let by_source = singles.chain(groups).map(|unfolding| (unfolding, false));
    let by_gram = affordable(problem).into_iter().map(|unfolding| (unfolding, true));
    for (unfolding, with_gram) in by_source.chain(by_gram) {
        if measures.are_proved_by(&context, bound.level) || context.watch.cancelled() {
            break;
        }
        let (norm, dominance) = if with_gram {
            bounds(problem, &unfolding, &point, &measures).map(|of| (of.norm, of.dominance)).unzip()
        } else {
            let (all, proceed) =
                (problem.source.unfoldings(), || context.report_stage(Stage::Unfolding));
            (all.and_then(|all| all.unfolding_bound(&unfolding, &proceed)), None)
        };
        for (level, kind) in
            [(norm, BoundKind::Unfolding), (dominance.flatten(), BoundKind::Dominance)]
        {
            bound.lower_to(level.unwrap_or(f64::INFINITY), kind, &unfolding.short);
        }
    }
    // Curvature does not show a saddle that is flat, and a proved point is none.
    let local_maximum = local_maximum
        && (measures.are_proved_by(&context, bound.level)
            || examine_neighbourhood(problem, Objective::General, &point.factors).higher.is_none());
    Bracket { measures, pass_value, local_maximum, bound, proof: None, higher_value: None }
}

impl Bracket {
    pub fn is_closed(&self, context: &Context<'_>) -> bool {
        self.measures.are_proved_by(context, self.bound.level)
    }

    /// The λ to report: that of the pass, unless its rounding flatters it or overturns the verdict.
    pub fn value(&self, context: &Context<'_>) -> f64 {
        let bound = self.measures.widened(context, self.bound.level);
        let agrees = meets(context, self.pass_value, bound) == self.is_closed(context);
        match agrees && meets(context, self.measures.least, self.pass_value) {
            true => self.pass_value,
            false => self.measures.value,
        }
    }

    /// The verdict on the user's tensor, in the user's units.
    pub fn certificate<W: Wide>(self, context: &Context<'_>) -> Result<Certificate, Error> {
        let (scale, value) = (context.size.scale, self.value(context));
        let bound = self.measures.widened(context, self.bound.level).max(value);
        let mut upper_bound = scale.undo(bound);
        // A subnormal bound may have been rounded down.
        if scale.apply(upper_bound) < bound {
            upper_bound = upper_bound.next_up();
        }
        if upper_bound.is_infinite() {
            return Err(Error::Overflow);
        }
        let (optimal, highest) = (self.is_closed(context), self.higher_value.unwrap_or(value));
        let allowance = self.measures.allowance(context) + entry_error::<W>(context, 0.0);
        let proof = self.proof.map(|status| match status {
            _ if optimal => ProofStatus::Closed,
            ProofStatus::Cancelled => status,
            _ if swamps(allowance, highest) => ProofStatus::Swamped,
            ProofStatus::Closed
                if self.higher_value.is_none() || !meets(context, highest, bound) =>
            {
                ProofStatus::NearlyClosed
            }
            _ => status,
        });
        Ok(Certificate {
            value: scale.undo(value),
            upper_bound,
            unfolding: context.modes.user_numbers(&self.bound.side),
            local_maximum: self.local_maximum,
            optimal,
            bound: self.bound.kind,
            proof,
            higher_value: self.higher_value.map(|value| scale.undo(value)),
        })
    }
}

/// Every single mode, cheapest first. Then groups, squarest first, since those bound most tightly.
pub fn affordable<W: Wide>(problem: &Problem<W>) -> Vec<Unfolding> {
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
