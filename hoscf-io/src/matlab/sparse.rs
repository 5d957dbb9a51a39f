//! MATLAB's sparse matrices, which every version stores by columns.

use crate::ReadOptions;
use crate::container::compressed::{Compressed, damaged};
use crate::container::{List, Parsed, expect_modes};
use crate::error::Result;
use crate::values::Values;

/// A sparse matrix, where column j owns `rows` and `values` from `starts[j]` to `starts[j + 1]`.
pub(super) fn sparse_matrix(
    shape: &[usize],
    (rows, starts, mut values): (List, Values, List),
    stored_type: String,
    options: &ReadOptions,
) -> Result<Parsed> {
    expect_modes(shape)?;
    if shape.len() != 2 {
        return Err(damaged("it is not a matrix"));
    }
    let mut columns = Compressed { starts, indices: rows, line: "column" };
    let array = columns.coordinates(shape, &[1], &mut values, options)?;
    drop((columns, values));
    if let Some(entry) = array.first_repeat(options.allowance())? {
        let index = array.coordinates(entry);
        return Err(damaged(format!("the coordinates {index:?} are repeated")));
    }
    Ok(Parsed::sparse(array, stored_type, "a sparse matrix"))
}
