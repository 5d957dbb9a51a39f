//! Alternating least squares, with Anderson mixing. It needs only MTTKRP, and also serves missing
//! entries and non-negative factors.

use hoscf_traits::{Op, Wide};

use super::grams::{Grams, Seen};
use super::minimiser::{Goal, Minimiser, Monitor};
use super::model::Model;
use super::rows::{RowProblem, project_descent, solve_nonnegative};
use super::singular::orthogonalise;
use super::target::Target;
use crate::methods::Context;
use crate::numeric::anderson::Anderson;
use crate::numeric::hermitian::Semidefinite;
use crate::numeric::small::add_product;
use crate::numeric::vector::dot;
use crate::types::Status;

/// The normal equations' diagonal is raised by this share. It shortens the step, and moves no
/// fixed point.
const DAMPING: f64 = 1e-12;

pub struct Alternating<'a, 'b, W> {
    pub context: Context<'a>,
    pub target: &'a mut (dyn Target<W> + 'b),
    /// The sweeps that Anderson mixing remembers; at least 1, which is no mixing.
    pub depth: usize,
}

impl<W: Wide> Alternating<'_, '_, W> {
    /// Updates each mode in turn. The state's residual is an estimate, made along the way.
    pub fn sweep(&mut self, model: &mut Model<W>) {
        self.visit(model, true, &mut |_, _| {});
        if self.context.modes.is_matrix() && !self.context.settings.nonnegative {
            orthogonalise(model, self.context.modes);
        }
        model.balance(self.context.modes);
    }

    /// Brings the model's state up to date, and shows each mode's negated gradient to `show`.
    pub fn measure(&mut self, model: &mut Model<W>, show: &mut dyn FnMut(usize, &[W])) {
        self.visit(model, false, show);
    }

    fn visit(&mut self, model: &mut Model<W>, moves: bool, show: &mut dyn FnMut(usize, &[W])) {
        let Context { modes, backend, settings, size, .. } = self.context;
        let (ridge, width, density) = (model.ridge, model.factors.width(), self.target.density());
        let mut grams = Grams::new(backend, modes, &model.factors);
        let (mut seen, mut steepest) = (Seen::default(), 0.0_f64);
        self.target.sweep(&mut model.factors, model.rank, &mut |mode, mttkrp, normals, factors| {
            let (factor, rows) = (factors.rows_mut(modes.part(mode)), modes.dims()[mode]);
            let mut descent = mttkrp.to_vec();
            if let Some(normals) = normals {
                let mut pulls = grams.squares_without(mode);
                pulls.iter_mut().for_each(|pull| *pull *= ridge * density);
                let problem = RowProblem { normals, pulls, nonnegative: settings.nonnegative };
                seen.squares = Some(problem.visit(factor, &mut descent, moves));
            } else {
                let normal = grams.product(&[mode], ridge);
                let negated: Vec<W> = normal.iter().map(|&entry| -entry).collect();
                add_product(backend, Op::Plain, (factor, rows), &negated, &mut descent);
                if settings.nonnegative {
                    project_descent(factor, &mut descent);
                }
                if moves && settings.nonnegative {
                    let rows = factor.chunks_exact_mut(width).zip(mttkrp.chunks_exact(width));
                    rows.for_each(|(row, sums)| solve_nonnegative(&normal, sums, row));
                } else if moves {
                    let mut system = Semidefinite::new(width);
                    system.factor(&normal, DAMPING);
                    add_product(backend, Op::Plain, (&descent, rows), &system.inverse(), factor);
                }
            }
            steepest = steepest.max(grams.unit_gradient_norm(mode, &descent));
            seen.overlap = dot(factor, mttkrp);
            show(mode, &descent);
            if moves {
                grams.renew(backend, mode, factor);
            }
        });
        model.state = grams.state(seen, steepest, size.norm, ridge, density);
    }
}

impl<W: Wide> Minimiser<W> for Alternating<'_, '_, W> {
    fn minimise(&mut self, model: &mut Model<W>, goal: Goal) -> Status {
        let (context, all) = (self.context, 0..self.context.modes.stack_len());
        self.measure(model, &mut |_, _| {});
        let mut monitor = Monitor::new(context, goal, model.state);
        let mut anderson = Anderson::new(self.depth);
        // Where the next sweep starts, and whether that is a mixture.
        let (mut next, mut is_mixed, mut is_measured) = (model.factors.clone(), false, true);
        loop {
            match monitor.verdict(&model.state) {
                Some(status) if is_measured => return status,
                Some(_) => {
                    self.measure(model, &mut |_, _| {});
                    is_measured = true;
                    continue;
                }
                None => {}
            }
            let mut trial = model.with_factors(next.clone());
            self.sweep(&mut trial);
            let allowed = model.state.objective + Monitor::noise(&context, &model.state);
            if is_mixed && (trial.state.objective > allowed || trial.state.objective.is_nan()) {
                anderson.forget();
                (next, is_mixed) = (model.factors.clone(), false);
                continue;
            }
            (model.factors, model.state, is_measured) = (trial.factors, trial.state, false);
            let mixture = next.rows_mut(all.clone());
            is_mixed = anderson.mix(mixture, model.factors.rows(all.clone()));
            if context.settings.nonnegative {
                mixture.iter_mut().filter(|x| x.re() < 0.0).for_each(|x| *x = W::zero());
            }
            monitor.count(model);
        }
    }
}
