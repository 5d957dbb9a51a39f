//! Sweeps of many starts that share each pass, and the test of when one has ended.

use hoscf_traits::Wide;

use super::start::AlsStart;
use super::update::{Fit, Normal};
use crate::methods::Context;
use crate::numeric::team::pieces;
use crate::numeric::vector::inner;
use crate::source::{FactorMatrices, WeightedUpdate};
use crate::types::Status;

/// A term with less [exposure](AlsStart::exposure) than this is 10,000 times larger where nothing is
/// known than where something is, and sweeps will never bring it back.
const LOST: f64 = 1e-8;

/// With less exposure than this, a weight that keeps growing does so on the unknown entries.
const HIDDEN: f64 = 0.5;

/// Rounding moves unit factors this much.
const SMALLEST_STEP: f64 = 16.0 * f64::EPSILON;

pub type Sweep<'a, W> = dyn FnMut(&mut FactorMatrices<W>, &mut WeightedUpdate<'_, W>) + 'a;

pub struct Alternating<'a, W> {
    pub context: Context<'a>,
    pub sweep: &'a mut Sweep<'a, W>,
    /// The most points in one sweep.
    pub widest: usize,
    /// The share of the entries that is known.
    pub density: f64,
}

impl<W: Wide> Alternating<'_, W> {
    /// One sweep of every start.
    pub fn step(&mut self, starts: &mut [&mut AlsStart<W>]) {
        for group in pieces(0..starts.len(), self.widest) {
            if group.start == 0 || !self.context.watch.cancelled() {
                self.step_together(&mut starts[group]);
            }
        }
    }

    fn step_together(&mut self, starts: &mut [&mut AlsStart<W>]) {
        let (context, width) = (self.context, starts.len());
        let aheads: Vec<_> = starts.iter().map(|start| start.ahead(&context)).collect();
        let (mut matrices, mut fits) = (FactorMatrices::new(&aheads), vec![Fit::default(); width]);
        let (mut normal, mut factor) = (Normal { gradient: vec![], weights: vec![] }, Vec::new());
        (self.sweep)(&mut matrices, &mut |mode, gradients, weights, matrices| {
            let factors = matrices.rows_mut(context.modes.part(mode));
            for (k, start) in starts.iter().enumerate() {
                normal.gather(gradients, weights, k, width);
                factor.clear();
                factor.extend(factors[k..].iter().step_by(width));
                normal.solve(start.warm_up == 0, context.settings.nonnegative, &mut factor);
                fits[k] = normal.fit(&factor);
                factors[k..].iter_mut().step_by(width).zip(&factor).for_each(|(to, &x)| *to = x);
            }
        });
        for (k, start) in starts.iter_mut().enumerate() {
            start.arrive(&context, &aheads[k], matrices.stack(k), fits[k]);
        }
    }

    /// If `start` is at its end, measures it and gives it its status.
    pub fn test_end(&mut self, start: &mut AlsStart<W>) {
        let (context, exposure) = (self.context, start.exposure(self.density));
        let tolerance = context.tolerance();
        // The residual alone would not do: it is small wherever little is known, and falls to zero
        // as a fit runs off to infinity. So the step is held against the term's known part.
        let settled = start.step <= (0.5 * tolerance * exposure).max(SMALLEST_STEP);
        let status = if context.watch.cancelled() {
            Status::Cancelled
        } else if exposure < LOST && start.fit.known > 0.0 {
            Status::Unbounded
        } else if settled && tolerance > 0.0 {
            Status::Converged
        } else if start.fits.len() < context.settings.max_iterations {
            return;
        } else if exposure < HIDDEN && start.keeps_growing() {
            Status::Unbounded
        } else {
            Status::IterationLimit
        };
        self.measure(start);
        let point = &start.attempt.point;
        let stuck = !context.settings.nonnegative && context.is_negligible(point.value());
        start.attempt.status = match status {
            Status::Converged if stuck => Status::Stalled,
            Status::Converged if point.residual <= tolerance => Status::Converged,
            Status::Converged if start.step <= SMALLEST_STEP => Status::Stalled,
            Status::Converged if start.fits.len() < context.settings.max_iterations => {
                return;
            }
            Status::Converged => Status::IterationLimit,
            other => other,
        };
        start.attempt.ended = true;
    }

    /// Finds the best weight for the start's factors, and the residual of the tensor whose unknown
    /// entries are filled in from that term. Entries of the gradient that only a negative factor
    /// could follow are left out.
    fn measure(&mut self, start: &mut AlsStart<W>) {
        let (modes, nonnegative) = (self.context.modes, self.context.settings.nonnegative);
        let point = &mut start.attempt.point;
        let (gradient, weights) = (point.factors.clone(), vec![1.0; modes.stack_len()]);
        let mut all = Normal { gradient, weights };
        (self.sweep)(
            &mut FactorMatrices::single(point.factors.clone()),
            &mut |mode, found, weights, _| {
                all.gradient[modes.part(mode)].copy_from_slice(found);
                weights.inspect(|weights| all.weights[modes.part(mode)].copy_from_slice(weights));
            },
        );
        // Every mode has the same two sums, so their ratio over the whole stack is the same too.
        let share = all.share(&point.factors);
        let weight = inner(&point.factors, &all.gradient) * share.recip();
        let weight = if nonnegative && weight.re() <= 0.0 { W::zero() } else { weight };

        point.gradient = all.gradient;
        for ((entry, &x), known) in point.gradient.iter_mut().zip(&point.factors).zip(all.weights) {
            *entry += weight * x * (1.0 - known);
            if nonnegative && entry.re() < 0.0 {
                *entry = W::zero();
            }
        }
        point.conclude(modes, 0.0);
        point.overlap = weight;
        let known = point.value() * (share / modes.order() as f64).sqrt();
        start.fit = Fit { weight: point.value(), known };
        start.attempt.history.last_mut().into_iter().for_each(|last| *last = point.state());
    }
}
