//! The policy of a fit: where it starts, how it is finished, and which terms it keeps.

use hoscf_traits::Wide;

use super::answer::Found;
use super::data::Data;
use super::minimiser::Goal;
use super::model::Model;
use super::plan::Plan;
use super::question::{Arena, search};
use super::ridge::{self, LADDER};
use super::starts::{completed, random_model, rule};
use super::subspace::Subspace;
use super::tuning;
use super::whole::Whole;
use crate::methods::{Context, Problem};
use crate::search::{self, stack_of};
use crate::tasks::greedy;
use crate::tasks::nonnegative::search_nonnegative;
use crate::tasks::term::needs_a_pass;
use crate::types::{Error, Evidence, Fit, Greedy, RankOne, Settings, Status};

/// The default residual, in double and in single precision.
const TOLERANCES: [f64; 2] = [1e-6, 1e-4];

/// See [`Goal::share_of_error`].
const SHARE_OF_ERROR: f64 = 1e-3;

/// The fits of one tensor. Those of several ranks share its compression.
pub struct Fitter<'a, W> {
    whole: Whole<'a, W>,
    /// Made when a search first needs it.
    compressed: Option<Subspace<W>>,
}

impl<'a, W: Wide> Fitter<'a, W> {
    /// For fits of up to `rank` terms.
    pub fn new(mut data: Data<'a, W>, context: Context<'a>, rank: usize) -> Result<Self, Error> {
        let plan = Plan::new(&mut data, &context, rank.min(highest_rank(&context)))?;
        Ok(Self { whole: Whole { data, context, plan }, compressed: None })
    }

    /// The fit that the settings ask for, with no more terms than it needs.
    pub fn answer(&mut self, rank: usize) -> Result<Fit<W>, Error> {
        self.answer_from(rank, Vec::new())
    }

    /// As [`answer`](Self::answer), with a start made from the stacks of a `lower` rank, if any.
    pub fn answer_from(&mut self, rank: usize, lower: Vec<Vec<W>>) -> Result<Fit<W>, Error> {
        let context = self.whole.context;
        let rank = rank.min(highest_rank(&context));
        let found = if context.size.norm == 0.0 {
            let model = Model::new(vec![vec![W::zero(); context.modes.stack_len()]]);
            Found {
                model,
                status: Status::Converged,
                starts: 1,
                hits: 1,
                evidence: Evidence::Proved,
            }
        } else if let Some(found) = self.by_greedy_terms(rank)? {
            found
        } else if context.settings.given.is_empty() {
            let informed = (!lower.is_empty()).then(|| completed(&context, lower, rank));
            let found = self.search(rank, Vec::from_iter(informed))?;
            self.fewest_terms(found)?
        } else {
            let (mut model, goal) = (self.given(rank)?, self.goal());
            ridge::lower(&context, &mut self.whole, &mut model, goal);
            self.finish(Found {
                model,
                status: Status::Converged,
                starts: 1,
                hits: 1,
                evidence: Evidence::Weak,
            })
        };
        found.describe(&context, context.settings.missing.then(|| self.whole.data.coverage()))
    }

    /// The best fit of `rank` terms, from the `informed` starts and from random ones.
    pub fn search(&mut self, rank: usize, mut informed: Vec<Model<W>>) -> Result<Found<W>, Error> {
        self.compress();
        let (context, goal, spare) = (self.whole.context, self.goal(), self.whole.plan.spare);
        let found = if let Some(subspace) = &self.compressed {
            let informed =
                informed.iter().map(|model| subspace.restrict(&context, model)).collect();
            let on_core = subspace.context(&context);
            let work = step_work(&subspace.modes, rank);
            let budget = tuning::CORE_WORK
                + (tuning::PASS_SHARE * step_work(context.modes, rank) as f64) as usize;
            let room = (spare / subspace.modes.stacks_bytes::<W>(2 * rank + 8)) as usize;
            let rule = rule(&context, budget / work, tuning::FEWEST_ON_CORE, room);
            let found = search(Arena::Core(subspace), on_core, (rank, informed), rule, goal);
            // The tensor may not need the ridge that the core did.
            let ridge = ridge::rung_below(&context, found.model.ridge).unwrap_or(found.model.ridge);
            Found { model: Model { ridge, ..subspace.lift(&context, &found.model) }, ..found }
        } else {
            if informed.is_empty() && context.settings.starts != Some(1) {
                informed.extend(self.greedy_start(rank)?);
            }
            let work = self.whole.data.pass_cost().saturating_mul(rank);
            let room = (spare / context.modes.stacks_bytes::<W>(rank + 4)) as usize;
            let rule = rule(&context, tuning::WHOLE_WORK / work, tuning::FEWEST_ON_WHOLE, room);
            let mut found =
                search(Arena::Whole(&mut self.whole), context, (rank, informed), rule, goal);
            ridge::lower(&context, &mut self.whole, &mut found.model, goal);
            found
        };
        Ok(self.finish(found))
    }

