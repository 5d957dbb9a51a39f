//! The public type of a tensor that is given by its products.

use std::fmt;
use std::marker::PhantomData;

use hoscf_traits::{Layout, Scalar, Tensor};

use super::room::reserve_factors;
use super::sparse::require_modes;
use super::{Call, Needs, Operand};
use crate::source::{Implicit, ImplicitSource, Modes, only_product};
use crate::types::{Error, Init, ProductError};

/// An [`Implicit`] tensor, as the solver takes it.
///
/// The best term, greedy terms, eigenpairs and several maxima can be asked of it. Bounds, proofs,
/// joint fits, missing entries and the HOSVD start need the entries, and are refused.
///
/// Each call first takes d + 3 products at random vectors. It returns [`Error::Malformed`] if they
/// are not linear in each vector, or not those of one tensor. It does the same whenever a product
/// has the wrong length or an entry that is not finite.
#[derive(Clone, Copy)]
pub struct ImplicitTensor<A>(A);

impl<A: Implicit> ImplicitTensor<A> {
    /// Wraps an operator, or a reference to one.
    pub fn new(operator: A) -> Self {
        Self(operator)
    }

    /// The length of each mode.
    pub fn shape(&self) -> Vec<usize> {
        self.0.shape()
    }
}

impl ImplicitTensor<()> {
    /// The tensor of this shape whose [`product`](Implicit::product) is a closure.
    ///
    /// ```
    /// // Circular convolution: A[i, j, k] is 1 where i + j + k is a multiple of 5.
    /// let tensor = hoscf::ImplicitTensor::from_fn(&[5, 5, 5], |vectors: &[&[f64]], mode| {
    ///     let (u, v) = (vectors[(mode + 1) % 3], vectors[(mode + 2) % 3]);
    ///     Ok((0..5).map(|i| (0..5).map(|j| u[j] * v[(10 - i - j) % 5]).sum()).collect())
    /// });
    /// assert!((hoscf::solver().solve(&tensor)?.value - 5f64.sqrt()).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn from_fn<T: Scalar, F>(
        shape: &[usize],
        product: F,
    ) -> ImplicitTensor<impl Implicit<Scalar = T> + use<T, F>>
    where
        F: Fn(&[&[T]], usize) -> Result<Vec<T>, ProductError>,
    {
        ImplicitTensor(Closure { shape: shape.to_vec(), product, scalar: PhantomData })
    }
}

impl<A: Implicit> fmt::Debug for ImplicitTensor<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ImplicitTensor").field("shape", &self.shape()).finish_non_exhaustive()
    }
}

struct Closure<T, F> {
    shape: Vec<usize>,
    product: F,
    scalar: PhantomData<T>,
}

impl<T: Scalar, F: Fn(&[&[T]], usize) -> Result<Vec<T>, ProductError>> Implicit for Closure<T, F> {
    type Scalar = T;

    fn shape(&self) -> Vec<usize> {
        self.shape.clone()
    }

    fn product(&self, vectors: &[&[T]], mode: usize) -> Result<Vec<T>, ProductError> {
        (self.product)(vectors, mode)
    }
}

impl<A: Implicit> Operand for ImplicitTensor<A> {
    type Scalar = A::Scalar;

    fn open(&self, call: Call<'_, <A::Scalar as Scalar>::Wide>) -> Result<(), Error> {
        open(&self.0, call)
    }
}

fn open<T: Scalar>(
    operator: &dyn Implicit<Scalar = T>,
    call: Call<'_, T::Wide>,
) -> Result<(), Error> {
    let (shape, settings) = (operator.shape(), &call.solver.settings);
    require_modes(&shape)?;
    let needing_entries = [
        call.needs.reads_entries,
        settings.missing.then_some("missing"),
        (settings.init == Init::Hosvd).then_some("the hosvd start"),
    ];
    if let Some(option) = needing_entries.into_iter().flatten().next() {
        return Err(Error::not_offered(
            option,
            "on an implicit tensor, whose entries are not known",
        ));
    }
    let held = reserve_factors::<T::Wide>(call.solver, call.needs, &shape, 1)?;
    if let [length] = shape[..] {
        return Tensor::new(only_product(operator, length)?, &shape, Layout::C)?.open(call);
    }
    let modes = Modes::new(&shape, Layout::C);
    let own_bytes = held.saturating_add(ImplicitSource::<T>::bytes(&modes));
    let resources = call.admit_with(&modes, Needs { own_bytes, dense: false, ..call.needs })?;
    let (mut source, size) = ImplicitSource::open(operator, resources)?;
    call.run(&mut source, resources, size);
    source.finish()
}
