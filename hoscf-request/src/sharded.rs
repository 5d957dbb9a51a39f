//! A request on a tensor that several processes share.

use std::time::Instant;

use hoscf::{Collective, Error, Layout, Scalar, Shard, Solver, SparseTensor};
use hoscf_io::{Array, Data, SparseArray, SparseValues};

use crate::fit::outcome_of;
use crate::{Outcome, Request, Verb, Work};

/// One process's part of a tensor.
#[derive(Debug)]
pub enum Share<'a> {
    /// A range of a dense tensor's entries.
    Dense {
        /// The entries in the range.
        entries: &'a Data,
        /// The whole tensor's shape.
        shape: &'a [usize],
        /// Its storage order.
        layout: Layout,
    },
    /// Some of a sparse tensor's entries.
    Sparse(&'a SparseArray),
}

/// As [`run`](crate::run). All ranks must call this together, and rank 0 alone gets the outcome.
///
/// # Errors
/// As [`Solver::greedy_sharded`].
pub fn run_sharded(
    request: &Request,
    solver: Solver,
    share: &Share,
    ranks: &dyn Collective,
) -> Result<Option<Outcome>, Error> {
    let job = Job {
        solver: request.configure(solver),
        ranks,
        verb: request.verb,
        terms: request.terms(),
    };
    match *share {
        Share::Dense { entries, shape, layout } => match entries {
            Data::F32(mine) => job.dense(mine, shape, layout),
            Data::F64(mine) => job.dense(mine, shape, layout),
            Data::C32(mine) => job.dense(mine, shape, layout),
            Data::C64(mine) => job.dense(mine, shape, layout),
        },
        Share::Sparse(mine) => match mine.values() {
            SparseValues::F32(values) => job.sparse(mine, values),
            SparseValues::F64(values) => job.sparse(mine, values),
            SparseValues::C32(values) => job.sparse(mine, values),
            SparseValues::C64(values) => job.sparse(mine, values),
        },
    }
}

struct Job<'a> {
    solver: Solver,
    ranks: &'a dyn Collective,
    verb: Verb,
    terms: usize,
}

impl Job<'_> {
    fn dense<T: Scalar>(
        &self,
        mine: &Array<T>,
        shape: &[usize],
        layout: Layout,
    ) -> Result<Option<Outcome>, Error> {
        let (began, shard) = (Instant::now(), Shard::new(mine.entries(), shape, layout));
        if self.verb == Verb::Fit {
            let fit = self.solver.fit_sharded(&shard, self.ranks, self.terms)?;
            return Ok(fit.map(|fit| outcome_of(fit, self.work(began))));
        }
        let fit = self.solver.greedy_sharded(&shard, self.ranks, self.terms)?;
        Ok(fit.map(|fit| Outcome::of_greedy(fit, self.work(began))))
    }

    fn sparse<T: Scalar>(
        &self,
        mine: &SparseArray,
        values: &[T],
    ) -> Result<Option<Outcome>, Error> {
        let (began, mine) =
            (Instant::now(), SparseTensor::new(mine.shape(), mine.indices(), values)?);
        if self.verb == Verb::Fit {
            let fit = self.solver.fit_sparse_sharded(&mine, self.ranks, self.terms)?;
            return Ok(fit.map(|fit| outcome_of(fit, self.work(began))));
        }
        let fit = self.solver.greedy_sparse_sharded(&mine, self.ranks, self.terms)?;
        Ok(fit.map(|fit| Outcome::of_greedy(fit, self.work(began))))
    }

    fn work(&self, began: Instant) -> Work {
        Work { ranks: self.ranks.size(), ..Work::since(began, &self.solver) }
    }
}
