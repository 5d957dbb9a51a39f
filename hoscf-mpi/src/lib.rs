//! Solve a tensor that is sharded over MPI ranks, so that no process ever holds all of it.
//!
//! Each rank owns one consecutive range of a dense tensor's entries, or any of a
//! [sparse](Ranks::greedy_sparse) one's. For every pass, rank 0 broadcasts the factors, all ranks
//! contract their own entries, and one reduction completes the result. Rank 0 alone takes
//! decisions, so rounding cannot leave a rank waiting.
//!
//! ```no_run
//! use hoscf::Layout;
//! use hoscf_mpi::{Ranks, Shard, mpi};
//!
//! let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).unwrap();
//! let world = universe.world();
//! let ranks = Ranks::new(&world);
//!
//! let shape = [100, 200, 300];
//! let mine: Vec<f64> = ranks.share(100 * 200 * 300).map(|i| (i as f64).sin()).collect();
//! let shard = Shard::new(&mine, &shape, Layout::C);
//! if let Some(answer) = ranks.solve(&hoscf::solver(), &shard)? {
//!     println!("λ = {}", answer.value);
//! }
//! # Ok::<(), hoscf::Error>(())
//! ```

#![forbid(unsafe_code)]

mod threads;

use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use hoscf_algos::Shard;
use hoscf_algos::{Collective, Error, Fit, Greedy, RankOne, Solver, SparseTensor};
use hoscf_traits::Scalar;
pub use mpi;
use mpi::collective::SystemOperation;
use mpi::traits::{Communicator, CommunicatorCollectives, Root};

/// The most words in one message. MPI counts in 32 bits, and a reduction needs a copy of its part.
const MESSAGE: usize = 1 << 20;

/// The exit status of a Rust program that panics.
const PANICKED: i32 = 101;

/// The processes that share a tensor.
///
/// Only collective calls are made on the communicator, and only from the thread that calls
/// [`solve`](Self::solve), so `Threading::Funneled` is enough. Under `Threading::Single` each rank
/// runs on one thread. A panic during a solve aborts the job, since the other ranks would wait for
/// ever.
pub struct Ranks<'a, C> {
    communicator: &'a C,
}

impl<'a, C: Communicator> Ranks<'a, C> {
    /// The ranks of an intra-communicator.
    pub fn new(communicator: &'a C) -> Self {
        Self { communicator }
    }

    /// This rank's range when `entries` are dealt out evenly, in storage order. The cuts ignore the
    /// modes, so any number of ranks balances to within one entry.
    pub fn share(&self, entries: usize) -> Range<usize> {
        let edge = |rank: usize| (entries as u128 * rank as u128 / self.size() as u128) as usize;
        edge(self.rank())..edge(self.rank() + 1)
    }

    /// A number of threads for this rank: `RAYON_NUM_THREADS` or `OMP_NUM_THREADS` if set, or else
    /// the cores that it is bound to, each divided among the ranks bound to it. All ranks must call
    /// this together.
    pub fn threads(&self) -> usize {
        threads::of_this_rank(self.communicator)
    }

    /// [`Solver::solve`] on the whole tensor. All ranks must call this together. Rank 0's settings
    /// hold, but for the back end and the threads, and rank 0 alone gets the answer.
    ///
    /// # Errors
    /// As [`Solver::greedy_sharded`]. If one rank gets an error, all do.
    pub fn solve<T: Scalar>(
        &self,
        solver: &Solver,
        shard: &Shard<'_, T>,
    ) -> Result<Option<RankOne<T::Wide>>, Error> {
        Ok(self.greedy(solver, shard, 1)?.and_then(|mut fit| fit.terms.pop()))
    }

    /// [`Solver::greedy`] on the whole tensor, in the manner of [`solve`](Self::solve).
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn greedy<T: Scalar>(
        &self,
        solver: &Solver,
        shard: &Shard<'_, T>,
        terms: usize,
    ) -> Result<Option<Greedy<T::Wide>>, Error> {
        self.guarded(solver, |solver| solver.greedy_sharded(shard, self, terms))
    }

    /// As [`greedy`](Self::greedy), for a sparse tensor; one term is a plain solve. Each rank gives
    /// the whole shape and its own entries, which may be any of them, or none.
    ///
    /// # Errors
    /// As [`Solver::greedy_sparse_sharded`]. If one rank gets an error, all do.
    pub fn greedy_sparse<T: Scalar>(
        &self,
        solver: &Solver,
        mine: &SparseTensor<'_, T>,
        terms: usize,
    ) -> Result<Option<Greedy<T::Wide>>, Error> {
        self.guarded(solver, |solver| solver.greedy_sparse_sharded(mine, self, terms))
    }

    /// As [`greedy`](Self::greedy), with the terms fitted together.
    ///
    /// # Errors
    /// As [`Solver::fit_sharded`]. If one rank gets an error, all do.
    pub fn fit<T: Scalar>(
        &self,
        solver: &Solver,
        shard: &Shard<'_, T>,
        terms: usize,
    ) -> Result<Option<Fit<T::Wide>>, Error> {
        self.guarded(solver, |solver| solver.fit_sharded(shard, self, terms))
    }

    /// As [`greedy_sparse`](Self::greedy_sparse), with the terms fitted together.
    ///
    /// # Errors
    /// As [`Solver::fit_sparse_sharded`]. If one rank gets an error, all do.
    pub fn fit_sparse<T: Scalar>(
        &self,
        solver: &Solver,
        mine: &SparseTensor<'_, T>,
        terms: usize,
    ) -> Result<Option<Fit<T::Wide>>, Error> {
        self.guarded(solver, |solver| solver.fit_sparse_sharded(mine, self, terms))
    }

    /// Does `job` on `solver`, with no more threads than MPI allows, and aborts if it panics.
    fn guarded<R>(&self, solver: &Solver, job: impl FnOnce(Solver) -> R) -> R {
        let solver = if threads::allowed() { solver.clone() } else { solver.clone().threads(1) };
        let result = catch_unwind(AssertUnwindSafe(|| job(solver)));
        result.unwrap_or_else(|_| self.communicator.abort(PANICKED))
    }
}

impl<C: Communicator> Collective for Ranks<'_, C> {
    fn rank(&self) -> usize {
        self.communicator.rank() as usize
    }

    fn size(&self) -> usize {
        self.communicator.size() as usize
    }

    fn broadcast(&self, words: &mut [u64]) {
        let root = self.communicator.process_at_rank(0);
        words.chunks_mut(MESSAGE).for_each(|part| root.broadcast_into(part));
    }

    fn sum(&self, values: &mut [f64]) {
        let root = self.communicator.process_at_rank(0);
        for part in values.chunks_mut(MESSAGE) {
            if self.rank() == 0 {
                root.reduce_into_root(&part.to_vec(), part, SystemOperation::sum());
            } else {
                root.reduce_into(part, SystemOperation::sum());
            }
        }
    }

    fn all_gather(&self, words: &[u64]) -> Vec<u64> {
        let mut all = vec![0; words.len() * self.size()];
        self.communicator.all_gather_into(words, &mut all);
        all
    }
}

impl<C: Communicator> fmt::Debug for Ranks<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ranks").field("rank", &self.rank()).field("size", &self.size()).finish()
    }
}
