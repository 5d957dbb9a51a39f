//! Rows of indices followed by a value, perhaps under a header.

use std::collections::HashSet;

use super::batch::Entries;
use super::entries::{IF_GRID, Stop};
use super::header::EITHER;
use super::heading::Heading;
use super::listing::{Declared, Listing};
use super::row::{Row, Separator};
use super::sizes::{self, is_numbering, wholes};
use super::{Opener, grid, labelled};
use crate::error::{Error, Result, dimensions};
use crate::table::{Columns, Sample, given_sizes, is_value_name};
use crate::{Format, Input, ReadOptions};

/// `rows` are the first ones, from the first that holds only numbers.
pub(super) fn read(
    rows: &[Row],
    heading: &Heading,
    open: Opener<'_>,
    options: &ReadOptions,
) -> Result<Input, Stop> {
    if let Some(declared) = sizes::declared(rows) {
        heading.expect_no_data(declared.entries.order + 1, false)?;
        options.table.expect_none(true)?;
        let mut input = declared.read(Format::Coordinates, open, options)?;
        input.notes.push(format!("line {} gives the sizes", rows[1].number));
        input.notes.extend(heading.note());
        return Ok(input);
    }
    let (top, body) = split_header(rows, heading, options)?;
    let header = top.or(heading.names()).filter(|_| options.table.header != Some(false));
    let width = width(body, header);
    let is_named = top.is_none() && options.table.header == Some(true);
    heading.expect_no_data(width, is_named).map_err(Stop::Text)?;
    if width == 1 {
        if options.shape.is_some() {
            return Ok(grid::read(open, options)?);
        }
        let advice = "if it is a column of a tensor's entries, such as the state of n qubits, \
                      give the sizes, as in --shape 2^n";
        return Err(Stop::Text(
            body[0].error(format!("a number without indices; {IF_GRID}; {advice}")),
        ));
    }
    let cells: Vec<_> = body.iter().map(|row| row.fields().map(String::from).collect()).collect();
    let mut sample = Sample { width, names: &[], rows: &cells };
    let names = header.map_or(Ok(Vec::new()), |header| names(header, body, &sample, options))?;
    sample.names = &names;
    let columns = Columns::choose(&sample, &options.table)?;
    if columns.value != Some(width - 1) {
        if let Some(header) = header.filter(|row| row.is_prose() && options.table.value.is_none()) {
            let cause = "'value' is not the last column, unless this is a title";
            return Err(header.error(format!("{cause}; say which is with --value")).into());
        }
        return Ok(labelled::read(open, options)?);
    }

    let (counters, order) = (columns.counters, columns.modes.len());
    let entries = Entries { first_line: body[0].number, counters, order, parts: 1 };
    let sizes = given_sizes(options.shape.as_deref(), order)?;
    let mut listing = Declared { sizes, ..Declared::nothing(entries) }.collect(open, options)?;
    match top {
        Some(top) if listing.declared.sizes.is_none() => {
            listing.declared.sizes = as_sizes(top, &listing, listing.survey.rows);
        }
        None if names.is_empty() => check_headerless(&body[0], &listing, options)?,
        _ => {}
    }
    let values_from = Some(columns.origin_of_values(listing.survey.all_whole));
    let mode_names: Vec<_> = columns.modes.iter().map(|&column| columns.name(column)).collect();
    let mut input = listing.into_input(Format::Coordinates, &mode_names, open, options)?;
    input.notes.extend(heading.note());
    input.notes.extend(top.map(|row| format!("line {} was read as a header", row.number)));
    input.notes.extend(columns.counters_note());
    let has_row_names = body[0].quotes_first_field_only() && differs_in_each_row(&sample);
    if order > 1 && counters == 0 && (has_row_names || counts_rows(&sample)) {
        let cause = "the first column counts the rows, but was read as an index";
        input.notes.push(format!("{cause}; to leave it out, name the others with --modes"));
    }
    Ok(Input { values_from, ..input })
}

/// Takes off a first row of numbers that is a header.
fn split_header<'a>(
    rows: &'a [Row],
    heading: &Heading,
    options: &ReadOptions,
) -> Result<(Option<&'a Row>, &'a [Row])> {
    let [first, second, ..] = rows else { return Ok((None, rows)) };
    let has_names = heading.names().is_some_and(|names| names.width() >= second.width());
    let is_header = match options.table.header {
        Some(false) => false,
        _ if has_names => false,
        Some(true) => !heading.names().is_some_and(|names| could_name(names, rows)),
        None if is_numbering(first.fields()) && first.indent > second.indent => true,
        None if is_numbering(first.fields()) && first.width() > 1 => {
            let cause = "this could be an entry, or the numbers that pandas writes as column names";
            return Err(first.error(format!("{cause}; {EITHER}")));
        }
        None if first.width() + 1 == second.width() && !first.ends_in_empty_cell() => {
            let is_header = wholes(first) == options.shape && options.shape.is_some();
            if !is_header && rows[1..].iter().all(|row| row.width() == second.width()) {
                let cause = "a column is missing; if these are the sizes, use --header";
                return Err(first.error(cause));
            }
            is_header
        }
        None => false,
    };
    Ok(if is_header { (Some(first), &rows[1..]) } else { (None, rows) })
}