    /// A few sweeps with more terms than are wanted find the directions that hold most of the
    /// tensor, as a block power method would. They need not be accurate: the finish mends them.
    fn compress(&mut self) {
        let (context, plan) = (self.whole.context, self.whole.plan);
        let Some(directions) = plan.search_core.filter(|_| self.compressed.is_none()) else {
            return;
        };
        let mut model = random_model(&context, directions, usize::MAX);
        if context.modes.dims().iter().any(|&length| length > directions) {
            self.whole.alternating(|als| {
                (0..tuning::COMPRESSING_SWEEPS).for_each(|_| als.sweep(&mut model))
            });
        }
        self.compressed = self.whole.project(&[&model.factors], directions);
    }

    fn goal(&self) -> Goal {
        let Context { settings, size, .. } = self.whole.context;
        let default = TOLERANCES[usize::from(size.epsilon > f64::EPSILON)];
        let goal = Goal::new(settings.tolerance.unwrap_or(default), settings.max_iterations);
        if settings.tolerance.is_some() {
            goal
        } else {
            Goal { share_of_error: SHARE_OF_ERROR, ..goal }
        }
    }

    /// Brings a model to a stationary point of the whole tensor, at the least ridge that will do.
    fn finish(&mut self, mut found: Found<W>) -> Found<W> {
        let (context, goal, model) = (self.whole.context, self.goal(), &mut found.model);
        found.status = ridge::raise(&context, &mut self.whole, model, goal);
        let negligible = context.size.epsilon * context.size.norm;
        if model.drop_terms_under(negligible, context.modes) {
            self.whole.measure(model);
        }
        if needs_a_pass(&context, model.state.squares, context.size.norm)
            && let Some(squares) = self.whole.data.distance_squared(&model.terms().concat())
        {
            model.state.squares = squares;
        }
        if self.is_exact(&found.model) {
            found.evidence = Evidence::Proved;
        }
        found
    }

    fn is_exact(&self, model: &Model<W>) -> bool {
        let context = self.whole.context;
        model.state.error(context.size.norm) <= context.default_tolerance()
    }

    /// An exact fit may need fewer terms. One fewer is tried first, since that mostly fails.
    fn fewest_terms(&mut self, mut best: Found<W>) -> Result<Found<W>, Error> {
        let (context, mut too_few, mut rank) = (self.whole.context, 0, best.model.rank - 1);
        while rank > too_few && self.is_exact(&best.model) && !context.watch.cancelled() {
            let found = self.search(rank, vec![best.model.heaviest(rank, context.modes)])?;
            if self.is_exact(&found.model) && found.status == Status::Converged {
                best = found;
            } else {
                too_few = rank;
            }
            rank = too_few.midpoint(best.model.rank);
        }
        Ok(best)
    }

    /// One term needs no other, and a matrix's greedy terms are its singular vectors.
    fn by_greedy_terms(&mut self, rank: usize) -> Result<Option<Found<W>>, Error> {
        let Context { modes, settings, .. } = self.whole.context;
        if rank > 1 && (!modes.is_matrix() || settings.nonnegative) {
            return Ok(None);
        }
        let Some((greedy, model)) = self.greedy(settings, rank)? else { return Ok(None) };
        let first = &greedy.terms[0];
        let is_doubtful = greedy.terms.iter().any(|term| term.evidence == Evidence::Weak);
        let evidence = match rank {
            1 => first.evidence,
            _ if is_doubtful => Evidence::Weak,
            _ => Evidence::Strong,
        };
        let (starts, hits, status) = (first.starts, first.hits, first.status);
        Ok(Some(self.finish(Found { model, status, starts, hits, evidence })))
    }

