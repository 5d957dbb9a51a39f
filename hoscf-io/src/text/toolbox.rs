//! The text that the Tensor Toolbox's and pyttb's `export_data` write.

use hoscf_traits::{MAX_ORDER, ShapeError, entry_count};

use super::batch::Entries;
use super::lines::Lines;
use super::listing::Declared;
use super::numbers::{Numbers, complaint};
use super::row::{Row, Separator};
use super::sizes::wholes;
use super::{Opener, STORED_TYPE};
use crate::dense::Dense;
use crate::error::{Error, Result, printable};
use crate::sparse::check_shape;
use crate::values::Values;
use crate::{Dtype, Format, Input, ReadOptions};

/// Reads what follows the line `tensor`.
pub(super) fn dense(lines: &mut Lines, options: &ReadOptions) -> Result<Input> {
    options.table.expect_none(false)?;
    let mut numbers = Numbers::default();
    let shape = shape(lines)?;
    let commas_separate = lines.row().separator == Separator::Comma;
    let count = entry_count(&shape)?;
    let mut values = Values::zeroed(count, Dtype::of(false, options.complex), options.allowance())?;
    let mut found = 0;
    while lines.advance()? {
        let row = lines.row();
        let mut store = |field: &str| {
            if field.is_empty() {
                return Err(row.error(complaint(field)));
            }
            let value = numbers.value(row.place(), field)?;
            if found == count {
                return Err(
                    row.error(format!("more values than the {count} that the sizes announce"))
                );
            }
            values.set(found, value.into());
            found += 1;
            Ok(())
        };
        // A wrong guess here changes the number of values, so it cannot go unnoticed.
        if !commas_separate && is_one_number_with_a_comma(row) {
            store(row.text())?;
        } else {
            row.fields().try_for_each(store)?;
        }
    }
    if found < count {
        return Err(Error::truncated("values", count as u64, found as u64));
    }
    let order = Some("a dense tensor, the first index running fastest".into());
    let notes = order.into_iter().chain(numbers.conclude()?).collect();
    let dense = Dense { notes, ..Dense::fortran(values, &shape, STORED_TYPE) };
    Ok(dense.into_loaded(Format::ToolboxText).into())
}

fn is_one_number_with_a_comma(row: &Row) -> bool {
    row.separator == Separator::Comma && row.width() == 2 && super::numbers::is_number(row.text())
}

/// Reads what follows the line `sptensor`. Only GenTen says where indices start.
pub(super) fn sparse(
    lines: &mut Lines,
    base: Option<usize>,
    open: Opener<'_>,
    options: &ReadOptions,
) -> Result<Input> {
    options.table.expect_none(true)?;
    let shape = shape(lines)?;
    check_shape(&shape)?;
    let count = Some(header_line(lines, 1, "the number of entries")?[0]);
    let first_line = lines.row().number + 1;
    let entries = Entries { first_line, counters: 0, order: shape.len(), parts: 1 };
    let declared = Declared { entries, sizes: Some(shape), count, base, mirror: None };
    declared.read(Format::ToolboxText, open, options)
}

fn shape(lines: &mut Lines) -> Result<Vec<usize>> {
    match header_line(lines, 1, "the order")?[0] {
        0 => Err(ShapeError::NoModes.into()),
        order @ 1..=MAX_ORDER => header_line(lines, order, &format!("{order} sizes")),
        order => Err(ShapeError::TooManyModes(order).into()),
    }
}

fn header_line(lines: &mut Lines, width: usize, what: &str) -> Result<Vec<usize>> {
    if !lines.advance()? {
        return Err(Error::malformed("the file is cut short", format!("expected {what}")));
    }
    let row = lines.row();
    let wholes = wholes(row).filter(|wholes| wholes.len() == width);
    wholes.ok_or_else(|| row.error(format!("expected {what}, found \"{}\"", printable(row.text()))))
}
