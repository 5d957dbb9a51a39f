//! The source of a list of edges. No permutation of an edge is ever stored or visited.

use std::ops::Range;

use hoscf_traits::Wide;

use super::permanent::{Deals, Dual, Lanes, orderings};
use super::starts;
use crate::numeric::double_double::{self, extended};
use crate::numeric::team::cut;
use crate::numeric::vector::add_scaled;
use crate::source::terms::squares_beside;
use crate::source::{
    Asymmetry, Costs, Coupling, FactorMatrices, Modes, ReadsEntries, Resources, Source,
    SparseEntries, SuggestsStarts,
};

/// Points that go through an edge together.
const ABREAST: usize = 4;

pub struct Edges<'a, W> {
    /// Each edge's nodes ascend.
    edges: &'a SparseEntries<W>,
    /// Each weight, over the number of deals that give one ordering of a node's repeats.
    shares: Vec<W>,
    resources: Resources<'a>,
}

impl<'a, W: Wide> Edges<'a, W> {
    pub fn new(edges: &'a SparseEntries<W>, resources: Resources<'a>) -> Self {
        let deals = orderings(0..resources.modes.order());
        let share = |(&weight, edge): (&W, u32)| weight * (orderings(edges.index(edge)) / deals);
        Self { edges, shares: edges.values.iter().zip(0..).map(share).collect(), resources }
    }

    /// What the source allocates beside its edges, for up to `width` points.
    pub fn bytes(order: usize, nodes: usize, count: usize, threads: usize, width: usize) -> u64 {
        let each_thread = ((ABREAST << order) as u64)
            .saturating_add((nodes as u64).saturating_mul((order + width) as u64));
        let scalars = each_thread.saturating_mul(threads as u64).saturating_add(3 * count as u64);
        scalars.saturating_mul(size_of::<W>() as u64)
    }

    /// Runs `add` over shares of the edges, each with its own `sum`, and adds those up in order.
    fn add_up(&self, work: usize, sum: &mut [W], add: impl Fn(Range<u32>, &mut [W]) + Sync) {
        let Resources { team, watch, .. } = self.resources;
        let (all, threads) = (0..self.edges.count(), team.share(work));
        watch.count_pass();
        let mut jobs: Vec<_> =
            (0..threads).map(|t| (cut(&all, t, threads), vec![W::zero(); sum.len()])).collect();
        team.run(&mut jobs, |(share, sum)| add(share.start as u32..share.end as u32, sum));
        sum.fill(W::zero());
        jobs.iter().for_each(|(_, part)| add_scaled(sum, W::one(), part));
    }

    fn nodes(&self, edge: u32, nodes: &mut Vec<usize>) {
        nodes.clear();
        nodes.extend(self.edges.index(edge));
    }

    /// The gradients of `mode` at up to `N` points from `first` on, added to those in `gradient`.
    fn add_gradients<const N: usize>(
        &self,
        mode: usize,
        (matrices, first): (&FactorMatrices<W>, usize),
        edges: Range<u32>,
        gradient: &mut [W],
    ) {
        let (modes, width) = (self.resources.modes, matrices.width());
        let (order, lanes) = (modes.order(), N.min(width - first));
        let factors: Vec<_> =
            (0..order).filter(|&m| m != mode).map(|m| matrices.rows(modes.part(m))).collect();
        let mut deals = Deals::new(order, Lanes([W::zero(); N]), Lanes([W::one(); N]));
        let (mut nodes, mut rows) = (Vec::new(), Vec::new());
        'edges: for edge in edges {
            self.nodes(edge, &mut nodes);
            rows.clear();
            for factor in &factors {
                let at = |node: usize, lane: usize| {
                    factor[node * width + first + lane.min(lanes - 1)].conjugate()
                };
                rows.extend(
                    nodes
                        .iter()
                        .map(|&node| Lanes::<W, N>(std::array::from_fn(|lane| at(node, lane)))),
                );
                // A start near one edge is zero on nearly all the others, and stays so.
                if rows[rows.len() - order..].iter().all(|entry| entry.0 == [W::zero(); N]) {
                    continue 'edges;
                }
            }
            deals.deal(&rows);
            for (place, &node) in nodes.iter().enumerate() {
                let sums = deals.without(place).0;
                add_scaled(
                    &mut gradient[node * width + first..][..lanes],
                    self.shares[edge as usize],
                    &sums[..lanes],
                );
            }
        }
    }

    /// Where all modes have one factor, each ordering gives the same product, so an edge takes 3d
    /// products. With `others` the sum of x over the other modes, `y` is one mode's part of J·x.
    fn add_symmetric_product(&self, factor: &[W], others: &[W], edges: Range<u32>, y: &mut [W]) {
        let order = self.resources.modes.order();
        let (mut nodes, mut before) = (Vec::new(), Vec::new());
        let (one, deals) = (Dual(W::one(), W::zero()), orderings(0..order - 2));
        for edge in edges {
            self.nodes(edge, &mut nodes);
            let at = |node: usize| Dual(factor[node], others[node]);
            before.clear();
            before.extend(
                nodes.iter().scan(one, |product, &node| {
                    Some(std::mem::replace(product, *product * at(node)))
                }),
            );
            let mut after = Dual(self.shares[edge as usize] * deals, W::zero());
            for (&node, &before) in nodes.iter().zip(&before).rev() {
                y[node] += (before * after).1;
                after = after * at(node);
            }
        }
    }

    fn add_product(&self, weights: &[W], x: &[W], edges: Range<u32>, y: &mut [W]) {
        let (modes, zero) = (self.resources.modes, Dual(W::zero(), W::zero()));
        let order = modes.order();
        let [mut forwards, mut backwards] =
            [(); 2].map(|()| Deals::new(order, zero, Dual(W::one(), W::zero())));
        let (mut nodes, mut places, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        let mut minors = vec![zero; order * order];
        for edge in edges {
            self.nodes(edge, &mut nodes);
            places.clear();
            places.extend(
                modes.parts().flat_map(|part| nodes.iter().map(move |node| part.start + node)),
            );
            // Only two modes go without their factor in any product.
            if places
                .chunks(order)
                .filter(|row| row.iter().all(|&at| weights[at] == W::zero()))
                .count()
                > 2
            {
                continue;
            }
            rows.clear();
            rows.extend(places.iter().map(|&at| Dual(weights[at], x[at])));
            forwards.deal(&rows[..order * (order - 1)]);
            rows.clear();
            rows.extend(places.chunks(order).rev().flatten().map(|&at| Dual(weights[at], x[at])));
            backwards.deal(&rows[..order * (order - 1)]);
            forwards.minors(&backwards, &mut minors);
            places
                .iter()
                .zip(&minors)
                .for_each(|(&at, minor)| y[at] += self.shares[edge as usize] * minor.1);
        }
    }
}

