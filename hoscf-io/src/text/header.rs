//! Where the rows of a table of labels start, and whether a header stands above them.

use std::collections::HashSet;

use super::dialect::Dialect;
use super::record::Record;
use super::sizes::is_numbering;
use crate::error::Result;
use crate::table::{
    TableOptions, is_error, is_missing, is_node_name, is_weight_name, normalised, number,
};

pub(super) const EITHER: &str = "say which with --header or --no-header";

/// A usual header of edges is looked for among this many rows.
const MOST_EDGE_TITLES: usize = 20;

/// The first rows of a table, taken apart.
pub(super) struct Top<'a> {
    pub titles: &'a [Record],
    pub first: First<'a>,
    /// The rows after `first`, or from the start if there is no header.
    pub rows: &'a [Record],
}

pub(super) enum First<'a> {
    /// A header, with a name for each column.
    Names(&'a Record, Vec<String>),
    /// A header or a row: only the rest of the table can tell.
    Open(&'a Record),
    Absent,
}

impl<'a> Top<'a> {
    /// There is at least one record.
    pub fn find(records: &'a [Record], dialect: &Dialect, options: &TableOptions) -> Result<Self> {
        let end = dialect.columns.end;
        let header = |at: usize| {
            expect_to_fit(&records[at..], dialect)?;
            let first = First::Names(&records[at], names(&records[at], dialect));
            Ok(Self { titles: &records[..at], first, rows: &records[at + 1..] })
        };
        let start = start(records, dialect);
        let rows_from =
            |first, at| Ok(Self { titles: &records[..start], first, rows: &records[at..] });
        if options.header == Some(false) {
            return rows_from(First::Absent, start);
        }
        if let Some(at) = records.iter().position(|record| has_names(record, options)) {
            return header(at);
        }
        if let Some(at) = (0..records.len().min(MOST_EDGE_TITLES))
            .find(|&at| options.edges && names_edges(&records[at..], dialect))
        {
            return header(at);
        }
        let full = records.iter().position(|record| !record.cell(end - 1).is_empty());
        if let Some(at) = full.filter(|&at| stands_out(&records[at..], dialect)) {
            return header(at);
        }
        if start > 0 && is_above_row_names(&records[start - 1..], dialect) {
            return header(start - 1);
        }
        let (first, below) = (&records[start], &records[start + 1..]);
        let cells = dialect.cells(first);
        let unnamed = usize::from(cells[0].is_empty());
        let has_numbers = is_numbering(cells[unnamed..].iter().map(String::as_str));
        let is_numeric = |column| is_mostly_numeric(below, dialect, column);
        let has_corner = unnamed == 1 && is_numeric(0) && !cells[1..].iter().any(String::is_empty);
        if options.header == Some(true) || has_corner || stands_out(&records[start..], dialect) {
            return header(start);
        }
        // `0 1` is the commonest first edge.
        let is_edge = options.edges && unnamed == 0 && (0..cells.len()).all(is_numeric);
        if has_numbers && cells.len() > 1 && !below.is_empty() && !is_edge {
            if unnamed == 1 || !(0..cells.len()).all(is_numeric) {
                return header(start);
            }
            let cause = "this could be a row, or the numbers that pandas writes as column names";
            return Err(first.error(format!("{cause}; {EITHER}")));
        }
        rows_from(First::Open(first), start + 1)
    }

    pub fn titles_note(&self) -> Option<String> {
        Some(match self.titles {
            [] => return None,
            [title] => format!("line {} was skipped as a title", title.line),
            [first, .., last] => {
                format!("lines {} to {} were skipped as titles", first.line, last.line)
            }
        })
    }
}

/// The first record that spans the columns, and is not just a title in the first of them.
pub(super) fn start(records: &[Record], dialect: &Dialect) -> usize {
    let spans = |record: &Record| {
        let last = record.filled().next_back().unwrap_or(0);
        let is_title = last <= dialect.columns.start && dialect.width() > 1;
        record.width() >= dialect.columns.end && last < dialect.columns.end && !is_title
    };
    records.iter().position(spans).unwrap_or(0)
}

/// R's write.table leaves out the name of its first column.
pub(super) fn names(record: &Record, dialect: &Dialect) -> Vec<String> {
    let mut names = dialect.cells(record);
    if record.width() + 1 == dialect.columns.end {
        names.rotate_right(1);
    }
    names[0] = names[0].trim_start_matches('#').into();
    names
}

/// Refuses a header whose names could land on the wrong columns.
fn expect_to_fit(records: &[Record], dialect: &Dialect) -> Result<()> {
    let (header, below) = (&records[0], &records[1..]);
    let (names, end) = (header.width(), dialect.columns.end);
    let fits = match names + 1 == end {
        true => has_row_names(below),
        false => names == end || dialect.separator != ' ',
    };
    if fits {
        return Ok(());
    }
    let cause = format!("the rows have {end} columns, but the header names {names}");
    Err(header.error(format!("{cause}; name each, and quote a cell that holds the separator")))
}

fn has_row_names(rows: &[Record]) -> bool {
    let mut seen = HashSet::new();
    rows.iter().all(|row| seen.insert(row.cell(0)))
}

/// Whether the first record is one name short, above a column of distinct row names.
pub(super) fn is_above_row_names(records: &[Record], dialect: &Dialect) -> bool {
    let (header, end) = (&records[0], dialect.columns.end);
    let is_short = header.width() + 1 == end && header.filled().count() + 1 == end;
    is_short && end > 2 && has_row_names(&records[1..])
}

/// Whether the record holds a name that the options ask for.
fn has_names(record: &Record, options: &TableOptions) -> bool {
    let wanted = options.modes.iter().chain(&options.value);
    let mut wanted = wanted.filter(|name| name.trim().parse::<usize>().is_err()).peekable();
    let has = |name: &String| {
        let cell = |column| normalised(record.cell(column).trim_start_matches('#'));
        (0..record.width()).any(|column| cell(column).eq_ignore_ascii_case(&normalised(name)))
    };
    wanted.peek().is_some() && wanted.all(has)
}

/// Whether the record is a usual header of a list of edges, and nodes are not called so.
fn names_edges(records: &[Record], dialect: &Dialect) -> bool {
    let names = names(&records[0], dialect);
    let mut filled = names.iter().filter(|name| !name.is_empty());
    let is_usual = filled.clone().filter(|name| is_node_name(name)).count() > 1
        || filled.next_back().is_some_and(|name| is_weight_name(name));
    let is_alike = |cell: &String| is_node_name(cell) || is_weight_name(cell);
    is_usual && !records[1..].iter().any(|row| dialect.cells(row).iter().any(is_alike))
}

/// Whether the first record has a word of its own above a column of numbers or dates.
fn stands_out(records: &[Record], dialect: &Dialect) -> bool {
    let (first, below) = (&records[0], &records[1..]);
    (0..dialect.width()).any(|column| {
        let cell = dialect.cell(first, column);
        let is_word = !is_missing(cell) && !is_error(cell) && !starts_as_number(cell);
        is_word
            && is_mostly_numeric(below, dialect, column)
            && below.iter().all(|row| dialect.cell(row, column) != cell)
    })
}

pub(super) fn is_mostly_numeric(rows: &[Record], dialect: &Dialect, column: usize) -> bool {
    let known = || rows.iter().map(|row| dialect.cell(row, column)).filter(|c| !is_missing(c));
    4 * known().filter(|cell| starts_as_number(cell)).count() > 3 * known().count()
}

/// As a date, a time or `5 kg` does too.
pub(super) fn starts_as_number(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit()) || number(cell).is_some()
}
