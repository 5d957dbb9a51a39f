//! The policy of a fit: where it starts, how it is finished, and which terms it keeps.

use hoscf_traits::Wide;

use super::answer::Found;
use super::data::Data;
use super::greedy_terms::greedy_terms;
use super::minimiser::Goal;
use super::model::Model;
use super::plan::{Plan, step_work};
use super::question::{Arena, search};
use super::ridge::{self, LADDER};
use super::starts::{completed, random_model, rule};
use super::subspace::Subspace;
use super::tuning;
use super::whole::Whole;
use crate::methods::Context;
use crate::search::stack_of;
use crate::tasks::term::needs_a_pass;
use crate::types::{Error, Evidence, Fit, Settings, Stage, Status};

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
    pub fn search(&mut self, rank: usize, informed: Vec<Model<W>>) -> Result<Found<W>, Error> {
        self.compress();
        let (context, goal, spare) = (self.whole.context, self.goal(), self.whole.plan.spare);
        let Some(subspace) = &self.compressed else { return self.search_whole(rank, informed) };
        let informed = informed.iter().map(|model| subspace.restrict(&context, model)).collect();
        let budget = tuning::CORE_WORK
            + (tuning::PASS_SHARE * step_work(context.modes, rank) as f64) as usize;
        let room = (spare / subspace.modes.stacks_bytes::<W>(rank + 4)) as usize;
        let rule =
            rule(&context, budget / step_work(&subspace.modes, rank), tuning::FEWEST_ON_CORE, room);
        let (found, lead) =
            search(Arena::Core(subspace), subspace.context(&context), (rank, informed), rule, goal);

        // The tensor may not need the ridge that the core did.
        let ridge = ridge::rung_below(&context, found.model.ridge).unwrap_or(found.model.ridge);
        let model = Model { ridge, ..subspace.lift(&context, &found.model) };
        let on_core = model.state.squares;
        let mut found = self.finish(Found { model, ..found });
        // Another end may have gained more by leaving the core.
        let gain = (on_core - found.model.state.squares) / context.size.norm.powi(2);
        if found.evidence == Evidence::Strong && gain > lead {
            found.evidence = Evidence::Weak;
        }
        Ok(found)
    }

    /// [`search`](Self::search), where there is no core.
    fn search_whole(
        &mut self,
        rank: usize,
        mut informed: Vec<Model<W>>,
    ) -> Result<Found<W>, Error> {
        let (context, goal) = (self.whole.context, self.goal());
        if informed.is_empty() && context.settings.starts != Some(1) {
            informed.extend(self.greedy_start(rank)?);
        }
        let work = self.whole.data.pass_cost().saturating_mul(rank);
        let room = (self.whole.plan.spare / context.modes.stacks_bytes::<W>(rank + 4)) as usize;
        let rule = rule(&context, tuning::WHOLE_WORK / work, tuning::FEWEST_ON_WHOLE, room);
        let (mut found, _) =
            search(Arena::Whole(&mut self.whole), context, (rank, informed), rule, goal);
        ridge::lower(&context, &mut self.whole, &mut found.model, goal);
        Ok(self.finish(found))
    }

    /// A few sweeps with more terms than are wanted find the directions that hold most of the
    /// tensor, as a block power method would. They need not be accurate: the finish mends them.
    fn compress(&mut self) {
        let (context, plan) = (self.whole.context, self.whole.plan);
        let Some([directions, sweeps]) = plan.search_core.filter(|_| self.compressed.is_none())
        else {
            return;
        };
        let mut model = random_model(&context, directions, usize::MAX);
        if context.modes.dims().iter().any(|&length| length > directions) {
            let explained = |model: &Model<W>| context.size.norm.powi(2) - model.state.squares;
            for sweep in 1..=tuning::MOST_SWEEPS {
                let before = explained(&model);
                self.whole.alternating(|als| als.sweep(&mut model));
                // A weak term takes a few sweeps to rise out of noise.
                let is_rising = explained(&model) > tuning::STILL_RISING * before;
                if sweep >= sweeps && !is_rising || !context.report_stage(Stage::Unfolding) {
                    break;
                }
            }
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
    pub fn finish(&mut self, mut found: Found<W>) -> Found<W> {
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
        let context = self.whole.context;
        let Data::Complete(source) = &mut self.whole.data else { return Ok(None) };
        if rank > 1 && (!context.modes.is_matrix() || context.settings.nonnegative) {
            return Ok(None);
        }
        let found = greedy_terms(*source, context, rank)?;
        Ok(Some(self.finish(found)))
    }

    /// A sparse tensor has many local minima, and its greedy terms mostly lead to a low one.
    fn greedy_start(&mut self, rank: usize) -> Result<Option<Model<W>>, Error> {
        let (context, tolerance) = (self.whole.context, Some(tuning::GREEDY_TOLERANCE));
        let settings = &Settings { starts: None, tolerance, ..context.settings.clone() };
        match &mut self.whole.data {
            Data::Complete(source) if !source.costs().shares_passes => {
                let found = greedy_terms(*source, Context { settings, ..context }, rank)?;
                Ok(Some(completed(&context, found.model.terms(), rank)))
            }
            _ => Ok(None),
        }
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