impl<W: Wide> Source<W> for Edges<'_, W> {
    fn modes(&self) -> &Modes {
        self.resources.modes
    }

    fn costs(&self) -> Costs {
        let order = self.modes().order();
        Costs::unshared(self.edges.count().saturating_mul(order << (order - 1)))
    }

    fn mttkrp(&mut self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]) {
        let (width, work) = (matrices.width(), self.costs().pass.saturating_mul(matrices.width()));
        self.add_up(work, gradient, |edges, gradient| {
            for first in (0..width).step_by(ABREAST) {
                match width - first {
                    1 => self.add_gradients::<1>(mode, (matrices, first), edges.clone(), gradient),
                    _ => self.add_gradients::<ABREAST>(
                        mode,
                        (matrices, first),
                        edges.clone(),
                        gradient,
                    ),
                }
            }
        });
    }

    fn multiply(&mut self, j: &Coupling<W>, x: &[W], y: &mut [W]) {
        let (nodes, order) = (self.modes().dims()[0], self.modes().order());
        let factor = &j.weights[..nodes];
        if j.weights.chunks(nodes).any(|other| other != factor) {
            let work = self.costs().pass.saturating_mul(9);
            return self.add_up(work, y, |edges, y| self.add_product(&j.weights, x, edges, y));
        }
        let others = |mode: usize| {
            let mut sum = vec![W::zero(); nodes];
            let parts = x.chunks(nodes).enumerate().filter(|&(other, _)| other != mode);
            parts.for_each(|(_, part)| add_scaled(&mut sum, W::one(), part));
            sum
        };
        // If x too has one part for all modes, so has the product.
        let distinct = if x.chunks(nodes).all(|part| *part == x[..nodes]) { 1 } else { order };
        let others: Vec<_> = (0..distinct).map(others).collect();
        let (first, rest) = y.split_at_mut(distinct * nodes);
        self.add_up(self.edges.count() * 9 * order * distinct, first, |edges, y| {
            for (others, y) in others.iter().zip(y.chunks_mut(nodes)) {
                self.add_symmetric_product(factor, others, edges.clone(), y);
            }
        });
        rest.chunks_mut(nodes).for_each(|part| part.copy_from_slice(first));
    }

    fn starts(&mut self) -> Option<&mut dyn SuggestsStarts<W>> {
        Some(self)
    }

    fn entries(&mut self) -> Option<&mut dyn ReadsEntries<W>> {
        Some(self)
    }
}

impl<W: Wide> SuggestsStarts<W> for Edges<'_, W> {
    fn guesses_after(&mut self, terms: &[W], count: usize) -> Vec<Vec<W>> {
        starts::after(self.edges, self.resources.modes, terms, count)
    }
}

impl<W: Wide> ReadsEntries<W> for Edges<'_, W> {
    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        let (modes, mut sum) = (self.resources.modes, double_double::ZERO);
        let mut deals = Deals::new(modes.order(), double_double::ZERO, extended(1.0));
        self.resources.watch.count_pass();
        for (&weight, edge) in self.edges.values.iter().zip(0..) {
            let count = orderings(self.edges.index(edge));
            let mut difference = extended(weight) * extended(count);
            for term in terms.chunks(modes.stack_len()) {
                let row = |part: Range<usize>| {
                    self.edges.index(edge).map(move |node| extended(term[part.start + node]))
                };
                deals.deal(&modes.parts().flat_map(row).collect::<Vec<_>>());
                difference -=
                    deals.of_all() * extended(2.0) / extended(orderings(0..modes.order()) / count);
            }
            sum += extended(weight.conjugate()) * difference;
        }
        squares_beside(modes, terms, sum)
    }

    fn expanded(&mut self) -> Option<Vec<W>> {
        let (modes, mut dense) = (self.modes(), vec![W::zero(); self.modes().entries()]);
        let offset =
            |index: Vec<usize>| index.iter().fold(0, |at, node| at * modes.dims()[0] + node);
        for (&weight, edge) in self.edges.values.iter().zip(0..) {
            dense[offset(self.edges.index(edge).collect())] = weight;
        }
        for place in 0..dense.len() {
            let mut index = modes.unravel(place);
            index.sort_unstable();
            dense[place] = dense[offset(index)];
        }
        Some(dense)
    }

    fn highest_entry(&mut self) -> Option<(Vec<usize>, f64)> {
        let weights = self.edges.values.iter().map(|weight| weight.re()).zip(0..);
        let (weight, edge) = weights.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((self.edges.index(edge).collect(), weight))
    }

    fn asymmetry(&mut self) -> Option<Asymmetry> {
        Some(Asymmetry { peak: 1.0, ..Asymmetry::default() })
    }
}
