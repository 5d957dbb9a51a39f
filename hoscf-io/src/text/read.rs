//! Hands a text to the reader of its layout.

use super::entries::Stop;
use super::heading::Heading;
use super::lines::Lines;
use super::row::Row;
use super::{Opener, SAMPLE_BYTES, SAMPLE_ROWS, coordinates, grid, labelled, market, toolbox};
use crate::error::{Error, Result};
use crate::{Format, Input, ReadOptions};

pub(crate) fn read(open: Opener<'_>, options: &ReadOptions) -> Result<Input> {
    options.table.check()?;
    let mut lines = Lines::new(open())?;
    let mut heading = Heading::default();
    let mut rows = Vec::new();
    while !heading.is_full() && lines.advance()? {
        if let Some(mut input) = by_keyword(&mut lines, open, options)? {
            input.notes.extend(heading.note());
            return Ok(input);
        }
        if lines.row().is_numeric() {
            rows = sample(&mut lines)?;
            break;
        }
        heading.push(lines.row())?;
    }
    let table = read_table(&rows, &heading, open, options);
    match table {
        Err(Error::Malformed { .. } | Error::Unsupported(_)) if heading.is_full() => {
            table.map_err(|error| heading.past_the_limit(&mut lines, error))
        }
        _ => table,
    }
}

/// `rows` are the first ones that hold only numbers, below `heading`.
fn read_table(
    rows: &[Row],
    heading: &Heading,
    open: Opener<'_>,
    options: &ReadOptions,
) -> Result<Input> {
    if options.table.matrix {
        return grid::read(open, options);
    }
    if options.table.asks_for_labels() {
        return labelled::read(open, options);
    }
    match rows.first() {
        None if heading.is_only_titles() => Err(heading.nothing_follows()),
        Some(first) if !heading.holds_labelled_rows(first) => {
            coordinates::read(rows, heading, open, options).or_else(|stop| match stop {
                Stop::Other(error) => Err(error),
                // Labels such as 1 to 22, X and Y start as numbers. The whole file tells.
                Stop::Text(error) => match labelled::read(open, options) {
                    Ok(input) if input.format == Format::Table => Ok(input),
                    _ => Err(error),
                },
            })
        }
        _ => labelled::read(open, options),
    }
}

/// Reads a format that announces itself on the current line.
fn by_keyword(lines: &mut Lines, open: Opener<'_>, options: &ReadOptions) -> Result<Option<Input>> {
    let row = lines.row();
    let words: Vec<_> = row.fields().take(3).map(str::to_ascii_lowercase).collect();
    let words: Vec<_> = words.iter().map(String::as_str).collect();
    let input = match words[..] {
        ["tensor"] => toolbox::dense(lines, options),
        ["sptensor"] => toolbox::sparse(lines, None, open, options),
        ["sptensor", "indices-start-at-one"] => toolbox::sparse(lines, Some(1), open, options),
        ["sptensor", "indices-start-at-zero"] => toolbox::sparse(lines, Some(0), open, options),
        ["matrix"] => Err(row.error(
            "a Toolbox 'matrix' file is column-major from MATLAB but row-major from pyttb, \
             and does not say which; export tensor(A) instead",
        )),
        ["ktensor"] => Err(row.error("a ktensor holds factors; export full(K) instead")),
        _ if market::is_banner(row.text()) => market::read(lines, open, options),
        _ => return Ok(None),
    };
    input.map(Some)
}

/// The first rows, from the current one.
fn sample(lines: &mut Lines) -> Result<Vec<Row>> {
    let (mut rows, mut bytes) = (vec![lines.row().clone()], 0);
    while rows.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES && lines.advance()? {
        bytes += lines.row().text().len();
        rows.push(lines.row().clone());
    }
    Ok(rows)
}
