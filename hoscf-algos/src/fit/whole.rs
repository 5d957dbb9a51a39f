//! The methods that work on the whole tensor, and the choice among them.

use hoscf_traits::Wide;

use super::als::Alternating;
use super::data::Data;
use super::minimiser::{Goal, Minimiser, Monitor};
use super::model::Model;
use super::newton::{Newton, TermBlocks};
use super::plan::{Finish, Plan};
use super::subspace::Subspace;
use super::target::{Complete, Gapped};
use super::tuning;
use crate::methods::Context;
use crate::source::FactorMatrices;
use crate::types::Status;

pub struct Whole<'a, W> {
    pub data: Data<'a, W>,
    pub context: Context<'a>,
    pub plan: Plan,
}

impl<W: Wide> Whole<'_, W> {
    /// Lends alternating least squares on the tensor to `work`.
    pub fn alternating<R>(&mut self, work: impl FnOnce(&mut Alternating<'_, '_, W>) -> R) -> R {
        let (context, Plan { widest, depth, .. }) = (self.context, self.plan);
        match &mut self.data {
            Data::Complete(source) => work(&mut Alternating {
                context,
                target: &mut Complete { source: *source, widest },
                depth,
            }),
            Data::Gapped(source) => {
                work(&mut Alternating { context, target: &mut Gapped(*source), depth })
            }
        }
    }

    /// Brings the model's state up to date.
    pub fn measure(&mut self, model: &mut Model<W>) {
        self.alternating(|als| als.measure(model, &mut |_, _| {}));
    }

    /// The tensor on the first `rank` columns of each of `spanning`, if it can be projected.
    pub fn project(&mut self, spanning: &[&FactorMatrices<W>], rank: usize) -> Option<Subspace<W>> {
        let Data::Complete(source) = &mut self.data else { return None };
        Some(Subspace::new(source.projects()?, &self.context, spanning, rank))
    }

    /// Each round projects the tensor on the factors, their gradient and some earlier ones, and
    /// solves the problem there. That is to Newton's method as LOBPCG is to inverse iteration.
    fn on_moving_core(&mut self, model: &mut Model<W>, goal: Goal, memory: usize) -> Status {
        let (context, modes) = (self.context, self.context.modes);
        let (mut descent, mut earlier) = (model.factors.clone(), Vec::new());
        let mut monitor: Option<Monitor> = None;
        loop {
            self.alternating(|als| {
                als.measure(model, &mut |mode, rows| {
                    descent.rows_mut(modes.part(mode)).copy_from_slice(rows)
                });
            });
            monitor.iter_mut().for_each(|monitor| monitor.count(model));
            let monitor = monitor.get_or_insert_with(|| Monitor::new(context, goal, model.state));
            if let Some(status) = monitor.verdict(&model.state) {
                return status;
            }
            let spanning: Vec<_> = [&model.factors, &descent].into_iter().chain(&earlier).collect();
            let Some(subspace) = self.project(&spanning, model.rank) else {
                return Status::Stalled;
            };

            let mut small = subspace.restrict(&context, model);
            let residual = (tuning::ROUND_REDUCTION * model.state.residual)
                .max(0.3 * goal.target(&context, &model.state));
            let inner =
                Goal { most_excess: goal.most_excess, ..Goal::new(residual, tuning::ROUND_STEPS) };
            let blocks = &mut subspace.core(context.backend);
            Newton { context: subspace.context(&context), blocks }.minimise(&mut small, inner);
            let lifted = subspace.lift(&context, &small).factors;
            model.radius = small.radius;
            earlier.splice(..0, [std::mem::replace(&mut model.factors, lifted), descent.clone()]);
            earlier.truncate(memory);
        }
    }
}

impl<W: Wide> Minimiser<W> for Whole<'_, W> {
    fn minimise(&mut self, model: &mut Model<W>, goal: Goal) -> Status {
        let sweeps = match self.plan.finish {
            Finish::MovingCore { memory } => return self.on_moving_core(model, goal, memory),
            Finish::Newton => goal.iterations.min(tuning::SWEEPS_FIRST),
            Finish::Alternating => goal.iterations,
        };
        let before = model.history.len();
        let status =
            self.alternating(|als| als.minimise(model, Goal { iterations: sweeps, ..goal }));
        let iterations = goal.iterations - (model.history.len() - before);
        match (&mut self.data, status, self.plan.finish) {
            (Data::Complete(source), Status::IterationLimit | Status::Stalled, Finish::Newton)
                if iterations > 0 =>
            {
                let blocks = &mut TermBlocks::new(*source, model.rank);
                Newton { context: self.context, blocks }
                    .minimise(model, Goal { iterations, ..goal })
            }
            _ => status,
        }
    }
}
