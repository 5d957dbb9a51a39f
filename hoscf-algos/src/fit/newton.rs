//! A trust region on all the factors at once.

use hoscf_traits::Wide;

use super::als::Alternating;
use super::hessian::{Hessian, PairBlocks, Slope};
use super::minimiser::{Goal, Minimiser, Monitor};
use super::model::Model;
use super::tuning;
use crate::methods::Context;
use crate::numeric::trust_region::TrustRegion;
use crate::numeric::vector::{add_scaled, norm};
use crate::source::{Coupling, FactorMatrices, Source};
use crate::types::Status;

pub struct Newton<'a, 'b, W> {
    pub context: Context<'a>,
    pub blocks: &'a mut (dyn PairBlocks<W> + 'b),
}

impl<W: Wide> Newton<'_, '_, W> {
    fn slope(&mut self, model: &Model<W>) -> Slope<W> {
        let mut mttkrp = vec![W::zero(); self.context.modes.stack_len() * model.factors.width()];
        self.blocks.build(&model.factors, &mut mttkrp);
        Slope::new(self.context.resources(), self.context.size.norm, model, mttkrp)
    }
}

impl<W: Wide> Minimiser<W> for Newton<'_, '_, W> {
    fn minimise(&mut self, model: &mut Model<W>, goal: Goal) -> Status {
        let (context, modes) = (self.context, self.context.modes);
        model.balance(modes);
        let mut slope = self.slope(model);
        model.state = slope.state;
        let mut monitor = Monitor::new(context, goal, model.state);
        let size = context.size.norm;
        let mut region =
            TrustRegion::new(model.radius.max(tuning::LEAST_RESUMED_RADIUS) * size, size);
        loop {
            if let Some(status) = monitor.verdict(&model.state) {
                model.radius = region.radius / size;
                return status;
            }
            let residual = model.state.residual;
            let wanted = 0.3 * goal.target(&context, &model.state) / residual;
            let reduction = residual.powf(tuning::FORCING_POWER).min(tuning::FORCING).max(wanted);
            let exact = residual < tuning::GAUSS_NEWTON_RESIDUAL;
            let hessian = &mut Hessian::new(
                context.resources(),
                model,
                &slope,
                exact.then_some(&mut *self.blocks),
            );
            let enough = reduction * norm(&slope.descent);
            let proposal = region.solve(hessian, &slope.descent, enough, tuning::MOST_PRODUCTS);

            let mut trial = model.with_factors(model.factors.clone());
            add_scaled(trial.factors.rows_mut(0..modes.stack_len()), W::one(), &region.step);
            trial.balance(modes);
            if let Some(target) = self.blocks.cheap_sweeps() {
                let als = &mut Alternating { context, target, depth: 1 };
                (0..tuning::CORRECTING_SWEEPS).for_each(|_| als.sweep(&mut trial));
            }
            let there = self.slope(&trial);
            let gain = model.state.objective - there.state.objective;
            if region.judge(proposal, gain, Monitor::noise(&context, &model.state)) {
                (model.factors, model.state, slope) = (trial.factors, there.state, there);
            } else {
                slope = self.slope(model);
            }
            monitor.count(model);
        }
    }
}

/// The pair blocks of any source, which are those of J at each term.
pub struct TermBlocks<'a, 'b, W> {
    source: &'a mut (dyn Source<W> + 'b),
    couplings: Vec<Coupling<W>>,
    width: usize,
}

impl<'a, 'b, W: Wide> TermBlocks<'a, 'b, W> {
    pub fn new(source: &'a mut (dyn Source<W> + 'b), rank: usize) -> Self {
        Self { source, couplings: vec![Coupling::default(); rank], width: rank }
    }
}

impl<W: Wide> PairBlocks<W> for TermBlocks<'_, '_, W> {
    fn build(&mut self, factors: &FactorMatrices<W>, mttkrp: &mut [W]) {
        self.width = factors.width();
        let mut column = vec![W::zero(); mttkrp.len() / self.width];
        for (term, j) in self.couplings.iter_mut().enumerate() {
            j.weights = factors.stack(term).into_iter().map(W::conjugate).collect();
            self.source.build(j);
            self.source.gradient(j, &mut column);
            mttkrp[term..].iter_mut().step_by(self.width).zip(&column).for_each(|(to, &x)| *to = x);
        }
    }

    fn add_derivative(&mut self, direction: &[W], sum: &mut [W]) {
        let mut column = vec![W::zero(); sum.len() / self.width];
        for (term, j) in self.couplings.iter().enumerate() {
            let x: Vec<W> =
                direction[term..].iter().step_by(self.width).map(|x| x.conjugate()).collect();
            self.source.multiply(j, &x, &mut column);
            sum[term..].iter_mut().step_by(self.width).zip(&column).for_each(|(to, &y)| *to += y);
        }
    }
}
