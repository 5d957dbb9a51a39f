//! Alternating least squares, for tensors with unknown entries and factors that may not be
//! negative. With neither it is HOPM. Many starts share each pass, and slow ones gather momentum.

mod runner;
mod update;

use hoscf_traits::Wide;
pub use runner::Runner;
use update::{Fit, Normal};

use super::Context;
use crate::numeric::team::pieces;
use crate::numeric::vector::inner;
use crate::source::{FactorMatrices, WeightedUpdate};
use crate::types::Status;

/// A term with less [exposure](Runner::exposure) than this is 10,000 times larger where nothing is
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
    /// One sweep of every runner.
    pub fn step(&mut self, runners: &mut [Runner<W>]) {
        for group in pieces(0..runners.len(), self.widest) {
            if group.start == 0 || !self.context.watch.cancelled() {
                self.step_together(&mut runners[group]);
            }
        }
    }

    fn step_together(&mut self, runners: &mut [Runner<W>]) {
        let (context, width) = (self.context, runners.len());
        let aheads: Vec<_> = runners.iter().map(|runner| runner.ahead(&context)).collect();
        let (mut matrices, mut fits) = (FactorMatrices::new(&aheads), vec![Fit::default(); width]);
        let (mut normal, mut factor) = (Normal { gradient: vec![], weights: vec![] }, Vec::new());
        (self.sweep)(&mut matrices, &mut |mode, gradients, weights, matrices| {
            let factors = matrices.rows_mut(context.modes.part(mode));
            for (k, runner) in runners.iter().enumerate() {
                normal.gather(gradients, weights, k, width);
                factor.clear();
                factor.extend(factors[k..].iter().step_by(width));
                normal.solve(runner.warm_up == 0, context.settings.nonnegative, &mut factor);
                fits[k] = normal.fit(&factor);
                factors[k..].iter_mut().step_by(width).zip(&factor).for_each(|(to, &x)| *to = x);
            }
        });
        for (k, runner) in runners.iter_mut().enumerate() {
            runner.arrive(&context, &aheads[k], matrices.stack(k), fits[k]);
        }
    }

    /// Whether `runner` is at its end. If so it is measured, and has its status.
    pub fn ends(&mut self, runner: &mut Runner<W>) -> bool {
        let (context, exposure) = (self.context, runner.exposure(self.density));
        let tolerance = context.tolerance();
        // The residual alone would not do: it is small wherever little is known, and falls to zero
        // as a fit runs off to infinity. So the step is held against the term's known part.
        let settled = runner.step <= (0.5 * tolerance * exposure).max(SMALLEST_STEP);
        let status = if context.watch.cancelled() {
            Status::Cancelled
        } else if exposure < LOST && runner.fit.known > 0.0 {
            Status::Unbounded
        } else if settled && tolerance > 0.0 {
            Status::Converged
        } else if runner.fits.len() < context.settings.max_iterations {
            return false;
        } else if exposure < HIDDEN && runner.keeps_growing() {
            Status::Unbounded
        } else {
            Status::IterationLimit
        };
        self.measure(runner);
        let point = &runner.attempt.point;
        let stuck = !context.settings.nonnegative && context.is_negligible(point.value());
        runner.attempt.status = match status {
            Status::Converged if stuck => Status::Stalled,
            Status::Converged if point.residual <= tolerance => Status::Converged,
            Status::Converged if runner.step <= SMALLEST_STEP => Status::Stalled,
            Status::Converged if runner.fits.len() < context.settings.max_iterations => {
                return false;
            }
            Status::Converged => Status::IterationLimit,
            other => other,
        };
        true
    }

    /// Finds the best weight for the runner's factors, and the residual of the tensor whose unknown
    /// entries are filled in from that term. Entries of the gradient that only a negative factor
    /// could follow are left out.
    fn measure(&mut self, runner: &mut Runner<W>) {
        let (modes, nonnegative) = (self.context.modes, self.context.settings.nonnegative);
        let point = &mut runner.attempt.point;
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
        runner.fit = Fit { weight: point.value(), known };
        runner.attempt.history.last_mut().into_iter().for_each(|last| *last = point.state());
    }
}