    /// A sparse tensor has many local minima, and its greedy terms mostly lead to a low one.
    fn greedy_start(&mut self, rank: usize) -> Result<Option<Model<W>>, Error> {
        let context = self.whole.context;
        let settings = &Settings {
            starts: None,
            tolerance: Some(tuning::GREEDY_TOLERANCE),
            observer: None,
            ..context.settings.clone()
        };
        if !matches!(&self.whole.data, Data::Complete(source) if !source.costs().shares_passes) {
            return Ok(None);
        }
        Ok(self.greedy(settings, rank)?.map(|(_, model)| completed(&context, model.terms(), rank)))
    }

    /// Greedy terms, and their sum at the given ridge. A tensor with gaps has none that will do.
    fn greedy(
        &mut self,
        settings: &Settings,
        rank: usize,
    ) -> Result<Option<(Greedy<W>, Model<W>)>, Error> {
        let context = Context { settings, ..self.whole.context };
        let Data::Complete(source) = &mut self.whole.data else { return Ok(None) };
        let (problem, goal) =
            (&mut Problem { source: &mut **source, context }, greedy::Goal::terms(rank));
        let greedy = match settings.nonnegative {
            true => greedy::fit(
                problem,
                greedy::Goal { may_run_dry: true, ..goal },
                &search_nonnegative,
            )?,
            false => greedy::fit(problem, goal, &search::search)?,
        };
        let (modes, ridge) = (context.modes, settings.ridge.unwrap_or(0.0));
        let weighted = |term: &RankOne<W>| {
            let (mut stack, weight) =
                (modes.corner(), context.size.scale.apply(term.value) / (1.0 + ridge));
            for (factor, mode) in term.factors.iter().zip(modes.visible()) {
                stack[modes.part(mode)].copy_from_slice(&modes.restrict(mode, factor));
            }
            stack[modes.part(0)].iter_mut().for_each(|entry| *entry *= weight);
            stack
        };
        let model = Model { ridge, ..Model::new(greedy.terms.iter().map(weighted).collect()) };
        Ok(Some((greedy, model)))
    }

    /// The user's start. It has neither weights nor a ridge: one sweep finds the first, and the
    /// second is the one at which that sweep ends closest to a stationary point.
    fn given(&mut self, rank: usize) -> Result<Model<W>, Error> {
        let (context, tolerance) = (self.whole.context, self.goal().residual);
        let terms =
            context.settings.given.iter().take(rank).map(|term| stack_of(context.modes, term));
        let mut start = completed(&context, terms.collect::<Result<_, _>>()?, rank);
        let mut weighted = |start: &Model<W>| {
            let mut model = start.clone();
            self.whole.alternating(|als| als.sweep(&mut model));
            self.whole.measure(&mut model);
            model
        };
        let least = weighted(&start);
        if context.settings.ridge.is_none() && least.state.residual > tolerance {
            for ridge in &LADDER[1..4] {
                start.ridge = *ridge;
                let model = weighted(&start);
                if model.state.residual < 0.1 * least.state.residual {
                    return Ok(model);
                }
            }
        }
        Ok(least)
    }
}

/// No tensor needs more terms than it has fibres along its longest mode.
fn highest_rank(context: &Context<'_>) -> usize {
    let modes = context.modes;
    let longest = (0..modes.order()).max_by_key(|&mode| modes.dims()[mode]);
    modes.fused_len((0..modes.order()).filter(|&mode| Some(mode) != longest))
}

/// Roughly the multiply-adds of a pass over a dense tensor, and of the work on its factors.
fn step_work(modes: &crate::source::Modes, rank: usize) -> usize {
    let width = rank.next_multiple_of(4);
    (modes.entries() + 32 * modes.stack_len() * width).saturating_mul(width)
}
