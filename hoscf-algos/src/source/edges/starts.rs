//! Starts for a list of edges, each with one vector for all modes.
//!
//! At a high order nearly every edge is a local maximum by itself, and the best maximum lies on a
//! heavy edge, among edges that overlap, or over the whole of a dense hypergraph.

use hoscf_traits::Wide;

use super::permanent::orderings;
use crate::numeric::vector::set_direction;
use crate::source::sparse::heaviest;
use crate::source::{Modes, SparseEntries};

/// All the edges, then in turn a heavy edge, the edges around a node, and those around an edge.
pub fn after<W: Wide>(
    edges: &SparseEntries<W>,
    modes: &Modes,
    terms: &[W],
    count: usize,
) -> Vec<Vec<W>> {
    let (nodes, order) = (modes.dims()[0], modes.order());
    let all = || 0..edges.count() as u32;
    let weights: Vec<_> = all().map(|edge| left_on(edge, edges, modes, terms)).collect();
    let spread = |weight: &dyn Fn(u32) -> f64| {
        let mut sums = vec![0.0; nodes];
        for (edge, weight) in
            all().map(|edge| (edge, weight(edge))).filter(|&(_, weight)| weight > 0.0)
        {
            edges.index(edge).for_each(|node| sums[node] += weight);
        }
        sums
    };
    let degrees = spread(&|edge| weights[edge as usize].powi(2));
    let crowding = |edge: u32| {
        edges.index(edge).map(|node| degrees[node].powf(1.0 / order as f64)).product::<f64>()
            * weights[edge as usize]
    };

    let mut heavy = heaviest(weights.iter().copied().zip(0..), count);
    let mut hubs = heaviest(degrees.iter().copied().zip(0..), count);
    let mut crowded = heaviest(all().map(|edge| (crowding(edge), edge)), count);
    let mut starts = vec![degrees.clone()];
    for _ in 0..count.div_ceil(3) {
        starts.extend(heavy.next().map(|(_, edge)| spread(&|other| f64::from(other == edge))));
        starts.extend(hubs.next().map(|(_, hub)| {
            spread(&|edge| {
                weights[edge as usize].powi(2)
                    * f64::from(edges.index(edge).any(|node| node == hub as usize))
            })
        }));
        starts.extend(crowded.next().map(|(_, edge)| {
            let own: Vec<_> = edges.index(edge).collect();
            let shared = |other: u32| edges.index(other).filter(|node| own.contains(node)).count();
            spread(&|other| weights[other as usize].powi(2) * f64::from(2 * shared(other) >= order))
        }));
    }
    let stack = |squares: Vec<f64>| {
        let roots: Vec<_> =
            squares.iter().map(|square| W::from_parts(square.sqrt(), 0.0)).collect();
        let mut factor = vec![W::from_parts((nodes as f64).sqrt().recip(), 0.0); nodes];
        set_direction(&mut factor, &roots);
        factor.repeat(order)
    };
    starts.into_iter().take(count).map(stack).collect()
}

/// The value, less that of `terms`, at the vector where this edge alone is largest.
fn left_on<W: Wide>(edge: u32, edges: &SparseEntries<W>, modes: &Modes, terms: &[W]) -> f64 {
    let nodes = || edges.index(edge);
    let entry = |node: usize| {
        (nodes().filter(|&other| other == node).count() as f64 / modes.order() as f64).sqrt()
    };
    let mut value =
        edges.values[edge as usize] * (orderings(nodes()) * nodes().map(entry).product::<f64>());
    for term in terms.chunks(modes.stack_len()) {
        // A node that comes k times has a kth of its entry each time.
        let overlap = |start: usize| {
            nodes().fold(W::zero(), |sum, node| {
                sum + term[start + node] * (entry(node) * modes.order() as f64).recip()
            })
        };
        value -= modes.parts().fold(W::one(), |product, part| product * overlap(part.start));
    }
    value.modulus_squared().sqrt()
}
