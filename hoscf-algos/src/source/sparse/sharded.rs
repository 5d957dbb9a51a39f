//! A sparse tensor whose entries are dealt out to several processes in any way, and the tasks that
//! they answer.

use bytemuck::{cast_slice, cast_slice_mut};
use hoscf_traits::Wide;

use super::guesses::{equal_factors, normalised, schedule};
use super::regions::{Region, Remainder};
use super::source::{Sparse, costs};
use crate::numeric::double_double::{self, DoubleDouble};
use crate::source::shards::{Rank, Server, lead_or_serve};
use crate::source::terms::squares_beside;
use crate::source::{
    Collective, Costs, Coupling, FactorMatrices, Modes, ReadsEntries, Source, SuggestsStarts,
};
use crate::types::Error;

/// Each rank holds a sample of every fibre, and names at least this many a mode to be weighed.
const NOMINATIONS: usize = 32;

const LOAD: u64 = 0;
const MTTKRP: u64 = 1;
const MULTIPLY: u64 = 2;
const DISTANCE: u64 = 3;
const GUESS: u64 = 4;

/// Runs `lead` on rank 0, with a source for the whole tensor, while the other ranks serve it.
/// `nonnegative` says whether no rank has a negative entry.
pub fn share_sparse<W: Wide, R>(
    sparse: Sparse<'_, W>,
    ranks: &dyn Collective,
    nonnegative: bool,
    lead: impl FnOnce(&mut dyn Source<W>) -> Result<R, Error>,
) -> Result<Option<R>, Error> {
    let modes = sparse.resources.modes;
    let count = ranks.all_gather(&[sparse.entries.count() as u64]).iter().sum::<u64>() as usize;
    let matrices = FactorMatrices::single(vec![W::zero(); modes.stack_len()]);
    lead_or_serve(&mut Part { sparse, ranks, matrices }, ranks, |rank| {
        lead(&mut Whole { rank, modes, count, nonnegative })
    })
}

/// One rank's entries.
struct Part<'a, W> {
    sparse: Sparse<'a, W>,
    ranks: &'a dyn Collective,
    /// The points that all ranks know, so that only a mode that has moved is sent again.
    matrices: FactorMatrices<W>,
}

impl<W: Wide> Server<W> for Part<'_, W> {
    fn answer(&mut self, task: u64, argument: usize, input: &[W], output: &mut [W]) {
        let modes = self.sparse.resources.modes;
        match task {
            LOAD => {
                let width = input.len() / modes.dims()[argument];
                if width != self.matrices.width() {
                    let zeros = vec![W::zero(); modes.stack_len()];
                    self.matrices = FactorMatrices::new(&vec![&zeros; width]);
                }
                self.matrices.rows_mut(modes.part(argument)).copy_from_slice(input);
            }
            MTTKRP => self.sparse.mttkrp(argument, &self.matrices, output),
            MULTIPLY => {
                let (weights, x) = input.split_at(modes.stack_len());
                self.sparse.products.multiply(weights, x, output);
            }
            DISTANCE => {
                // The parts cancel, so they are added in extended precision, and by one rank.
                let mine = [self.sparse.squares_less_overlap(input)];
                let parts = self.ranks.all_gather(cast_slice(&mine));
                if self.ranks.rank() == 0 {
                    let parts = cast_slice::<_, DoubleDouble>(&parts).iter();
                    let sum = parts.fold(double_double::ZERO, |sum, part| sum + part);
                    output[0] = W::from_parts(squares_beside(modes, input, sum), 0.0);
                }
            }
            _ => output.iter_mut().zip(self.marginals(input, argument)).for_each(|(to, x)| *to = x),
        }
    }
}

