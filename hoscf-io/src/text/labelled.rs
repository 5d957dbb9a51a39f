//! Delimited text whose cells may be labels.

use super::dialect::Dialect;
use super::header::{EITHER, First, Top, is_mostly_numeric, starts_as_number};
use super::numbers::{Numbers, complaint, is_number};
use super::record::Record;
use super::{Opener, STORED_TYPE};
use crate::error::{Error, Result, printable};
use crate::table::{Columns, Sample, is_error, is_missing, is_node_name, is_weight_name, number};
use crate::{Input, ReadOptions, Table};

/// A first row whose labels are all new is a header if a row like it is rarer than this.
const RARE: f64 = 0.05;
/// Below this, even a number in its place does not show such a row to be an entry.
const VERY_RARE: f64 = 0.001;

struct Reader<'a> {
    dialect: &'a Dialect,
    table: Table,
    /// The column of each mode.
    modes: Vec<usize>,
    numbers: Numbers,
    is_edges: bool,
}

pub(super) fn read(open: Opener<'_>, options: &ReadOptions) -> Result<Input> {
    let (dialect, mut records) = Dialect::detect(open)?;
    if options.table.edges {
        // Collections of graphs start their comments as Matrix Market does.
        let comments = records.iter().take_while(|record| record.cell(0).starts_with('%')).count();
        records.drain(..comments.min(records.len() - 1));
    }
    let top = Top::find(&records, &dialect, &options.table)?;
    let mut rows: Vec<_> = top.rows.iter().map(|row| dialect.cells(row)).collect();
    if let First::Open(first) = top.first {
        rows.extend(
            Some(dialect.cells(first)).filter(|cells| cells.iter().all(|cell| is_number(cell))),
        );
    }
    let names = if let First::Names(_, names) = &top.first { &names[..] } else { &[] };
    let sample = Sample { width: dialect.width(), names, rows: &rows };
    let columns = Columns::choose(&sample, &options.table)?;
    let mut reader = Reader {
        dialect: &dialect,
        modes: columns.modes.clone(),
        table: Table::of(columns, options, "line"),
        numbers: Numbers::default(),
        is_edges: options.table.edges,
    };
    let first_line = match top.first {
        First::Names(above, _) | First::Open(above) => above.last_line + 1,
        First::Absent => top.rows[0].line,
    };
    let line_notes = dialect.for_each(open, first_line, |record| reader.push(record));
    let line_notes = line_notes.map_err(|error| match error {
        Error::Malformed { place, cause }
            if options.table.edges && cause.starts_with("expected") =>
        {
            Error::malformed(
                place,
                format!("{cause}; every edge must have the same number of nodes"),
            )
        }
        other => other,
    })?;

    let mut notes = Vec::from_iter(top.titles_note());
    top.titles.iter().try_for_each(|title| reader.expect_no_row(title))?;
    match top.first {
        First::Names(header, _) if options.table.header.is_none() => {
            reader.expect_no_row(header)?;
            if !names.iter().any(|name| is_node_name(name) || is_weight_name(name))
                && options.table.modes.is_empty()
                && options.table.value.is_none()
            {
                reader.expect_one_header(top.rows)?;
            }
            if options.table.modes.is_empty() {
                reader.expect_names(header, names)?;
            }
        }
        First::Open(first) if reader.is_header(first, top.rows)? => {
            reader.expect_one_header(top.rows)?;
            reader.table.columns.names = dialect.cells(first);
            notes.push(format!("line {} was read as a header (see --no-header)", first.line));
        }
        First::Open(first) => reader.push(first)?,
        _ => {}
    }
    notes.extend(reader.numbers.conclude()?.into_iter().chain(line_notes));
    let mut input = reader.table.into_input(STORED_TYPE)?;
    input.notes.extend(notes);
    Ok(input)
}

