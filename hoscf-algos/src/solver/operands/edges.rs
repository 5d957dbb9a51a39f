//! The public type of a symmetric tensor that is given by its edges.

use hoscf_traits::Scalar;

use super::listed::squares;
use super::{Arranged, Call, Needs, Operand, SparseTensor};
use crate::numeric::rounding::gamma;
use crate::solver::admission::require_cubical;
use crate::source::{Edges, Magnitude, OneRank, UNSHARED_BLOCK, orderings};
use crate::{Error, Solver};

/// The work on an edge doubles with each node.
const MOST_NODES: usize = 16;

/// The orderings of two and of three nodes. So few are quicker to list than to sum over.
const OF_TWO: &[&[usize]] = &[&[0, 1], &[1, 0]];
const OF_THREE: &[&[usize]] =
    &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]];

/// The adjacency tensor of a graph or a uniform hypergraph: it has each edge's weight at every
/// permutation of the edge's nodes, and is zero elsewhere. It borrows the edges.
///
/// Edges of four or more nodes are never expanded to their permutations.
#[derive(Clone, Debug)]
pub struct EdgeTensor<'a, T> {
    listed: SparseTensor<'a, T>,
}

impl<'a, T: Scalar> EdgeTensor<'a, T> {
    /// Takes each entry for an edge, whose nodes are its indices in any order.
    ///
    /// # Errors
    /// Unless there are from 2 to 16 modes, all of one length. An edge that is repeated, in any
    /// order, is refused when the tensor is solved.
    pub fn new(listed: SparseTensor<'a, T>) -> Result<Self, Error> {
        let (order, nodes) = (listed.shape().len(), listed.shape()[0]);
        if !(2..=MOST_NODES).contains(&order) {
            let cause =
                format!("its edges have {order} nodes, but must have from 2 to {MOST_NODES}");
            return Err(Error::Malformed(cause));
        } else if u32::try_from(nodes).is_err() {
            return Err(Error::Malformed("it has more nodes than the limit of 2³² − 1".into()));
        }
        require_cubical(listed.shape())?;
        Ok(Self { listed })
    }

    /// The number of nodes, once for each mode.
    pub fn shape(&self) -> &[usize] {
        self.listed.shape()
    }

    /// The indices and values of each edge's distinct `orderings` of its ascending nodes.
    fn relisted(&self, orderings: &[&[usize]]) -> Option<(Vec<Vec<u32>>, Vec<T>)> {
        fn with_room<T>(count: usize) -> Option<Vec<T>> {
            let mut list = Vec::new();
            list.try_reserve_exact(count).ok().map(|()| list)
        }
        let (count, order) = (self.listed.values.len() * orderings.len(), self.shape().len());
        let mut indices: Vec<Vec<u32>> =
            (0..order).map(|_| with_room(count)).collect::<Option<_>>()?;
        let (mut values, mut nodes) = (with_room(count)?, vec![0; order]);
        for (edge, &weight) in self.listed.values.iter().enumerate() {
            nodes
                .iter_mut()
                .zip(&self.listed.indices)
                .for_each(|(node, list)| *node = list.get(edge) as u32);
            nodes.sort_unstable();
            let ordered = |ordering: &'_ [usize]| {
                ordering.iter().map(|&place| nodes[place]).collect::<Vec<_>>()
            };
            let has_repeats = nodes.windows(2).any(|pair| pair[0] == pair[1]);
            for (number, ordering) in orderings.iter().enumerate() {
                if !has_repeats
                    || orderings[..number]
                        .iter()
                        .all(|earlier| ordered(earlier) != ordered(ordering))
                {
                    indices
                        .iter_mut()
                        .zip(*ordering)
                        .for_each(|(list, &place)| list.push(nodes[place]));
                    values.push(weight);
                }
            }
        }
        Some((indices, values))
    }
}

impl<T: Scalar> Operand for EdgeTensor<'_, T> {
    type Scalar = T;

    fn open(&self, call: Call<'_, T::Wide>) -> Result<(), Error> {
        if call.solver.settings.missing {
            return Err(Error::not_offered("missing", "on a list of edges"));
        }
        self.listed.require_finite(false, &OneRank)?;
        let (shape, count) = (self.shape(), self.listed.values.len());
        let ascending = [&Vec::from_iter(0..shape.len())[..]];
        let (listed_orderings, work_space) = match shape.len() {
            2 => (OF_TWO, 0),
            3 => (OF_THREE, 0),
            order => {
                let (nodes, threads) =
                    (shape[0].min(order * count + 1), call.solver.thread_count());
                (
                    &ascending[..],
                    Edges::<T::Wide>::bytes(order, nodes, count, threads, UNSHARED_BLOCK),
                )
            }
        };
        let copy = (count * listed_orderings.len() * (4 * shape.len() + size_of::<T>())) as u64;
        let needed = copy.saturating_add(work_space);
        let solver = &beside(call.solver, needed)?;
        let available = solver.settings.limit();
        let (indices, values) =
            self.relisted(listed_orderings).ok_or(Error::Memory { needed, available })?;
        let listed = SparseTensor::new(shape, &indices, &values)?;
        let Call { needs, watch, spare, job, .. } = call;
        let call = Call { solver, needs, watch, spare, job };
        let outcome =
            if shape.len() <= 3 { listed.open(call) } else { open_unlisted(&listed, call) };
        outcome.map_err(|error| match error {
            Error::RepeatedIndex { mut index, .. } => {
                index.sort_unstable();
                Error::Malformed(format!(
                    "the edge {index:?} (counting from 0) is repeated; add up its weights"
                ))
            }
            other => other,
        })
    }
}

/// The solver with what its limits leave beside `bytes`.
fn beside(solver: &Solver, bytes: u64) -> Result<Solver, Error> {
    solver.spare_after(bytes)?;
    let mut solver = solver.clone();
    for limit in [&mut solver.settings.memory_limit, &mut solver.settings.address_limit] {
        *limit -= if *limit == u64::MAX { 0 } else { bytes };
    }
    Ok(solver)
}

/// `edges` has one entry for each edge, with its nodes in ascending order.
fn open_unlisted<T: Scalar>(
    edges: &SparseTensor<'_, T>,
    call: Call<'_, T::Wide>,
) -> Result<(), Error> {
    // All modes must keep the same nodes, whatever the question.
    let needs = Needs { symmetric: true, ..call.needs };
    let Arranged { modes, entries, size, spare } = edges.arranged(call.solver, needs, &OneRank)?;
    call.spare.set(spare);
    let resources = call.resources(&modes);
    resources.watch.count_pass();
    let own_norm =
        |(&weight, edge): (&T::Wide, u32)| weight * orderings(entries.index(edge)).sqrt();
    let norm = squares(&entries.values.iter().zip(0..).map(own_norm).collect::<Vec<_>>()).sqrt();
    // A node's sum may have a term for each place in each edge, and each term is a permanent.
    let (order, mut rounding) = (modes.order(), size.rounding);
    rounding.double += gamma::<T::Wide>(order * (entries.count() + 2 * order));
    rounding.norm += gamma::<f64>(4);
    call.run(&mut Edges::new(&entries, resources), resources, Magnitude { norm, rounding, ..size });
    Ok(())
}