impl<W: Wide> Part<'_, W> {
    /// This rank's part of the marginals of `count` regions, which all ranks choose alike.
    /// Components are not among them.
    fn marginals(&self, terms: &[W], count: usize) -> Vec<W> {
        let modes = self.sparse.resources.modes;
        let remainder = Remainder::new(self.sparse.entries, modes, terms);
        let nominations = count.max(NOMINATIONS);
        let of_modes = remainder.fibres(nominations).into_iter().enumerate();
        let weighed =
            |(mode, mine): (_, Vec<_>)| self.weighed(&remainder, mode, &mine, nominations);
        let (fibres, mut slices) = (of_modes.map(weighed).collect(), remainder.slice_weights());
        self.sum_on_all(&mut slices);
        let regions = schedule(modes, fibres, &slices, Vec::new(), count);
        regions.iter().flat_map(|region| remainder.marginals(region)).collect()
    }

    /// The fibres of one mode that any rank has named, with their whole weights, heaviest first.
    fn weighed(
        &self,
        remainder: &Remainder<'_, W>,
        mode: usize,
        mine: &[(f64, Region)],
        nominations: usize,
    ) -> Vec<(f64, Region)> {
        let (order, mut words) = (self.sparse.modes().order(), Vec::new());
        for (_, fibre) in mine {
            if let Region::Fibre { index, .. } = fibre {
                words.extend(index.iter().map(|&i| u64::from(i)));
            }
        }
        // Ranks with too few name the fibre through the origin.
        words.resize(nominations * order, 0);
        let words: Vec<_> = self.ranks.all_gather(&words).into_iter().map(|i| i as u32).collect();
        let mut named: Vec<_> = words.chunks(order).collect();
        named.sort_unstable();
        named.dedup();
        let mut weights = remainder.fibre_weights(mode, &named);
        self.sum_on_all(&mut weights);
        let fibres = named.into_iter().map(|index| Region::Fibre { mode, index: index.to_vec() });
        let mut fibres: Vec<_> = weights.into_iter().zip(fibres).filter(|f| f.0 > 0.0).collect();
        fibres.sort_by(|a, b| b.0.total_cmp(&a.0));
        fibres
    }

    fn sum_on_all(&self, values: &mut [f64]) {
        self.ranks.sum(values);
        self.ranks.broadcast(cast_slice_mut(values));
    }
}

/// The whole tensor, as rank 0 sees it.
struct Whole<'a, 'b, W> {
    rank: Rank<'a, Part<'b, W>>,
    modes: &'a Modes,
    /// The entries of all ranks, and whether none is negative.
    count: usize,
    nonnegative: bool,
}

impl<W: Wide> Source<W> for Whole<'_, '_, W> {
    fn modes(&self) -> &Modes {
        self.modes
    }

    fn costs(&self) -> Costs {
        costs(self.modes, self.count)
    }

    fn multiply(&mut self, j: &Coupling<W>, x: &[W], y: &mut [W]) {
        self.rank.ask(MULTIPLY, 0, &[&j.weights, x].concat(), y);
    }

    fn mttkrp(&mut self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]) {
        for (other, part) in self.modes.parts().enumerate() {
            let factors = matrices.rows(part.clone());
            if other != mode && self.rank.mine.matrices.rows(part) != factors {
                self.rank.ask(LOAD, other, factors, &mut []);
            }
        }
        self.rank.ask(MTTKRP, mode, &[], gradient);
    }

    fn starts(&mut self) -> Option<&mut dyn SuggestsStarts<W>> {
        Some(self)
    }

    fn entries(&mut self) -> Option<&mut dyn ReadsEntries<W>> {
        Some(self)
    }
}

impl<W: Wide> ReadsEntries<W> for Whole<'_, '_, W> {
    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        let mut total = [W::zero()];
        self.rank.ask(DISTANCE, 0, terms, &mut total);
        total[0].re()
    }
}

impl<W: Wide> SuggestsStarts<W> for Whole<'_, '_, W> {
    fn first_start(&mut self) -> Option<Vec<W>> {
        if self.nonnegative {
            Some(equal_factors(self.modes))
        } else {
            self.guesses_after(&[], 1).pop()
        }
    }

    fn guesses_after(&mut self, terms: &[W], count: usize) -> Vec<Vec<W>> {
        let mut marginals = vec![W::zero(); count * self.modes.stack_len()];
        self.rank.ask(GUESS, count, terms, &mut marginals);
        // There may be fewer regions than were asked for.
        let regions = marginals.chunks(self.modes.stack_len());
        let found = regions.filter(|sums| sums.iter().any(|sum| !sum.is_zero()));
        found.map(|sums| normalised(self.modes, sums)).collect()
    }
}
