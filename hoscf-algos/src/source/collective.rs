//! The processes that share a tensor, and what they settle together before they solve it.

use hoscf_traits::{Layout, MAX_ORDER, Scalar};

use crate::types::Error;

/// Collective operations among the processes that share a tensor; `hoscf-mpi` supplies them over
/// MPI. Every rank makes the same calls in the same order, from the thread that called the solver.
pub trait Collective {
    /// This process's number, from 0.
    fn rank(&self) -> usize;
    /// The number of processes.
    fn size(&self) -> usize;
    /// Copies rank 0's `words` to every rank.
    fn broadcast(&self, words: &mut [u64]);
    /// Leaves on rank 0 the sum of all ranks' `values`.
    fn sum(&self, values: &mut [f64]);
    /// Returns on every rank all ranks' `words`, in the order of the ranks.
    fn all_gather(&self, words: &[u64]) -> Vec<u64>;
}

/// The most words that one exchange gathers from all ranks together.
pub const GATHERED_WORDS: usize = 1 << 18;

/// The one process of a tensor that is not shared.
pub struct OneRank;

impl Collective for OneRank {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn broadcast(&self, _: &mut [u64]) {}

    fn sum(&self, _: &mut [f64]) {}

    fn all_gather(&self, words: &[u64]) -> Vec<u64> {
        words.to_vec()
    }
}

/// Fails on every rank if `result` is a failure on any.
pub fn agree<T>(ranks: &dyn Collective, result: Result<T, Error>) -> Result<T, Error> {
    let failures = ranks.all_gather(&[result.is_err().into()]);
    match failures.iter().position(|&failed| failed != 0) {
        Some(rank) if result.is_ok() => Err(Error::OtherRank { rank }),
        _ => result,
    }
}

/// Leaves every rank with the bits that any had.
pub fn unite(ranks: &dyn Collective, bits: &mut [u64]) {
    for mine in bits.chunks_mut(GATHERED_WORDS.div_ceil(ranks.size())) {
        for theirs in ranks.all_gather(mine).chunks(mine.len()) {
            mine.iter_mut().zip(theirs).for_each(|(mine, theirs)| *mine |= theirs);
        }
    }
}

/// Fails on every rank unless all have given the same scalar type, layout and shape.
pub fn require_same_tensor<T: Scalar>(
    ranks: &dyn Collective,
    shape: &[usize],
    layout: Layout,
) -> Result<(), Error> {
    let kind = [size_of::<T>(), T::COMPLEX.into(), layout as usize, shape.len()];
    let mut description: Vec<_> = kind.iter().chain(shape).map(|&n| n as u64).collect();
    description.resize(kind.len() + MAX_ORDER, 0);
    let all = ranks.all_gather(&description);
    let differing = all.chunks(description.len()).position(|other| !all.starts_with(other));
    differing.map_or(Ok(()), |rank| Err(Error::ShardMismatch { rank }))
}
