//! Calls of the user's functions: from stacks in double precision, and back to checked, scaled ones.

use hoscf_traits::Scalar;

use super::operator::Implicit;
use crate::source::{Resources, Scale};
use crate::types::{Error, ProductError, UserError};

pub struct Calls<'a, T> {
    operator: &'a dyn Implicit<Scalar = T>,
    pub resources: Resources<'a>,
    pub scale: Scale,
}

impl<'a, T: Scalar> Calls<'a, T> {
    pub fn new(operator: &'a dyn Implicit<Scalar = T>, resources: Resources<'a>) -> Self {
        Self { operator, resources, scale: Scale::of(1.0) }
    }

    pub fn product(&self, stack: &[T::Wide], mode: usize) -> Result<Vec<T::Wide>, Error> {
        let stack = narrowed(stack);
        let product = self.operator.product(&self.split(&stack, 1), mode).map_err(theirs)?;
        self.resources.watch.count_pass();
        self.checked("product", product, mode, 1)
    }

    /// `stacks` is row-major, with a column for each of `width` points.
    pub fn products(
        &self,
        stacks: &[T::Wide],
        width: usize,
        mode: usize,
    ) -> Result<Option<Vec<T::Wide>>, Error> {
        let stacks = narrowed(stacks);
        let found = self.operator.products(&self.split(&stacks, width), width, mode);
        let Some(products) = found.map_err(theirs)? else { return Ok(None) };
        self.resources.watch.count_pass();
        self.checked("products", products, mode, width).map(Some)
    }

    pub fn derivative(
        &self,
        stack: &[T::Wide],
        direction: &[T::Wide],
    ) -> Result<Option<Vec<T::Wide>>, Error> {
        let (stack, direction) = (narrowed(stack), narrowed(direction));
        let found = self.operator.derivative(&self.split(&stack, 1), &self.split(&direction, 1));
        let Some(parts) = found.map_err(theirs)? else { return Ok(None) };
        self.resources.watch.count_pass();
        let (order, count) = (self.resources.modes.order(), parts.len());
        if count != order {
            let cause = format!("its derivative has {count} vectors, but it has {order} modes");
            return Err(Error::Malformed(cause));
        }
        let parts =
            parts.into_iter().zip(0..).map(|(part, m)| self.checked("derivative", part, m, 1));
        Ok(Some(parts.collect::<Result<Vec<_>, _>>()?.concat()))
    }

    fn split<'s>(&self, stacks: &'s [T], width: usize) -> Vec<&'s [T]> {
        self.resources
            .modes
            .parts()
            .map(|part| &stacks[part.start * width..part.end * width])
            .collect()
    }

    fn checked(
        &self,
        what: &str,
        found: Vec<T>,
        mode: usize,
        width: usize,
    ) -> Result<Vec<T::Wide>, Error> {
        require_usable(what, &found, mode, self.resources.modes.dims()[mode] * width)?;
        Ok(found.into_iter().map(|entry| self.scale.apply(entry)).collect())
    }
}

/// The entries of a tensor of order 1, which are its only product.
pub fn only_product<T: Scalar>(
    operator: &dyn Implicit<Scalar = T>,
    length: usize,
) -> Result<Vec<T>, Error> {
    let entries = operator.product(&[&vec![T::one(); length]], 0).map_err(theirs)?;
    require_usable("product", &entries, 0, length).map(|()| entries)
}

fn require_usable<T: Scalar>(
    what: &str,
    found: &[T],
    mode: usize,
    length: usize,
) -> Result<(), Error> {
    let flaw = match found.iter().position(|x| !x.re().is_finite() || !x.im().is_finite()) {
        _ if found.len() != length => format!("{} entries, not {length}", found.len()),
        Some(at) if found[at].re().is_nan() || found[at].im().is_nan() => {
            format!("a NaN at index {at}")
        }
        Some(at) => format!("an infinite entry at index {at}"),
        None => return Ok(()),
    };
    Err(Error::Malformed(format!(
        "the result of its {what} in mode {mode} (counting from 0) has {flaw}"
    )))
}

fn narrowed<T: Scalar>(stack: &[T::Wide]) -> Vec<T> {
    stack.iter().map(|entry| entry.cast()).collect()
}

fn theirs(error: ProductError) -> Error {
    Error::Product(UserError::new(error))
}
