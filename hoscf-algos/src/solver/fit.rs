//! The calls that fit several terms together.

use hoscf_traits::{Scalar, Wide};

use super::Solver;
use super::needs::Needs;
use super::operands::{Opened, Operand, SparseTensor};
use super::prepared::Prepared;
use crate::fit::{Data, Fitter, least_error};
use crate::methods::Problem;
use crate::types::{Algorithm, Error, Fit, Init};
use crate::{Collective, Shard};

/// Each step handles several matrices of this order for each pair of modes.
const MAX_RANK: usize = 1000;

impl Solver {
    /// Makes [`fit`](Self::fit) add ½·`ridge`·Σ weight² to its objective, times the share of the
    /// entries that is known. By default it takes the least of 0, 1e-4, 1e-3, … at which the terms
    /// do not cancel. Other calls have no ridge.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// // Orthogonal terms shrink by 1 + ridge.
    /// let fit = hoscf::solver().ridge(0.5).fit(&tensor, 2)?;
    /// assert!((fit.weights[0] - 2.0).abs() < 1e-4);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn ridge(mut self, ridge: f64) -> Self {
        self.settings.ridge = Some(ridge);
        self
    }

    /// Fits up to `rank` terms together, by least squares: the CP decomposition, or PARAFAC.
    ///
    /// It returns the best of several starts, at a residual of 1e-6 by default, or 1e-4 for a
    /// tensor in single precision. One term is that of [`solve`](Self::solve), and a matrix gets its
    /// singular vectors. It honours [`missing`](Self::missing) and
    /// [`nonnegative`](Self::nonnegative). Terms given to
    /// [`start_terms_from`](Self::start_terms_from) are the only start, and any that lack are drawn.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// // `tensor` is diagonal, with the entries 3 and 2.
    /// let fit = hoscf::solver().fit(&tensor, 2)?;
    /// assert!((fit.weights[1] - 2.0).abs() < 1e-5 && fit.relative_error < 1e-5);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve), unless `rank` is from 1 to 1000, if the ridge is negative or not
    /// finite, and for an [`algorithm`](Self::algorithm) or [`Init::Hosvd`].
    pub fn fit<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        rank: usize,
    ) -> Result<Fit<T::Wide>, Error> {
        self.admit_fit(rank)?;
        if let Some(Prepared { solver, array, removed }) = self.prepared(tensor)? {
            return Ok(Fit { preprocessing: removed, ..solver.fit(&array.tensor()?, rank)? });
        }
        let needs = Needs { constrained: true, reads_entries: Some("fit"), ..Needs::terms(rank) };
        self.on_either(tensor, needs, |opened| match opened {
            Opened::Whole(problem) => fit_complete(problem, rank),
            Opened::Incomplete(source, context) => {
                Fitter::new(Data::Gapped(source), *context, rank)?.answer(rank)
            }
        })
    }

    /// A relative error below which no sum of `rank` terms can go.
    ///
    /// It is the largest tail, after `rank`, of the singular values of an unfolding. The unfoldings
    /// are those of [`certify`](Self::certify), and this can take far longer than the fit.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// // One term cannot take both of this diagonal tensor's entries, 3 and 2.
    /// let least = hoscf::solver().least_error(&tensor, 1)?;
    /// assert!((least - 2.0 / 13f64.sqrt()).abs() < 1e-6);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn least_error<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        rank: usize,
    ) -> Result<f64, Error> {
        let needs = Needs { reads_entries: Some("fit"), ..Needs::terms(1) };
        self.on(tensor, needs, |problem| Ok(least_error(problem, rank)))
    }

    /// [`fit`](Self::fit) on a tensor that several processes share, as in
    /// [`greedy_sharded`](Self::greedy_sharded), whose example serves here too.
    ///
    /// # Errors
    /// Those of both. If one rank gets an error, all do.
    pub fn fit_sharded<T: Scalar>(
        &self,
        shard: &Shard<'_, T>,
        ranks: &dyn Collective,
        rank: usize,
    ) -> Result<Option<Fit<T::Wide>>, Error> {
        self.on_shard(shard, ranks, rank.min(MAX_RANK), |problem| {
            self.admit_fit(rank).and_then(|()| fit_complete(problem, rank))
        })
    }

    /// [`fit`](Self::fit) on a sparse tensor that several processes share, as in
    /// [`greedy_sparse_sharded`](Self::greedy_sparse_sharded).
    ///
    /// # Errors
    /// Those of both. If one rank gets an error, all do.
    pub fn fit_sparse_sharded<T: Scalar>(
        &self,
        mine: &SparseTensor<'_, T>,
        ranks: &dyn Collective,
        rank: usize,
    ) -> Result<Option<Fit<T::Wide>>, Error> {
        self.on_sparse_shard(mine, ranks, rank.min(MAX_RANK), |problem| {
            self.admit_fit(rank).and_then(|()| fit_complete(problem, rank))
        })
    }

    pub(super) fn admit_fit(&self, rank: usize) -> Result<(), Error> {
        let settings = &self.settings;
        if !(1..=MAX_RANK).contains(&rank) {
            Err(Error::setting("the rank of a fit", format!("from 1 to {MAX_RANK}, not {rank}")))
        } else if let Some(bad) = settings.ridge.filter(|x| !(0.0..=MAX_RIDGE).contains(x)) {
            Err(Error::setting("the ridge", format!("from 0 to {MAX_RIDGE}, not {bad}")))
        } else if settings.algorithm != Algorithm::Auto {
            Err(Error::not_offered("algorithm", "with fit, which has a method of its own"))
        } else if settings.init == Init::Hosvd {
            Err(Error::not_offered("init", "as hosvd with fit"))
        } else {
            Ok(())
        }
    }
}

/// Such a ridge already shrinks every weight to a thousandth.
const MAX_RIDGE: f64 = 1000.0;

fn fit_complete<W: Wide>(problem: &mut Problem<W>, rank: usize) -> Result<Fit<W>, Error> {
    Fitter::new(Data::Complete(&mut *problem.source), problem.context, rank)?.answer(rank)
}
