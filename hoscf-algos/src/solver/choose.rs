//! The call that fits each rank in turn, and suggests one.

use hoscf_traits::{Scalar, Wide};

use super::Solver;
use super::needs::Needs;
use super::operands::{Opened, Operand, SparseTensor};
use super::prepared::Checked;
use crate::analysis::{
    HeldOut, Rest, Terms, core_consistency, is_clearly_lower, stability, suggest,
};
use crate::fit::{Data, Fitter};
use crate::methods::Context;
use crate::search::stack_of;
use crate::source::View;
use crate::types::{Candidate, Error, Fit, RankChoice, Status};

/// The fit without the hidden entries stops at a residual of this share of the relative error, by
/// when it has forgotten them, or after so many iterations.
const REFIT_RESIDUAL: f64 = 1e-4;
const REFIT_ITERATIONS: usize = 100;

impl Solver {
    /// Fits each rank from 1 to `max_rank`, measures how far each fit can be trusted, and suggests one.
    ///
    /// It takes the settings of [`fit`](Self::fit). The [`seed`](Self::seed) also chooses the entries
    /// that are held out. It fits one rank more than it reports, and holds a copy of the tensor in
    /// double precision.
    ///
    /// ```
    /// // One smooth term, and a little noise.
    /// let smooth = |at: usize| ((1 + at / 64) * (1 + at / 8 % 8) * (1 + at % 8)) as f64;
    /// let entries = Vec::from_iter((0..512).map(|at| smooth(at) + ((at * at) as f64).sin()));
    /// let tensor = hoscf::Tensor::new(entries, &[8, 8, 8], hoscf::Layout::C)?;
    /// let choice = hoscf::solver().choose_rank(&tensor, 2)?;
    /// assert!(choice.suggested >= 1, "{}", choice.reason);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`fit`](Self::fit), if the tensor is neither dense nor sparse, and if it has fewer than 30
    /// known entries.
    pub fn choose_rank<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        max_rank: usize,
    ) -> Result<RankChoice<T::Wide>, Error> {
        self.admit_fit(max_rank)?;
        if let Some(prepared) = self.prepared(tensor)? {
            let mut choice = prepared.solver.choose_rank(&prepared.array.tensor()?, max_rank)?;
            for candidate in &mut choice.candidates {
                candidate.fit.preprocessing = prepared.removed.clone();
            }
            return Ok(choice);
        }
        let trial = &mut Trial::new(self, self.checked(tensor)?)?;
        let needs = Needs {
            constrained: true,
            reads_entries: Some("choose_rank"),
            ..Needs::terms(max_rank + 1)
        };
        trial.solver.clone().on_either(tensor, needs, |opened| match opened {
            Opened::Whole(problem) => {
                trial.each_rank(Data::Complete(&mut *problem.source), problem.context, max_rank)
            }
            Opened::Incomplete(source, context) => {
                trial.each_rank(Data::Gapped(source), *context, max_rank)
            }
        })
    }
}

/// What the fits of all ranks are judged by.
struct Trial<'a, W> {
    solver: Solver,
    view: View<'a, W>,
    norm: f64,
    hidden: HeldOut<W>,
    rest: Rest<W>,
}

impl<'a, W: Wide> Trial<'a, W> {
    fn new(solver: &Solver, Checked { view, norm }: Checked<'a, W>) -> Result<Self, Error> {
        let (seed, available) = (solver.settings.seed, solver.settings.limit());
        let (hidden, rest, bytes) = HeldOut::split(&view, norm, seed, available)?;
        Ok(Self { solver: solver.beside(bytes), view, norm, hidden, rest })
    }

    /// The ranks share one compression, and each has the terms of the one before among its starts.
    fn each_rank<'d>(
        &self,
        data: Data<'d, W>,
        context: Context<'d>,
        most: usize,
    ) -> Result<RankChoice<W>, Error> {
        let mut fitter = Fitter::new(data, context, most + 1)?;
        let (mut candidates, mut lower) = (Vec::new(), Vec::new());
        let mut to_beat = self.hidden.squared_errors(None);
        let of_zero: f64 = to_beat.iter().sum();
        let (mut passes, mut cancelled, mut leaves_nothing) = (0, false, false);
        while candidates.len() <= most && !cancelled && !leaves_nothing {
            let rank = candidates.len() + 1;
            let fit = fitter.answer_from(rank, lower)?;
            cancelled = fit.status == Status::Cancelled;
            if fit.weights.len() < rank {
                leaves_nothing = true;
                break;
            }
            leaves_nothing = fit.relative_error <= context.default_tolerance();
            let stack = |term: Vec<&[W]>| stack_of(context.modes, &super::widened(&term));
            lower = fit.terms().map(stack).collect::<Result<_, _>>()?;

            let refit = self.refit(&fit)?;
            cancelled |= refit.status == Status::Cancelled;
            passes += refit.passes;
            let (model, second) = (fit.model(), refit.model());
            let errors = self.hidden.squared_errors(Some(&second));
            let sum: f64 = errors.iter().sum();
            let helps = is_clearly_lower(&errors, &to_beat);
            if helps {
                to_beat = errors;
            }
            candidates.push(Candidate {
                // If only zeros were hidden, the error is relative to a tenth of the tensor.
                heldout_error: (sum / if of_zero > 0.0 { of_zero } else { 0.1 }).sqrt(),
                helps,
                core_consistency: core_consistency(&Terms::new(&model, self.norm), &self.view),
                stability: stability(&model, &second),
                fit,
            });
        }
        let found = suggest(&candidates, most, leaves_nothing);
        let reason = match cancelled {
            true => "The work was interrupted, so this rests only on the ranks so far.".into(),
            false => found.reason,
        };
        candidates.truncate(most);
        let (decisive, passes) = (found.decisive && !cancelled, passes + context.watch.passes());
        Ok(RankChoice { suggested: found.rank, reason, decisive, cancelled, candidates, passes })
    }

    /// The fit to all but the hidden entries, from the terms of `fit` and at its ridge.
    fn refit(&self, fit: &Fit<W>) -> Result<Fit<W>, Error> {
        let solver = self.solver.clone().missing(true).start_terms_from(fit.terms());
        let solver = solver.ridge(fit.ridge).max_iterations(REFIT_ITERATIONS);
        let solver = solver.tolerance((REFIT_RESIDUAL * fit.relative_error).max(1e-9));
        match &self.rest {
            Rest::Dense(array) => solver.absent(false).fit(&array.tensor()?, fit.weights.len()),
            Rest::Listed(indices, values) => solver
                .fit(&SparseTensor::new(&self.view.shape, indices, values)?, fit.weights.len()),
        }
    }
}