impl Reader<'_> {
    fn push(&mut self, record: &Record) -> Result<()> {
        let cell = |column| self.dialect.cell(record, column);
        let columns = &self.table.columns;
        if self.dialect.width() > 2 && record.filled().nth(1).is_none() {
            return Err(record.error("only one cell is filled; if it is a remark, start it with #"));
        }
        let is_name = |column: usize| columns.names.get(column).is_some_and(|n| n == cell(column));
        if (0..self.dialect.width()).all(is_name) && number(cell(0)).is_none() {
            return Err(record.error("the header is repeated here; remove the line"));
        }
        let value = match columns.value {
            None => 1.0,
            Some(column) => {
                self.numbers.value(self.dialect.place(record), cell(column)).map_err(|error| {
                    if starts_as_number(cell(column)) || is_error(cell(column)) {
                        return error;
                    }
                    record.error(format!(
                        "{} in {}; choose the column of values with --value, \
                         or count the rows with --tally",
                        complaint(cell(column)),
                        columns.describe(column)
                    ))
                })?
            }
        };
        self.table.push_at(record.line, |mode| cell(self.modes[mode]), value.into())
    }

    /// Numbers in a header are a grid's column labels, or what is left of a damaged row.
    fn expect_names(&self, header: &Record, names: &[String]) -> Result<()> {
        let numbers = || self.modes.iter().map(|&c| &names[c]).filter(|n| starts_as_number(n));
        let is_pandas = self.modes.iter().all(|&column| names[column].len() < 3)
            && numbers().count() == self.modes.len();
        match numbers().find(|name| !name.contains(char::is_alphabetic)) {
            Some(name) if !is_pandas => Err(header.error(format!(
                "'{}' is an odd name for a column; if the file is a grid, use --matrix; \
                 if this line is a header or a damaged row, {EITHER}",
                printable(name)
            ))),
            _ => Ok(()),
        }
    }

    /// How many of the record's cells are labels in the rows below.
    fn known_labels(&self, record: &Record) -> usize {
        let is_known = |&(mode, &column): &(usize, &usize)| {
            let cell = self.dialect.cell(record, column);
            !cell.is_empty() && self.table.rows_with(mode, cell) > 0
        };
        self.modes.iter().enumerate().filter(is_known).count()
    }

    fn expect_no_row(&self, record: &Record) -> Result<()> {
        let is_pandas = self.dialect.cell(record, self.modes[0]) == self.modes[0].to_string();
        if 2 * self.known_labels(record) < self.modes.len() || is_pandas {
            return Ok(());
        }
        let value = self.table.columns.value.map(|column| self.dialect.cell(record, column));
        let problem = match value.filter(|value| !value.is_empty() && !is_number(value)) {
            Some(value) => complaint(value),
            None => "it does not fit the columns".into(),
        };
        Err(record.error(format!(
            "this has the labels of a row, but {problem}; \
             start a title with #; if it is a header or a row, {EITHER}"
        )))
    }

    /// Whether each cell is made like a node below it, as `B` is like `A`, and `g7` like `g12`.
    fn is_like_nodes(&self, record: &Record, below: &[Record]) -> bool {
        fn stem(cell: &str) -> &str {
            if cell.len() == 1 && number(cell).is_none() {
                "A"
            } else {
                cell.trim_end_matches(|c: char| c.is_ascii_digit())
            }
        }
        self.modes.iter().all(|&column| {
            let own = stem(self.dialect.cell(record, column));
            below.iter().any(|row| stem(self.dialect.cell(row, column)) == own)
        })
    }

    /// A title of two words above a header of two would make that header an edge.
    fn expect_one_header(&self, rows: &[Record]) -> Result<()> {
        let [first, below @ ..] = rows else { return Ok(()) };
        let is_alone =
            |&column: &usize| self.table.rows_with(0, self.dialect.cell(first, column)) == 1;
        if self.is_edges && self.modes.iter().all(is_alone) && !self.is_like_nodes(first, below) {
            return Err(first.error("this could be an edge, or a header under a title; start a title with #, or use --header"));
        }
        Ok(())
    }

    /// Decides on a first row that has nothing to set it apart but its labels.
    fn is_header(&self, first: &Record, below: &[Record]) -> Result<bool> {
        let cell = |column| self.dialect.cell(first, column);
        let fits = |&column: &usize| {
            starts_as_number(cell(column)) && is_mostly_numeric(below, self.dialect, column)
        };
        let value = self.table.columns.value.map(cell);
        let has_word =
            value.is_some_and(|v| !starts_as_number(v) && !is_missing(v) && !is_error(v));
        let either = || first.error(format!("this could be a header or a row; {EITHER}"));
        if below.is_empty() {
            if value.is_none()
                && !self.is_edges
                && !self.modes.iter().any(|&column| starts_as_number(cell(column)))
            {
                return Err(either());
            }
            return Ok(has_word);
        }
        if self.known_labels(first) > 0 || self.is_edges && self.is_like_nodes(first, below) {
            return Ok(false);
        }
        let values: Vec<_> = (1..self.dialect.width()).map(|column| number(cell(column))).collect();
        let follows = |pair: &[Option<f64>]| pair[0].is_some_and(|one| pair[1] == Some(one + 1.0));
        if values.len() > 1 && values.windows(2).all(follows) {
            let cause = "this could be a row, or the years or numbers above a grid";
            return Err(first.error(format!("{cause}; use --no-header, or --matrix with --header")));
        }
        if self.modes.iter().any(fits) && !self.is_edges {
            return Ok(false);
        }
        let chance = self.table.chance_of_new_labels();
        // pandas calls the values of a nameless series 0, or nothing.
        match value {
            None | Some("" | "0") if chance < RARE => return Ok(true),
            None => {}
            Some(_) if has_word => return Ok(true),
            Some(value) if chance >= VERY_RARE || !is_number(value) => return Ok(false),
            Some(_) => {}
        }
        Err(either())
    }
}
