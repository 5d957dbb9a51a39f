//! A sweep of one point whose cost grows with the order, and not with its square.
//!
//! Each entry keeps the product of its factors in the modes before the one being updated, and its
//! value times those in the modes after it. A pass then reaches into two modes' vectors, which stay
//! in cache where those of all the modes would not.

use std::ops::Range;

use hoscf_traits::Wide;

use super::Entries;
use crate::numeric::team::cut;
use crate::source::{FactorMatrices, Modes, Resources, Update};

/// On 100,000 entries whose factors take 1.2 MB, a sweep is twice as quick this way at order 4, and
/// 2.7 times at order 5. At order 3 it is slower.
const LOWEST_ORDER: usize = 4;
const SHORTEST_STACK: usize = 1 << 15;

/// More products would be felt beside the tensor's own memory.
const MOST_PRODUCTS: usize = 1 << 23;

pub struct RunningProducts<W> {
    shares: Vec<Share<W>>,
}

/// One thread's entries.
struct Share<W> {
    entries: Range<usize>,
    /// For each mode but the last, every entry's value times its weights in the later modes.
    after: Vec<Vec<W>>,
    /// Every entry's weights in the modes that have been updated.
    before: Vec<W>,
    sums: Vec<W>,
}

impl<W: Wide> RunningProducts<W> {
    /// The scalars that they take beside the threads' sums, if they pay for so many entries.
    pub fn len(modes: &Modes, count: usize) -> Option<usize> {
        let len = count.saturating_mul(modes.order());
        (modes.order() >= LOWEST_ORDER
            && modes.stack_len() >= SHORTEST_STACK
            && len <= MOST_PRODUCTS)
            .then_some(len)
    }

    pub fn new(modes: &Modes, count: usize, threads: usize) -> Self {
        let longest = modes.dims().iter().copied().max().unwrap_or(1);
        let share = |thread| {
            let entries = cut(&(0..count), thread, threads);
            let before = vec![W::zero(); entries.len()];
            let after = vec![before.clone(); modes.order() - 1];
            Share { entries, after, before, sums: Vec::with_capacity(longest) }
        };
        Self { shares: (0..threads).map(share).collect() }
    }

    /// [`Source::sweep`](crate::source::Source::sweep).
    pub fn sweep(
        &mut self,
        entries: &Entries<W>,
        Resources { modes, team, watch, .. }: Resources<'_>,
        point: &mut FactorMatrices<W>,
        update: &mut Update<'_, W>,
    ) {
        for mode in 0..modes.order() {
            watch.count_pass();
            let factors = Vec::from_iter(modes.parts().map(|part| point.rows(part)));
            team.run(&mut self.shares, |share| share.mttkrp(entries, &factors, mode));
            let Some((first, others)) = self.shares.split_first_mut() else { return };
            team.add_up(&mut first.sums, &Vec::from_iter(others.iter().map(|share| &share.sums)));
            update(mode, &mut first.sums, point);
        }
    }
}

impl<W: Wide> Share<W> {
    /// The modes must come in order.
    fn mttkrp(&mut self, entries: &Entries<W>, factors: &[&[W]], mode: usize) {
        let Self { entries: mine, after, before, sums } = self;
        let indices = |m: usize| entries.columns[m][mine.clone()].iter().map(|&i| i as usize);
        let weights = |m: usize| {
            let factor = factors[m];
            indices(m).map(move |i| factor[i].conjugate())
        };
        let values = &entries.values[mine.clone()];
        sums.clear();
        sums.resize(factors[mode].len(), W::zero());
        let sums = &mut sums[..];
        if mode == 0 {
            let mut later = values;
            for (m, products) in after.iter_mut().enumerate().rev() {
                for ((product, &rest), weight) in products.iter_mut().zip(later).zip(weights(m + 1))
                {
                    *product = rest * weight;
                }
                later = products;
            }
            before.fill(W::one());
            return indices(0).zip(later).for_each(|(i, &product)| sums[i] += product);
        }
        let later = after.get(mode).map_or(values, Vec::as_slice);
        for (((earlier, weight), &later), i) in
            before.iter_mut().zip(weights(mode - 1)).zip(later).zip(indices(mode))
        {
            *earlier *= weight;
            sums[i] += *earlier * later;
        }
    }
}
