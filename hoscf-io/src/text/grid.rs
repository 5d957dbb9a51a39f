//! A plain matrix, perhaps with a header row and row labels.

use std::collections::HashSet;

use hoscf_traits::{Layout, entry_count};

use super::dialect::Dialect;
use super::header::{self, EITHER, First, Top};
use super::numbers::{Numbers, is_number};
use super::record::Record;
use super::sizes::is_numbering;
use super::{Opener, STORED_TYPE, changed};
use crate::dense::Dense;
use crate::error::{Error, Result, printable};
use crate::table::{TableOptions, is_error, is_missing, is_total, normalised, number};
use crate::values::Values;
use crate::{Dtype, Format, Input, Labels, ReadOptions};

/// A row label's allocation, beside its text.
const BYTES_A_LABEL: usize = 56;

pub(super) fn read(open: Opener<'_>, options: &ReadOptions) -> Result<Input> {
    let (dialect, records) = Dialect::detect(open)?;
    let top = top(&records, &dialect, &options.table)?;
    let mut names =
        if let First::Names(_, names) = &top.first { names.clone() } else { Vec::new() };
    let Some(first_line) = top.rows.first().map(|row| row.line) else {
        return Err(Error::Unsupported("the table has no rows".into()));
    };
    let is_unnamed = |name: &String| matches!(name.as_str(), "" | "Unnamed: 0" | "index");
    // A pivot table names its row labels, and has years or hours above its other columns.
    let is_pivot = names.len() > 2 && is_text(&names[0]) && names[1..].iter().all(|n| is_number(n));
    let has_corner = is_pivot || names.first().is_some_and(is_unnamed);
    let is_asked = options.table.row_labels;
    if is_asked && dialect.width() == 1 {
        return Err(Error::Unsupported("--row-labels leaves no column of numbers".into()));
    }
    let has_row_labels =
        dialect.width() > 1 && (is_asked || has_corner || starts_with_text(top.rows, &dialect));
    let skipped = usize::from(has_row_labels);

    // The rows are counted first, so that the matrix is held only once.
    let (mut rows, mut label_bytes) = (0, 0);
    dialect.for_each(open, first_line, |record| {
        rows += 1;
        label_bytes += skipped * (dialect.cell(record, 0).len() + BYTES_A_LABEL);
        Ok(())
    })?;
    let shape = vec![rows, dialect.width() - skipped];
    let (count, dtype) = (entry_count(&shape)?, Dtype::of(false, options.complex));
    options.allowance().admit(count as u128 * dtype.size() as u128 + label_bytes as u128)?;
    let mut values = Values::zeroed(count, dtype, options.allowance())?;
    let (mut numbers, mut row_labels, mut found) = (Numbers::default(), Vec::new(), 0);
    let line_notes = dialect.for_each(open, first_line, |record| {
        if found == count {
            return Err(changed());
        }
        row_labels.extend(has_row_labels.then(|| normalised(dialect.cell(record, 0)).into_owned()));
        for column in skipped..dialect.width() {
            let value = numbers.value(dialect.place(record), dialect.cell(record, column))?;
            values.set(found, value.into());
            found += 1;
        }
        Ok(())
    })?;
    if found < count {
        return Err(changed());
    }

    let mut notes = Vec::from_iter(top.titles_note());
    notes.push(match (names.first(), has_row_labels) {
        (Some(_), true) => "the first row and the first column hold labels".into(),
        (Some(name), false) => format!(
            "the first row holds labels; column '{}' was read as numbers \
             (see --row-labels)",
            printable(name)
        ),
        (None, true) => "the first column holds labels; there is no header (see --header)".into(),
        (None, false) => "there is no header (see --header), and there are no row labels".into(),
    });
    let doubt = identifiers(names.first(), top.rows, &dialect).filter(|_| !has_row_labels);
    let totals = [row_labels.last(), names.last()].into_iter().flatten().filter(|l| is_total(l));
    notes.extend(
        totals.map(|label| format!("'{label}' is part of the matrix; remove it if it is a sum")),
    );
    notes.extend(numbers.conclude()?.into_iter().chain(line_notes));
    let corner = (has_row_labels && !names.is_empty()).then(|| names.remove(0));
    let corner = corner.filter(|name| !is_unnamed(name));
    let column_labels = names.iter().map(|name| normalised(name).into_owned()).collect();
    let mode = |name: String, labels: Vec<String>| match labels.is_empty() {
        true => Labels::counted(Some(name), 1),
        false => Labels::listed(Some(name), labels),
    };
    let labels = vec![
        mode(corner.unwrap_or("row".into()), row_labels),
        mode("column".into(), column_labels),
    ];
    let dense = Dense { layout: Layout::C, notes, ..Dense::fortran(values, &shape, STORED_TYPE) };
    let mut input = Input { labels, ..dense.into_loaded(Format::Grid).into() };
    if let Some(sign) = doubt {
        let advice = "if it holds labels, use --row-labels";
        input.doubt(format!("the first column {sign}, but is part of the matrix; {advice}"));
    }
    Ok(input)
}

fn is_text(cell: &str) -> bool {
    !is_number(cell) && !is_missing(cell) && !is_error(cell)
}

fn starts_with_text(rows: &[Record], dialect: &Dialect) -> bool {
    2 * rows.iter().filter(|row| is_text(dialect.cell(row, 0))).count() > rows.len()
}