/// Whether `names` is a header, and no title, though it leaves columns unnamed as R and pandas do.
fn could_name(names: &Row, rows: &[Row]) -> bool {
    let (first, mut seen) = (&rows[0], HashSet::new());
    let width = names.width() + names.indent.saturating_sub(first.indent);
    let mut has_row_names = || rows.iter().all(|row| seen.insert(row.fields().next()));
    let is_short = width + 1 == first.width() && (!names.is_prose() || has_row_names());
    let is_entry = first.width() == rows[1].width() && !is_numbering(first.fields());
    is_entry && (width == first.width() || is_short)
}

/// The first row's width, and one more if its value is an empty cell.
fn width(body: &[Row], header: Option<&Row>) -> usize {
    let (first, wider) = (&body[0], body[0].width() + 1);
    let is_named =
        |names: &Row| names.width() == wider && names.fields().last().is_some_and(is_value_name);
    let has_more = body.iter().any(|row| row.width() == wider) || header.is_some_and(is_named);
    if first.ends_in_empty_cell() && has_more { wider } else { first.width() }
}

/// A name for each column, or none if the line above the rows is only a title.
fn names(
    header: &Row,
    body: &[Row],
    sample: &Sample,
    options: &ReadOptions,
) -> Result<Vec<String>> {
    if wholes(header).is_some() && !is_numbering(header.fields()) {
        return Ok(Vec::new());
    }
    let first = &body[0];
    let mut names = vec![String::new(); header.indent.saturating_sub(first.indent)];
    names.extend(header.names());
    let ends_in_value = names.last().is_some_and(|name| is_value_name(name));
    let is_title = header.is_prose() && options.table.header.is_none();
    if is_title && first.separator != Separator::Space {
        return Ok(Vec::new());
    }
    if names.len() == sample.width + 1 && ends_in_value && !is_title {
        return Err(first.error("the value is missing"));
    }
    // R leaves out the name of its row names, and quotes them.
    if names.len() + 1 == sample.width && sample.width > 2 && sample.is_distinct(0) {
        let is_quoted = first.quotes_first_field_only();
        // Rows that were picked or sorted keep their numbers, which then do not rise by one.
        let could_count = differs_in_each_row(sample) && !header.ends_in_empty_cell();
        let is_asked = options.table.header == Some(true) && !header.ends_in_empty_cell();
        if is_quoted || is_asked || !is_title && (ends_in_value || counts_rows(sample)) {
            names.insert(0, String::new());
        } else if counts_rows(sample)
            || could_count && (!is_title || ends_in_value || rises(sample))
        {
            let cause = "the first column has no name and perhaps counts the rows";
            return Err(header.error(format!("{cause}, unless this is a title; {EITHER}")));
        }
    }
    Ok(if names.len() == sample.width { names } else { Vec::new() })
}

/// Whether the first column does, in enough rows for that to be no accident.
fn differs_in_each_row(sample: &Sample) -> bool {
    sample.rows.len() > 3 && sample.is_distinct(0)
}

fn rises(sample: &Sample) -> bool {
    sample.column(0).map(|cell| cell.parse::<u32>().ok()).is_sorted_by(|one, next| one < next)
}

/// Whether the first column rises by one in every row, as a row number would.
fn counts_rows(sample: &Sample) -> bool {
    let numbers = || sample.column(0).map(|cell| cell.parse::<u32>().ok().map(u64::from));
    let follows = |(one, next): (Option<u64>, _)| one.is_some_and(|one| next == Some(one + 1));
    sample.rows.len() > 3 && numbers().zip(numbers().skip(1)).all(follows)
}

/// The sizes in `row`, if it could give those of `count` entries, and perhaps their number.
fn as_sizes(row: &Row, listing: &Listing, count: u64) -> Option<Vec<usize>> {
    let mut sizes = wholes(row)?;
    let order = listing.declared.entries.order;
    if sizes.len() == order + 1 {
        sizes.pop().filter(|&given| given as u64 == count && count > 0)?;
    }
    (sizes.len() == order && !sizes.contains(&0) && listing.extent.is_within(&sizes))
        .then_some(sizes)
}

/// Refuses numbers that parse as entries, but may well be something else.
fn check_headerless(first: &Row, listing: &Listing, options: &ReadOptions) -> Result<()> {
    let rows = listing.survey.rows;
    let could_be_sizes = as_sizes(first, listing, rows - 1).is_some_and(|sizes| sizes.len() > 1);
    if could_be_sizes && options.table.header.is_none() {
        let cause = "this could be an entry, or the sizes and the number of entries";
        return Err(first.error(format!("{cause}; {EITHER}")));
    }
    let shape = listing.extent.settle(None, None)?.shape;
    let is_scant = shape.len() > 1 && shape.iter().all(|&length| length as u64 > rows);
    let size =
        shape.iter().fold(size_of::<f64>() as u128, |size, &n| size.saturating_mul(n as u128));
    let is_open = listing.survey.all_whole && options.shape.is_none();
    if is_open && is_scant && options.allowance().admit(size).is_err() {
        return Err(Error::Unsupported(format!(
            "as coordinates, these {rows} rows of whole numbers would make a tensor of {}; \
             {IF_GRID}; if they are coordinates, give the sizes with --shape",
            dimensions(&shape)
        )));
    }
    Ok(())
}
