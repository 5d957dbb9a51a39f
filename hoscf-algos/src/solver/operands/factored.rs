//! The public types of tensors that are given by their factors.

use hoscf_traits::{MAX_ORDER, Scalar, Tensor};

use super::sparse::require_modes;
use crate::Error;

/// The work of a certificate grows as the cube of a train's length, and is seconds at this one.
const MOST_SITES: usize = 512;
const MOST_BITS: f64 = 1000.0;

/// A weighted sum of rank-one terms, in the canonical polyadic form. It is never expanded.
#[derive(Clone, Debug)]
pub struct CpTensor<'a, T: Scalar> {
    shape: Vec<usize>,
    pub(super) weights: &'a [T],
    pub(super) factors: Vec<Tensor<'a, T>>,
}

impl<'a, T: Scalar> CpTensor<'a, T> {
    /// Each mode has a matrix, with a row for each index and a column for each of the `weights`.
    ///
    /// # Errors
    /// If there is no mode or too many, or a factor is not such a matrix. A value that is not finite
    /// is refused when the tensor is solved.
    pub fn new(weights: &'a [T], factors: Vec<Tensor<'a, T>>) -> Result<Self, Error> {
        let shape = row_counts(&factors, |_| weights.len(), "weight")?;
        Ok(Self { shape, weights, factors })
    }

    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }
}

/// A dense core with each mode multiplied by a matrix. It is never expanded.
#[derive(Clone, Debug)]
pub struct TuckerTensor<'a, T: Scalar> {
    shape: Vec<usize>,
    pub(super) core: Tensor<'a, T>,
    pub(super) factors: Vec<Tensor<'a, T>>,
}

impl<'a, T: Scalar> TuckerTensor<'a, T> {
    /// Each mode has a matrix, with a row for each index and a column for each index of `core` in
    /// that mode. The columns need not be orthogonal.
    ///
    /// # Errors
    /// If the factors are not such matrices. A value that is not finite is refused when the tensor
    /// is solved.
    pub fn new(core: Tensor<'a, T>, factors: Vec<Tensor<'a, T>>) -> Result<Self, Error> {
        let (order, count) = (core.shape().len(), factors.len());
        if order != count {
            let cause = format!("its core has {order} modes, but there are {count} factors");
            return Err(Error::Malformed(cause));
        }
        let shape = row_counts(&factors, |mode| core.shape()[mode], "index of the core")?;
        Ok(Self { shape, core, factors })
    }

    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }
}

/// A tensor train, or matrix product state. It is never expanded.
#[derive(Clone, Debug)]
pub struct TensorTrain<'a, T: Scalar> {
    shape: Vec<usize>,
    pub(super) cores: Vec<Tensor<'a, T>>,
}

impl<'a, T: Scalar> TensorTrain<'a, T> {
    /// The core of mode `m` has the shape `[rank[m], length[m], rank[m + 1]]`. The first rank and
    /// the last are 1.
    ///
    /// # Errors
    /// If there is no core, or their shapes are not these. Also past 512 cores, or past 64 if they
    /// span more than 2¹⁰⁰⁰ states. A value that is not finite is refused when the tensor is solved.
    pub fn new(cores: Vec<Tensor<'a, T>>) -> Result<Self, Error> {
        let (mut shape, mut rank) = (Vec::new(), 1);
        for (mode, core) in cores.iter().enumerate() {
            let last = mode + 1 == cores.len();
            match *core.shape() {
                [before, length, after] if before == rank && (after == 1 || !last) => {
                    shape.push(length);
                    rank = after;
                }
                ref found => {
                    return Err(Error::Malformed(format!(
                        "core {mode} (counting from 0) has the shape {found:?}, where the ranks of \
                         the train call for [{rank}, any length, {}]",
                        if last { "1" } else { "any rank" }
                    )));
                }
            }
        }
        match shape.len() {
            ..=MAX_ORDER => require_modes(&shape)?,
            _ => require_within_range(&cores)?,
        }
        Ok(Self { shape, cores })
    }

    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }
}

/// A random start overlaps a train by about one over the root of its number of states, and the
/// square of that must not underflow. A site has no more states than its core has fibres.
fn require_within_range<T: Scalar>(cores: &[Tensor<'_, T>]) -> Result<(), Error> {
    let states = |shape: &[usize]| shape[1].min(shape[0] * shape[2]) as f64;
    let (sites, bits) =
        (cores.len(), cores.iter().map(|core| states(core.shape()).log2()).sum::<f64>());
    if sites > MOST_SITES {
        return Err(Error::Malformed(format!("it has {sites} cores; the limit is {MOST_SITES}")));
    } else if bits > MOST_BITS {
        return Err(Error::Malformed(format!(
            "its cores span 2^{bits:.0} states; past the limit of 2^{MOST_BITS}, overlaps underflow"
        )));
    }
    Ok(())
}

/// The rows of each factor, which must be a matrix with a column for each of some things.
fn row_counts<T: Scalar>(
    factors: &[Tensor<'_, T>],
    columns: impl Fn(usize) -> usize,
    thing: &str,
) -> Result<Vec<usize>, Error> {
    let rows = |(mode, factor): (usize, &Tensor<'_, T>)| match *factor.shape() {
        [rows, found] if found == columns(mode) => Ok(rows),
        ref found => Err(Error::Malformed(format!(
            "factor {mode} (counting from 0) has the shape {found:?}, where the rank calls for a \
             matrix of {} columns, one for each {thing}",
            columns(mode)
        ))),
    };
    let shape = factors.iter().enumerate().map(rows).collect::<Result<Vec<_>, _>>()?;
    require_modes(&shape)?;
    Ok(shape)
}
