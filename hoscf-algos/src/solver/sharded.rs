//! The calls that take one process's part of a tensor.

use hoscf_traits::{Layout, Scalar};

use super::Solver;
use super::operands::{Arranged, Needs, SparseTensor};
use super::questions::fit_whole;
use crate::methods::{Context, Problem};
use crate::source::{Resources, Source, Sparse, require_same_tensor, share_dense, share_sparse};
use crate::types::Watch;
use crate::{Collective, Error, Greedy, Shard};

impl Solver {
    /// [`greedy`](Self::greedy) on a tensor that several processes share; a `rank` of 1 is
    /// [`solve`](Self::solve). All must call this together. Rank 0 runs the method with its own
    /// settings and gets the answer; the others get `None`.
    ///
    /// ```
    /// # struct Ranks;
    /// # impl hoscf::Collective for Ranks {
    /// #     fn rank(&self) -> usize { 0 }
    /// #     fn size(&self) -> usize { 1 }
    /// #     fn broadcast(&self, _: &mut [u64]) {}
    /// #     fn sum(&self, _: &mut [f64]) {}
    /// #     fn all_gather(&self, words: &[u64]) -> Vec<u64> { words.to_vec() }
    /// # }
    /// # let ranks = Ranks;
    /// // `ranks` comes from the crate `hoscf-mpi`. Here one process has all the entries.
    /// let mine = hoscf::Shard::new(&[3.0_f64, 0.0, 0.0, 2.0], &[2, 2], hoscf::Layout::C);
    /// if let Some(fit) = hoscf::solver().greedy_sharded(&mine, &ranks, 1)? {
    ///     assert!((fit.terms[0].value - 3.0).abs() < 1e-9);
    /// }
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`greedy`](Self::greedy), if the shards do not make up one tensor, and for
    /// [`Init::Hosvd`](crate::Init::Hosvd). If one rank gets an error, all do.
    pub fn greedy_sharded<T: Scalar>(
        &self,
        shard: &Shard<'_, T>,
        ranks: &dyn Collective,
        rank: usize,
    ) -> Result<Option<Greedy<T::Wide>>, Error> {
        self.on_shard(shard, ranks, rank, |problem| fit_whole(problem, rank))
    }

    /// Opens a dense tensor on all ranks, and on rank 0 hands it to a `job` of so many `terms`.
    pub(super) fn on_shard<T: Scalar, R>(
        &self,
        shard: &Shard<'_, T>,
        ranks: &dyn Collective,
        terms: usize,
        job: impl FnOnce(&mut Problem<T::Wide>) -> Result<R, Error>,
    ) -> Result<Option<R>, Error> {
        // Each rank settles its own threads first. The ranks learn of a refusal together, below.
        let (needs, modes) = (Needs::terms(terms), shard.modes());
        let fitting = |solver: &Self| {
            let spare = solver.admit::<T::Wide>(modes.as_ref().map_err(Error::clone)?, needs)?;
            Ok((solver.clone(), spare))
        };
        let admitted = self.with_threads_that_fit(fitting);
        let (solver, spare) = admitted.clone().unwrap_or_else(|_| (self.clone(), 0));
        let lead = |source: &mut dyn Source<T::Wide>, resources: Resources<'_>, size| {
            resources.watch.count_pass(); // The scan.
            let context = Context::new(&self.settings, resources, size, spare);
            job(&mut Problem { source, context })
        };
        share_dense(shard, ranks, self.backend(), solver.team(), admitted.map(drop), lead)
    }

    /// As [`greedy_sharded`](Self::greedy_sharded), for a sparse tensor. Each rank gives the whole
    /// shape and its own entries, which may be any of them, or none.
    ///
    /// ```
    /// # struct Ranks;
    /// # impl hoscf::Collective for Ranks {
    /// #     fn rank(&self) -> usize { 0 }
    /// #     fn size(&self) -> usize { 1 }
    /// #     fn broadcast(&self, _: &mut [u64]) {}
    /// #     fn sum(&self, _: &mut [f64]) {}
    /// #     fn all_gather(&self, words: &[u64]) -> Vec<u64> { words.to_vec() }
    /// # }
    /// # let ranks = Ranks;
    /// // `ranks` comes from the crate `hoscf-mpi`. Here one process has all the entries.
    /// let mine = hoscf::SparseTensor::new(&[2, 2], &[[0u32, 1]; 2], &[3.0, 2.0])?;
    /// if let Some(fit) = hoscf::solver().greedy_sparse_sharded(&mine, &ranks, 1)? {
    ///     assert!((fit.terms[0].value - 3.0).abs() < 1e-9);
    /// }
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`greedy_sharded`](Self::greedy_sharded), and if two ranks list the same index.
    pub fn greedy_sparse_sharded<T: Scalar>(
        &self,
        mine: &SparseTensor<'_, T>,
        ranks: &dyn Collective,
        rank: usize,
    ) -> Result<Option<Greedy<T::Wide>>, Error> {
        self.on_sparse_shard(mine, ranks, rank, |problem| fit_whole(problem, rank))
    }

    /// As [`on_shard`](Self::on_shard), for a sparse tensor.
    pub(super) fn on_sparse_shard<T: Scalar, R>(
        &self,
        mine: &SparseTensor<'_, T>,
        ranks: &dyn Collective,
        terms: usize,
        job: impl FnOnce(&mut Problem<T::Wide>) -> Result<R, Error>,
    ) -> Result<Option<R>, Error> {
        require_same_tensor::<T>(ranks, mine.shape(), Layout::C)?;
        mine.require_finite(false, ranks)?;
        let Arranged { modes, entries, size, spare } =
            mine.arranged(self, Needs::terms(terms), ranks)?;

        let (backend, team, watch) = (self.backend(), self.team(), &Watch::default());
        let resources = Resources { modes: &modes, backend, team, watch };
        watch.count_pass();
        share_sparse(Sparse::new(&entries, resources), ranks, size.nonnegative, |source| {
            let context = Context::new(&self.settings, resources, size, spare);
            job(&mut Problem { source, context })
        })
    }
}
