//! ndarray's arrays as tensors, and as factors.

use ndarray::{Array1, Array2, ArrayView, ArrayViewD, Dimension, ShapeBuilder};

use crate::{FromColumn, FromColumns, Layout, Scalar, ShapeError, Tensor, entry_count};

/// Passes over shorter runs than this would be much slower than over a copy.
const LEAST_RUN: usize = 64;

/// Borrows a view that is contiguous in C or Fortran order, or that has gaps only between long
/// stretches that are. Copies any other.
///
/// # Errors
/// If the shape is not a tensor's, or the copy cannot be allocated.
pub fn lend_ndarray<T: Scalar, D: Dimension>(
    view: ArrayView<'_, T, D>,
) -> Result<Tensor<'_, T>, ShapeError> {
    let (shape, view) = (view.shape().to_vec(), view.into_dyn());
    let count = entry_count(&shape)?;
    // A broadcast view can have more entries, or more runs, than memory holds.
    let too_large = |_| ShapeError::TooLarge(shape.clone());
    for (view, layout) in
        [(view.clone(), Layout::C), (view.clone().reversed_axes(), Layout::Fortran)]
    {
        let length = run_length(&view);
        if length == count || length >= LEAST_RUN {
            let mut runs = Vec::new();
            runs.try_reserve_exact(count / length).map_err(too_large)?;
            collect_runs(view, &mut runs);
            return Tensor::from_runs(runs, &shape, layout);
        }
    }
    let mut entries = Vec::new();
    entries.try_reserve_exact(count).map_err(too_large)?;
    view.iter().for_each(|&entry| entries.push(entry));
    Tensor::new(entries, &shape, Layout::C)
}

/// How many entries lie side by side, in C order.
fn run_length<T>(view: &ArrayViewD<'_, T>) -> usize {
    let mut run = 1;
    for (&length, &stride) in view.shape().iter().zip(view.strides()).rev() {
        if length > 1 && usize::try_from(stride) != Ok(run) {
            break;
        }
        run *= length;
    }
    run
}

fn collect_runs<'a, T>(view: ArrayViewD<'a, T>, runs: &mut Vec<&'a [T]>) {
    match view.to_slice() {
        Some(run) => runs.push(run),
        None => view.into_outer_iter().for_each(|part| collect_runs(part, runs)),
    }
}

impl<T> FromColumn for Array1<T> {
    type Scalar = T;

    fn from_column(entries: Vec<T>) -> Self {
        entries.into()
    }
}

impl<T> FromColumns for Array2<T> {
    type Scalar = T;

    fn from_columns(shape: [usize; 2], entries: Vec<T>) -> Self {
        Self::from_shape_vec(shape.f(), entries).expect("the entries fill the shape")
    }
}
