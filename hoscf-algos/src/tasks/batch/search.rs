//! The search on one small tensor: blocks of starts in single precision, and their leaders finished
//! in double precision. It takes the engine's starts and its rule, and keeps a loop of its own that
//! allocates nothing. Every tensor gets the same starts, so none depends on its place.

use hoscf_traits::{Layout, Wide};

use super::lanes::{Lanes, WIDTH};
use super::polish::Polish;
use super::sweep::{LaneSweep, Outlook};
use crate::numeric::Draw;
use crate::numeric::vector::{reals, reals_mut};
use crate::search::tuning::{BATCH_CAP, BATCH_HITS, SINGLE_PRECISION_TIE};
use crate::search::{Counts, Rule, random_factors};
use crate::source::Modes;
use crate::types::Settings;

/// Sweeps stop so early that a start this close to the best λ may yet prove higher.
const MARGIN: f32 = 3e-3;
const MOST_SWEEPS: usize = 40;
const MOST_STEPS: usize = 40;

/// Above this squared cosine, a start is on its way to a maximum that has been finished.
const SAME: f32 = 0.9;

/// The most maxima within the margin that are finished on hope: if they all differ, and once two
/// have tied exactly, as those of a manifold do.
const MOST_RIVALS: [usize; 2] = [64, 6];

pub struct Search<W> {
    pub polish: Polish<W>,
    pub tolerance: f64,
    pub steps: usize,
    block: LaneSweep,
    /// The weights of each block's starts.
    starts: Vec<Lanes>,
    rule: Rule,
    /// The factors of each maximum finished so far, in real form.
    rivals: Vec<f32>,
    /// The weights of the best of them, and its factors in real form.
    best: Vec<W>,
    best_rival: Vec<f32>,
}

/// The best maximum so far.
pub struct Found<W> {
    pub value: f64,
    pub overlap: W,
    pub converged: bool,
    /// Whether another maximum is as high.
    pub tied: bool,
    hits: usize,
}

impl<W: Wide> Search<W> {
    pub fn new(dims: &[usize], settings: &Settings, tolerance: f64) -> Self {
        let polish = Polish::new(dims);
        let (len, count) = (reals(&polish.weights).len(), settings.starts.unwrap_or(BATCH_CAP));
        let (modes, mut starts) =
            (Modes::new(dims, Layout::C), vec![Lanes::ZERO; len * count.div_ceil(WIDTH)]);
        for index in 0..count {
            let draw = Draw::new(settings.seed, [0, index, 0]);
            let factors: Vec<W> = random_factors(&modes, settings.init, draw);
            let block = starts[index / WIDTH * len..].iter_mut();
            block.zip(reals(&factors)).for_each(|(lanes, &x)| lanes.0[index % WIDTH] = x as f32);
        }
        let rule = settings.starts.map_or(Rule::new(WIDTH, BATCH_CAP, BATCH_HITS), Rule::exactly);
        Self {
            block: LaneSweep::new(dims, W::COMPLEX),
            steps: settings.max_iterations.min(MOST_STEPS),
            rule: rule.in_rounds_of(WIDTH),
            rivals: Vec::with_capacity(len * MOST_RIVALS[0]),
            best_rival: vec![0.0; len],
            best: polish.weights.clone(),
            polish,
            tolerance,
            starts,
        }
    }

    /// Leaves the best weights in `polish`. `entries` are in C order, and the largest is about 1.
    pub fn run(&mut self, entries: &[W]) -> Found<W> {
        self.block.load(entries);
        self.rivals.clear();
        let mut found =
            Found { value: 0.0, overlap: W::zero(), converged: false, tied: false, hits: 0 };
        let (len, mut tried, mut round) = (self.best_rival.len(), 0, Some(self.rule.first_round()));
        while let Some(count) = round {
            self.block.start(&self.starts[tried / WIDTH * len..][..len]);
            self.climb(found.value as f32);
            self.block.values.0[count..].fill(0.0);
            self.finish_leaders(entries, &mut found);
            found.hits += self.hits_in_block(&found);
            tried += count;
            round = self.rule.next_round(Counts { tried, hits: found.hits, ..Counts::default() });
        }
        self.polish.weights.copy_from_slice(&self.best);
        found
    }

    /// A start that is merely near the best value is no hit: it may be at a rival.
    fn hits_in_block(&self, found: &Found<W>) -> usize {
        let (values, level) = (&self.block.values.0, found.value as f32 * (1.0 - MARGIN));
        let closeness = self.block.closeness(&self.best_rival).0;
        (0..WIDTH).filter(|&i| values[i] >= level && (found.tied || closeness[i] > SAME)).count()
    }

    /// Sweeps until no start is expected to pass the best by more than the margin.
    fn climb(&mut self, best: f32) {
        for _ in 0..MOST_SWEEPS {
            let Outlook { highest, expected } = self.block.sweep();
            if expected <= highest.max(best) * (1.0 + MARGIN) {
                break;
            }
        }
    }

    /// Finishes each start that may end above the best so far, the highest first.
    fn finish_leaders(&mut self, entries: &[W], found: &mut Found<W>) {
        let (len, mut open, mut compared) = (reals(&self.best).len(), self.block.values, 0);
        loop {
            // A start that is plainly higher is finished, whatever it is near.
            let higher = (found.value * (1.0 + 2.0 * SINGLE_PRECISION_TIE)) as f32;
            for rival in self.rivals[compared..].chunks_exact(len) {
                let closeness = self.block.closeness(rival);
                let is_known = |i: usize| closeness.0[i] > SAME && open.0[i] <= higher;
                open = Lanes::from_fn(|i| if is_known(i) { 0.0 } else { open.0[i] });
            }
            compared = self.rivals.len();
            let is_full = compared >= len * MOST_RIVALS[usize::from(found.tied)];
            let leading = open.largest();
            let needed = if is_full { higher } else { found.value as f32 * (1.0 - MARGIN) };
            let Some(lane) = open.0.iter().position(|&value| value == leading && value > needed)
            else {
                return;
            };
            open.0[lane] = 0.0;
            self.block.read(lane, reals_mut(&mut self.polish.weights));
            let converged = self.polish.finish(entries, self.tolerance, self.steps);
            self.enter(converged, found, !is_full);
        }
    }

    /// Takes in the end that `polish` holds.
    fn enter(&mut self, converged: bool, found: &mut Found<W>, is_remembered: bool) {
        let (value, overlap) = (self.polish.blocks.value(), self.polish.blocks.overlap);
        let factors = self.polish.weights.iter().flat_map(|weight| {
            [weight.re() as f32, -weight.im() as f32].into_iter().take(1 + usize::from(W::COMPLEX))
        });
        if is_remembered {
            self.rivals.extend(factors.clone());
        }
        let tied = (value - found.value).abs() <= self.tolerance * value;
        if value > found.value {
            *found =
                Found { value, overlap, converged, tied, hits: if tied { found.hits } else { 0 } };
            self.best.copy_from_slice(&self.polish.weights);
            self.best_rival.iter_mut().zip(factors).for_each(|(to, x)| *to = x);
        }
        found.tied |= tied;
    }
}
