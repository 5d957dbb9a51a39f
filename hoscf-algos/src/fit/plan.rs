//! How a fit will use its memory, and which methods that leaves it.

use hoscf_traits::{Layout, Wide};

use super::data::Data;
use super::model::LANES;
use super::tuning;
use crate::methods::Context;
use crate::source::{Half, Modes, pairs_width, projection_len};
use crate::types::Error;

/// A large buffer may take this share of a dense tensor's bytes, or this many bytes.
const SHARE: u64 = 8;
const SMALL_BYTES: u64 = 12 << 20;

/// Copies of the factors: those of a sweep, and those of a step of Newton's method.
const SWEEP_COPIES: usize = 6;
const NEWTON_COPIES: usize = 16;

#[derive(Clone, Copy)]
pub struct Plan {
    /// The most columns of one MTTKRP.
    pub widest: usize,
    /// The sweeps that Anderson mixing remembers.
    pub depth: usize,
    /// If a core is searched: its directions in each mode, and the sweeps that find them.
    pub search_core: Option<[usize; 2]>,
    pub finish: Finish,
    /// The bytes that are left for starts.
    pub spare: u64,
}

/// What brings a model to a stationary point of the whole tensor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finish {
    /// Newton's method on a core that follows the factors, and keeps so many earlier sets of them or
    /// of their gradients.
    MovingCore {
        memory: usize,
    },
    /// Alternating least squares and, if that is slow, Newton's method on the tensor.
    Newton,
    Alternating,
}

impl Plan {
    /// The plan for up to `rank` terms, unless even the least that they need is too much.
    pub fn new<W: Wide>(
        data: &mut Data<'_, W>,
        context: &Context<'_>,
        rank: usize,
    ) -> Result<Self, Error> {
        let Context { modes, settings, team, .. } = *context;
        let bytes = |entries: usize| (entries as u64).saturating_mul(size_of::<W>() as u64);
        let width = rank.next_multiple_of(LANES);
        let factors = modes.stacks_bytes::<W>(width);
        let squares = bytes((modes.order() + 4).pow(2) * width * width);
        let halves = bytes(modes.half_len(Half::Rows).max(modes.half_len(Half::Cols)));
        let (stored, column, own) = match data {
            Data::Complete(source) => match source.projects() {
                Some(dense) => (Some(dense.stored_bytes()), 2 * halves, 0),
                None => (None, 0, 0),
            },
            Data::Gapped(source) => {
                let columns = (width + pairs_width(rank)) as u64;
                let column = source.point_bytes() / 4 + modes.stacks_bytes::<W>(2);
                (None, 0, column.saturating_mul(columns))
            }
        };
        let least = [factors * SWEEP_COPIES as u64, squares, column * LANES as u64, own];
        let needed = least.into_iter().fold(0, u64::saturating_add);
        let available = context.spare;
        let spare = available.checked_sub(needed).ok_or(Error::Memory { needed, available })?;

        // A sparse entry costs its pass about as many multiply-adds as it takes bytes.
        let share = stored.map_or(2 * data.pass_cost() as u64, |stored| stored / SHARE);
        let room = share.max(SMALL_BYTES).min(spare / 4);
        let widest = ((room / column.max(1)) as usize / LANES * LANES).max(LANES);
        let depth =
            (((2 * room).min(spare / 4) / (2 * factors)) as usize).clamp(1, tuning::MIXING_DEPTH);
        let mut plan = Self {
            widest,
            depth,
            search_core: None,
            finish: Finish::Alternating,
            spare: (4 * room).min(spare / 4),
        };
        let Data::Complete(source) = data else { return Ok(plan) };
        if settings.nonnegative {
            return Ok(plan);
        }

        let core_bytes = |directions: usize| {
            let bases = modes.stacks_bytes::<W>(3 * directions);
            let each = projection_len(modes, directions)
                .saturating_add(core_scratch(modes, directions, width));
            (bytes(each).saturating_mul(team.size() as u64), bases)
        };
        let blocks = if source.costs().stores_j {
            bytes(modes.blocks_len()).saturating_mul(rank as u64)
        } else {
            0
        };
        // A core is worth its memory if that is little, or less than the pair blocks would take.
        let fits = |directions: usize| {
            let (cores, bases) = core_bytes(directions);
            let worthwhile = cores / team.size() as u64 <= room.max(blocks);
            stored.is_some()
                && modes.order() > 2
                && worthwhile
                && cores.saturating_add(bases) <= spare / 2
        };
        let directions = oversampled(modes, rank);
        plan.search_core =
            fits(directions).then(|| [directions, compressing_sweeps(modes, directions, rank)]);
        let newton = blocks.saturating_add(factors * NEWTON_COPIES as u64);
        let longer = (2 + tuning::LONG_MEMORY) * rank;
        if modes.core_len(longer) <= modes.entries() / tuning::CHEAP_CORE && fits(longer) {
            plan.finish = Finish::MovingCore { memory: tuning::LONG_MEMORY };
        } else if fits(3 * rank) {
            plan.finish = Finish::MovingCore { memory: 1 };
        } else if newton <= spare / 2 && (stored.is_some() || newton <= 4 * room) {
            plan.finish = Finish::Newton;
        }
        Ok(plan)
    }
}

/// The directions that a search for `rank` terms gets in each mode: more where the core stays small
/// even so, and fewer at high order.
fn oversampled(modes: &Modes, rank: usize) -> usize {
    let usual = rank + tuning::OVERSAMPLING.max(rank / 2);
    let volume = |directions: usize| modes.core_len(directions);
    let cached = usual.saturating_pow(3).max(tuning::CACHED_CORE);
    let is_cheap = |&directions: &usize| match directions > usual {
        true => volume(directions) <= tuning::SMALL_CORE,
        false => volume(directions) <= cached,
    };
    (rank + 2..=tuning::MOST_OVERSAMPLING * usual).rev().find(is_cheap).unwrap_or(rank + 2)
}

/// Roughly the multiply-adds of a step with a dense tensor: a pass, and the work on the factors.
pub fn step_work(modes: &Modes, rank: usize) -> usize {
    let width = rank.next_multiple_of(LANES);
    (modes.entries() + tuning::FACTOR_PRODUCTS * modes.stack_len() * width).saturating_mul(width)
}

/// The entries of a core's pair blocks, and of the products that lead to them.
fn core_scratch(modes: &Modes, directions: usize, width: usize) -> usize {
    let core = modes.core_len(directions);
    let longest = modes.dims().iter().map(|&n| n.min(directions)).max().unwrap_or(1);
    (core / longest)
        .saturating_mul(2)
        .saturating_add((modes.order() * longest).pow(2) / 2)
        .saturating_mul(width)
}

/// The sweeps that the search core's `directions` deserve.
fn compressing_sweeps(modes: &Modes, directions: usize, rank: usize) -> usize {
    let dims: Vec<_> = modes.dims().iter().map(|&length| length.min(directions)).collect();
    let affordable = tuning::COMPRESSING_STEPS * step_work(&Modes::new(&dims, Layout::C), rank);
    (affordable / step_work(modes, directions)).clamp(tuning::FEWEST_SWEEPS, tuning::MOST_SWEEPS)
}
