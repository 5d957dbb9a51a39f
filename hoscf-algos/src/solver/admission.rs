//! Everything that can be refused before the tensor is read.

use hoscf_traits::Wide;

use super::Solver;
use super::needs::Needs;
use crate::numeric::team::thread_bytes;
use crate::search::{self, stack_of};
use crate::source::{Modes, dense_bytes};
use crate::tasks::greedy;
use crate::{Algorithm, Error, methods};

const MAX_THREADS: usize = 4096;
const MAX_STARTS: usize = 1 << 30;

/// Terms that are allowed for. A far higher rank is a way to ask for an exact fit.
const COUNTED_TERMS: usize = 1024;

impl Solver {
    /// Returns the bytes that are left for optional work.
    pub(super) fn admit<W: Wide>(&self, modes: &Modes, needs: Needs) -> Result<u64, Error> {
        let settings = &self.settings;
        let counts = [
            ("the number of threads", self.thread_count(), MAX_THREADS),
            ("the number of starts", settings.starts.unwrap_or(1), MAX_STARTS),
        ];
        for (name, count, limit) in counts {
            if !(1..=limit).contains(&count) {
                return Err(Error::setting(name, format!("from 1 to {limit}, not {count}")));
            }
        }
        if needs.terms == 0 {
            return Err(Error::setting("the rank", "at least 1"));
        }
        if let Some(bad) = settings.tolerance.filter(|tol| !(0.0..f64::INFINITY).contains(tol)) {
            return Err(Error::setting(
                "the tolerance",
                format!("finite and not negative, not {bad}"),
            ));
        }
        self.admit_question::<W>(needs)?;
        if W::COMPLEX && settings.algorithm == Algorithm::Grqi {
            return Err(Error::RealOnly(settings.algorithm));
        }
        for factors in settings.given.iter().take(needs.terms) {
            stack_of::<W>(modes, factors)?;
        }

        self.spare_after(self.least_bytes::<W>(modes, needs))
    }

    /// What the call cannot do without, on this many threads.
    fn least_bytes<W: Wide>(&self, modes: &Modes, needs: Needs) -> u64 {
        let settings = &self.settings;
        let builds_j = needs.builds_j || methods::builds_j(settings.algorithm, modes);
        let stores_j = needs.dense && builds_j;
        let last_method = if needs.symmetric { Algorithm::Newton } else { settings.algorithm };
        let parts = [
            needs.own_bytes,
            if needs.dense { dense_bytes::<W>(modes, self.thread_count(), 1, stores_j) } else { 0 },
            if stores_j { methods::blocks_bytes::<W>(last_method, modes) } else { 0 },
            methods::vectors_bytes::<W>(modes, builds_j),
            if builds_j { search::least_bytes::<W>(modes) } else { 0 },
            greedy::bytes::<W>(modes, needs.terms.min(COUNTED_TERMS), needs.dense),
        ];
        parts.into_iter().fold(0, u64::saturating_add)
    }

    /// What the tighter of the two limits leaves beside `bytes`.
    pub(super) fn spare_after(&self, bytes: u64) -> Result<u64, Error> {
        let left = |needed: u64, available: u64| {
            available.checked_sub(needed).ok_or(Error::Memory { needed, available })
        };
        let spare = left(bytes, self.settings.memory_limit)?;
        if self.settings.address_limit == u64::MAX {
            return Ok(spare);
        }
        let workers = (self.thread_count() - 1) as u64 * thread_bytes(self.backend());
        let reserved = workers + self.backend().scratch_bytes();
        Ok(spare.min(left(bytes.saturating_add(reserved), self.settings.address_limit)?))
    }

    /// Calls `attempt` with this solver, and then with ever fewer threads while memory is short.
    pub(super) fn with_threads_that_fit<R>(
        &self,
        mut attempt: impl FnMut(&Self) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let (mut result, mut threads) = (attempt(self), self.thread_count());
        while matches!(result, Err(Error::Memory { .. })) && threads > 1 {
            threads = threads * 3 / 4;
            result = attempt(&self.clone().threads(threads));
        }
        result
    }
}

pub(super) fn require_cubical(shape: &[usize]) -> Result<(), Error> {
    if shape.iter().any(|&length| length != shape[0]) {
        return Err(Error::NotCubical(shape.to_vec()));
    }
    Ok(())
}
