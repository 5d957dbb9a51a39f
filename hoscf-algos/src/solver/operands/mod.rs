//! The kinds of tensor that a solver takes. Each opens itself as a source; past that point its
//! storage and its scalar type matter to nothing else.

mod compressed;
mod dense;
mod edges;
mod factored;
mod implicit;
mod listed;
mod narrow;
mod room;
mod sparse;

use std::cell::Cell;

use hoscf_traits::{Scalar, Wide};

pub use edges::EdgeTensor;
pub use factored::{CpTensor, TensorTrain, TuckerTensor};
pub use implicit::ImplicitTensor;
pub(super) use listed::Arranged;
pub use narrow::NarrowTensor;
pub use sparse::{SparseIndex, SparseTensor};

use super::admission::require_cubical;
pub(super) use super::needs::Needs;
use super::{Solver, widened};
use crate::Error;
use crate::methods::{Context, Problem};
use crate::numeric::callers::Caller;
use crate::search::stack_of;
use crate::source::{Incomplete, Magnitude, Modes, Resources, Source, View};
use crate::types::Watch;

/// A tensor that a [`Solver`] takes: every [`DenseTensor`](hoscf_traits::DenseTensor),
/// [`NarrowTensor`], [`SparseTensor`], [`EdgeTensor`], [`CpTensor`], [`TuckerTensor`],
/// [`TensorTrain`] and [`ImplicitTensor`].
///
/// `Origin` is inferred at every call. The trait is sealed.
pub trait Operand<Origin = ()> {
    /// The type that passes over the tensor are computed in.
    type Scalar: Scalar;

    #[doc(hidden)]
    fn open(&self, call: Call<'_, <Self::Scalar as Scalar>::Wide>) -> Result<(), Error>;

    #[doc(hidden)]
    fn view(&self) -> Result<View<'_, <Self::Scalar as Scalar>::Wide>, Error> {
        Err(Error::setting("the tensor", "dense or sparse, since this work reads each entry"))
    }
}

/// A tensor that has been opened.
pub(super) enum Opened<'a, 'b, W> {
    Whole(&'a mut Problem<'b, W>),
    /// Only under the setting `missing`.
    Incomplete(&'a mut dyn Incomplete<W>, &'a Context<'b>),
}

/// A call of the solver, waiting for its source.
pub struct Call<'a, W> {
    solver: &'a Solver,
    needs: Needs,
    watch: &'a Watch,
    /// What admission has left for optional work.
    spare: Cell<u64>,
    job: &'a mut dyn FnMut(Opened<'_, '_, W>),
}

impl<'a, W: Wide> Call<'a, W> {
    /// Refuses what can be refused before the entries are read.
    fn admit<'m>(&self, shape: &[usize], modes: &'m Modes) -> Result<Resources<'m>, Error>
    where
        'a: 'm,
    {
        if self.needs.symmetric {
            require_cubical(shape)?;
        }
        self.admit_with(modes, self.needs)
    }

    /// As [`admit`](Self::admit), for an operand that has needs of its own and has checked its shape.
    fn admit_with<'m>(&self, modes: &'m Modes, needs: Needs) -> Result<Resources<'m>, Error>
    where
        'a: 'm,
    {
        self.spare.set(self.solver.admit::<W>(modes, needs)?);
        Ok(self.resources(modes))
    }

    fn resources<'m>(&self, modes: &'m Modes) -> Resources<'m>
    where
        'a: 'm,
    {
        let Self { solver, watch, .. } = *self;
        Resources { modes, backend: solver.backend(), team: solver.team(), watch }
    }

    fn run(self, source: &mut dyn Source<W>, resources: Resources<'_>, size: Magnitude) {
        self.run_with_gross(source, resources, size, 0.0);
    }

    /// For a sum of terms that may cancel, whose norms add up to `gross`.
    fn run_with_gross(
        self,
        source: &mut dyn Source<W>,
        resources: Resources<'_>,
        size: Magnitude,
        gross: f64,
    ) {
        let mut context = Context::new(&self.solver.settings, resources, size, self.spare.get());
        context.removed = (gross - size.norm).max(0.0);
        (self.job)(Opened::Whole(&mut Problem { source, context }));
    }

    fn run_incomplete(
        self,
        source: &mut dyn Incomplete<W>,
        resources: Resources<'_>,
        size: Magnitude,
    ) {
        let context = Context::new(&self.solver.settings, resources, size, self.spare.get());
        (self.job)(Opened::Incomplete(source, &context));
    }
}

impl Solver {
    /// Opens `tensor` and hands it to `job`.
    pub(super) fn on<T: Scalar, Origin, R>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        needs: Needs,
        job: impl FnOnce(&mut Problem<T::Wide>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        self.on_either(tensor, needs, |opened| match opened {
            Opened::Whole(problem) => job(problem),
            Opened::Incomplete(..) => Err(Error::not_offered("missing", "by this call")),
        })
    }

    /// As [`on`](Self::on), for a job that can do without some entries.
    pub(super) fn on_either<T: Scalar, Origin, R>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        needs: Needs,
        job: impl FnOnce(Opened<'_, '_, T::Wide>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let _caller = Caller::enter();
        let (mut job, mut result) = (Some(job), None);
        let job = &mut |opened: Opened<'_, '_, T::Wide>| result = job.take().map(|job| job(opened));
        self.with_threads_that_fit(|solver| {
            tensor.open(Call { solver, needs, watch: &Watch::default(), spare: Cell::new(0), job })
        })?;
        result.expect("an operand that opens runs its call")
    }

    /// As [`on`](Self::on), for a job that judges `factors`. It gets them as a stack.
    pub(super) fn on_factors<T: Scalar, Origin, R>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        factors: &[impl AsRef<[T::Wide]>],
        needs: Needs,
        job: impl FnOnce(&mut Problem<T::Wide>, Vec<T::Wide>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let mut solver = self.clone();
        solver.settings.judged = Some(widened(factors));
        solver.on(tensor, needs, |problem| {
            let factors = problem.context.settings.judged.as_deref().unwrap_or_default();
            job(problem, stack_of(problem.context.modes, factors)?)
        })
    }
}
