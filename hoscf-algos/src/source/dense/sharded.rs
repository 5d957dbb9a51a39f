//! A dense tensor spread over several processes, and the tasks that they answer.

use hoscf_traits::{Backend, Layout, Scalar, Wide, entry_count};

use super::passes::Passes;
use super::statistics::Statistics;
use super::{Dense, Entries, Native, Run};
use crate::numeric::team::Team;
use crate::numeric::vector::reals_mut;
use crate::source::shards::{Rank, Server, lead_or_serve};
use crate::source::{
    Collective, Half, Magnitude, Modes, Resources, Source, agree, require_same_tensor,
};
use crate::types::{Error, Watch};

/// One process's part of a tensor: consecutive entries in storage order. The parts follow one
/// another by rank, and may have any lengths, zero included.
#[derive(Clone, Copy, Debug)]
pub struct Shard<'a, T> {
    entries: &'a [T],
    shape: &'a [usize],
    layout: Layout,
}

impl<'a, T: Scalar> Shard<'a, T> {
    /// This rank's `entries` of a tensor whose whole `shape` and `layout` are given.
    pub fn new(entries: &'a [T], shape: &'a [usize], layout: Layout) -> Self {
        Self { entries, shape, layout }
    }

    pub(crate) fn modes(&self) -> Result<Modes, Error> {
        entry_count(self.shape)?;
        Ok(Modes::new(self.shape, self.layout))
    }
}

/// Runs `lead` on rank 0, with a source for the whole tensor, while the other ranks serve it.
pub fn share_dense<T: Scalar, R>(
    shard: &Shard<'_, T>,
    ranks: &dyn Collective,
    backend: &dyn Backend,
    team: &Team,
    admitted: Result<(), Error>,
    lead: impl FnOnce(&mut dyn Source<T::Wide>, Resources<'_>, Magnitude) -> Result<R, Error>,
) -> Result<Option<R>, Error> {
    let offset = agree_on_offset(shard, ranks)?;
    let modes = Modes::new(shard.shape, shard.layout);
    agree(ranks, admitted)?;

    let runs = [Run { offset, entries: shard.entries }];
    let resources = Resources { modes: &modes, backend, team, watch: &Watch::default() };
    let (mut mine, statistics, mut product) = Entries::scanned(Native::default(), &runs, resources);
    let parts = ranks.all_gather(bytemuck::cast_slice(&[statistics]));
    let parts = bytemuck::cast_slice(&parts).iter().copied();
    let statistics = parts.fold(Statistics::default(), Statistics::merged);
    statistics.require_finite(&modes)?;
    ranks.sum(reals_mut(&mut product));

    let scanned = mine.set_scale(statistics.scale(), product).filter(|_| ranks.rank() == 0);
    lead_or_serve(&mut mine, ranks, |whole| {
        let mut source = Dense::new(whole, resources, statistics.peak_offset()).scanned(scanned);
        lead(&mut source, resources, statistics.magnitude::<T>(resources.modes))
    })
}

/// Where this rank's entries start. All ranks see the same facts, so all fail or none does.
fn agree_on_offset<T: Scalar>(
    shard: &Shard<'_, T>,
    ranks: &dyn Collective,
) -> Result<usize, Error> {
    require_same_tensor::<T>(ranks, shard.shape, shard.layout)?;
    let expected = entry_count(shard.shape)?;
    let lengths = ranks.all_gather(&[shard.entries.len() as u64]);
    let found = lengths.iter().sum::<u64>() as usize;
    if found != expected {
        return Err(hoscf_traits::ShapeError::Length { expected, found }.into());
    }
    Ok(lengths[..ranks.rank()].iter().sum::<u64>() as usize)
}

const PAIR_BLOCKS: u64 = 0;
const KEEP_ROWS: u64 = 1;
const KEEP_COLS: u64 = 2;
const PROJECT: u64 = 3;
const DISTANCE: u64 = 4;

impl<W: Wide, T: Scalar<Wide = W>> Server<W> for Entries<'_, Native<T>> {
    fn answer(&mut self, task: u64, width: usize, input: &[W], output: &mut [W]) {
        match task {
            PAIR_BLOCKS => self.pair_blocks(input, output),
            KEEP_ROWS => self.half_product(Half::Rows, input, width, output),
            KEEP_COLS => self.half_product(Half::Cols, input, width, output),
            PROJECT => self.project(input, width, output),
            _ => output[0] = self.distance_squared(input).cast(),
        }
    }
}

/// The whole tensor, as rank 0 sees it.
impl<W: Wide, S: Server<W> + Passes<W>> Passes<W> for Rank<'_, S> {
    fn pair_blocks(&mut self, weights: &[W], blocks: &mut [W]) {
        self.ask(PAIR_BLOCKS, 1, weights, blocks);
    }

    fn half_product(&mut self, keep: Half, weights: &[W], width: usize, product: &mut [W]) {
        self.ask(if keep == Half::Rows { KEEP_ROWS } else { KEEP_COLS }, width, weights, product);
    }

    fn project(&mut self, weights: &[W], width: usize, core: &mut [W]) {
        self.ask(PROJECT, width, weights, core);
    }

    fn stored_bytes(&self) -> u64 {
        self.mine.stored_bytes()
    }

    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        let mut total = [W::zero()];
        self.ask(DISTANCE, 1, terms, &mut total);
        total[0].re()
    }
}
