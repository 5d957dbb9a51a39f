//! The calls that take a batch of tensors.

use std::borrow::Cow;
use std::sync::Arc;

use hoscf_traits::{DenseTensor, Layout, Scalar, Tensor};

use super::Solver;
use super::admission::require_cubical;
use super::operands::Needs;
use crate::source::Modes;
use crate::tasks::batch::{Answer, Job, Meter, Tensors};
use crate::{Batch, Error, Which};

impl Solver {
    /// [`solve`](Self::solve) for many tensors at once. The last `order` modes of `array` are a
    /// tensor, and the modes before them count the tensors.
    ///
    /// Each tensor is solved by one thread, and its answer depends on neither the others nor the
    /// number of threads. Under the default method and starts, tensors of up to 4096 entries are
    /// searched in SIMD lanes, without the back end, in microseconds each. The observer is told of
    /// [`Stage::Batch`](crate::Stage::Batch) alone.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// // Two matrices.
    /// let batch = hoscf::solver().solve_batch(&tensor, 2)?;
    /// assert!((batch.values[1] - 2.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve), within [`Error::InBatch`] if one tensor is the cause; if the array
    /// has no such order; and if a start, [`which`](Self::which), `missing` or `nonnegative` was given.
    pub fn solve_batch<T: Scalar, Origin>(
        &self,
        array: &(impl DenseTensor<Origin, Scalar = T> + ?Sized),
        order: usize,
    ) -> Result<Batch<T::Wide>, Error> {
        self.batch(&array.as_tensor()?, order, false)
    }

    /// [`solve_symmetric`](Self::solve_symmetric) for many tensors at once, in the manner of
    /// [`solve_batch`](Self::solve_batch). The values are the signed eigenvalues.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let batch = hoscf::solver().solve_symmetric_batch(&tensor, 2)?;
    /// assert!((batch.factors_of(1)[0][1] - 1.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As those two.
    pub fn solve_symmetric_batch<T: Scalar, Origin>(
        &self,
        array: &(impl DenseTensor<Origin, Scalar = T> + ?Sized),
        order: usize,
    ) -> Result<Batch<T::Wide>, Error> {
        self.batch(&array.as_tensor()?, order, true)
    }

    fn batch<T: Scalar>(
        &self,
        array: &Tensor<T>,
        order: usize,
        symmetric: bool,
    ) -> Result<Batch<T::Wide>, Error> {
        let modes = array.shape().len();
        if !(1..=modes).contains(&order) {
            let expected = format!("from 1 to the array's {modes} modes, not {order}");
            return Err(Error::setting("the order", expected));
        }
        if !self.settings.given.is_empty() {
            return Err(Error::not_offered("a given start", "for a batch"));
        }
        if self.settings.which != Which::Magnitude {
            return Err(Error::not_offered("which", "for a batch"));
        }
        let entries = match array.runs()[..] {
            [entries] => Cow::Borrowed(entries),
            ref runs => Cow::Owned(runs.concat()),
        };
        let tensors = Tensors::new(&entries, array.shape(), array.layout(), order);
        if symmetric {
            require_cubical(tensors.dims)?;
        }
        let modes = Modes::new(tensors.dims, Layout::C);
        let solver = self.with_threads_that_fit(|solver| {
            solver.admit::<T::Wide>(&modes, Needs::terms(1))?;
            // The threads' address space is set aside here, once for all the tensors.
            Ok(solver.clone().memory_limit(solver.spare_after(0)?).address_limit(u64::MAX))
        })?;

        let meter = Arc::new(Meter::new(self.settings.observer.clone(), tensors.count));
        let (mut alone, relay) = (solver.clone().threads(1), Arc::clone(&meter));
        if self.settings.observer.is_some() {
            alone = alone.observer(move |_| relay.report());
        }
        let ordinary = |tensor: &Tensor<T>, bytes: u64| {
            alone.clone().memory_limit(bytes).solve_one_of_batch(tensor, symmetric)
        };
        let job = Job {
            tensors,
            symmetric,
            settings: &solver.settings,
            meter: &meter,
            ordinary: &ordinary,
        };
        job.run(solver.team())
    }

    fn solve_one_of_batch<T: Scalar>(
        &self,
        tensor: &Tensor<T>,
        symmetric: bool,
    ) -> Result<Answer<T::Wide>, Error> {
        if symmetric {
            let found = self.solve_symmetric(tensor)?;
            let factors = vec![found.vector; tensor.shape().len()];
            return Ok(Answer {
                value: found.value,
                converged: found.rank_one.converged(),
                factors,
            });
        }
        let found = self.solve(tensor)?;
        Ok(Answer { value: found.value, converged: found.converged(), factors: found.factors })
    }
}