/// Why the first column could be labels that are numbers, if it could.
fn identifiers(name: Option<&String>, rows: &[Record], dialect: &Dialect) -> Option<&'static str> {
    let first: Vec<f64> =
        rows.iter().map(|row| number(dialect.cell(row, 0))).collect::<Option<_>>()?;
    let mut seen = HashSet::new();
    if dialect.width() == 1 || rows.len() < 2 || !first.iter().all(|x| seen.insert(x.to_bits())) {
        return None;
    }
    if rows.len() > 3 && first[0] <= 1.0 && first.windows(2).all(|pair| pair[1] == pair[0] + 1.0) {
        return Some("counts the rows");
    }
    let others = || {
        let cells =
            rows.iter().flat_map(|row| (1..dialect.width()).map(|at| dialect.cell(row, at)));
        cells.filter_map(number)
    };
    let least = first.iter().copied().fold(f64::INFINITY, f64::min);
    let is_whole = least >= 0.0 && first.iter().all(|x| x.fract() == 0.0);
    let is_sorted = first.is_sorted() || first.iter().rev().is_sorted();
    let stands_apart =
        others().any(|x| x.fract() != 0.0) || others().all(|x| 10.0 * x.abs() < least);
    let looks_like_labels = name.is_some_and(|name| is_identifier_name(name))
        || is_sorted && rows.len() > if is_whole && name.is_some() { 2 } else { 4 }
        || is_whole && stands_apart && (rows.len() > 2 || least >= 100.0);
    looks_like_labels.then_some("looks like identifiers")
}

fn is_identifier_name(name: &str) -> bool {
    const WORDS: &str = "id no nr number code key name row subject patient participant sample site \
                         station year time";
    let mut words = name.split(|c: char| !c.is_alphabetic());
    name.ends_with("ID") || words.any(|word| WORDS.split(' ').any(|w| word.eq_ignore_ascii_case(w)))
}

fn top<'a>(records: &'a [Record], dialect: &Dialect, options: &TableOptions) -> Result<Top<'a>> {
    let (header, mut start) = (options.header, header::start(records, dialect));
    let is_short = |at: usize| {
        let has_text = records[at].filled().any(|column| is_text(records[at].cell(column)));
        (has_text || header == Some(true)) && header::is_above_row_names(&records[at..], dialect)
    };
    let is_entries = |row: &Record| !(1..row.width()).any(|column| is_text(row.cell(column)));
    let is_asked = header == Some(true) && is_entries(&records[start]);
    let has_header = match header {
        Some(false) => false,
        _ if start > 0 && is_short(start - 1) && (dialect.separator != ' ' || is_asked) => {
            start -= 1;
            true
        }
        _ if is_header(&records[start..], dialect, options)? => true,
        // Between spaces a short header could be a title, unless row names follow.
        _ if start > 0 && is_short(start - 1) => {
            let counts = |(row, n): (&Record, u32)| number(row.cell(0)) == Some(n.into());
            let rows = &records[start..];
            let has_names = options.row_labels
                || starts_with_text(rows, dialect)
                || rows.iter().zip(1..).all(counts);
            // R keeps the numbers of the rows that were picked or sorted.
            if !has_names && rows.iter().all(|row| row.cell(0).parse::<u32>().is_ok()) {
                let cause = "this could be a title, or a header above a column of row numbers";
                return Err(records[start - 1].error(format!("{cause}; {EITHER}")));
            }
            start -= usize::from(has_names);
            has_names
        }
        _ => false,
    };
    let (titles, record) = (&records[..start], &records[start]);
    let is_numeric = |row: &&Record| row.filled().all(|column| is_number(row.cell(column)));
    if let Some(row) = titles.iter().find(is_numeric) {
        let cause = format!("expected {} columns", dialect.width());
        return Err(row.error(format!("{cause}; if the line is a title, start it with #")));
    }
    let first = match has_header {
        true => First::Names(record, header::names(record, dialect)),
        false => First::Absent,
    };
    Ok(Top { titles, first, rows: &records[start + usize::from(has_header)..] })
}

fn is_header(records: &[Record], dialect: &Dialect, options: &TableOptions) -> Result<bool> {
    let (header, cells) = (options.header, dialect.cells(&records[0]));
    let has_row_labels = cells.len() > 1 && starts_with_text(&records[1..], dialect);
    // A word or a gap above numbers that label the rows is the corner of a header.
    let is_numeric = |row: &Record| is_number(dialect.cell(row, 0));
    if options.row_labels
        && !is_numeric(&records[0])
        && records.len() > 1
        && records[1..].iter().all(is_numeric)
    {
        return Ok(true);
    }
    let names = &cells[usize::from(has_row_labels || cells.len() > 1 && cells[0].is_empty())..];
    let values: Option<Vec<f64>> = names.iter().map(|name| number(name)).collect();
    let rises = values.is_some_and(|values| values.is_sorted_by(|a, b| a < b));
    let is_numbered = names.len() > 1 && is_numbering(names.iter().map(String::as_str));
    let words = names.iter().filter(|name| is_text(name)).count();
    let has_numbers = names.iter().any(|name| is_number(name));
    let has_corner = cells[0].is_empty() && (has_row_labels || is_numbered || words > 0);
    if header == Some(true) || has_corner || words > 0 && !has_numbers {
        return Ok(true);
    }
    // Years or wavelengths above the columns are numbers too, but they rise.
    let could_be_labels = rises && names.len() > 1 && (has_row_labels || cells[0].is_empty());
    if words > 0 || is_numbered || could_be_labels {
        let cause = "this could be a header, or a row that is perhaps damaged";
        return Err(records[0].error(format!("{cause}; {EITHER}")));
    }
    Ok(false)
}
