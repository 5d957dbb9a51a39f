//! The titles and column names above the data. A damaged row of data must not pass for one.

use super::lines::{Lines, not_text};
use super::numbers::{complaint, is_number};
use super::row::{Row, Separator};
use crate::error::{Error, Result, printable};

const MOST_LINES: usize = 1000;

struct Skipped {
    line: u64,
    width: usize,
    numbers: usize,
    starts_with_number: bool,
    ends_with_number: bool,
    /// The numbers that it starts with, whichever separators stand between them.
    leading_numbers: usize,
    separator: Separator,
    is_prose: bool,
    /// Why it is no row of numbers.
    complaint: String,
}

#[derive(Default)]
pub(super) struct Heading {
    skipped: Vec<Skipped>,
    last: Option<Row>,
}

impl Heading {
    pub fn push(&mut self, row: &Row) -> Result<()> {
        if let Some(control) = row.text().chars().find(|c| matches!(c, '\0'..='\u{8}')) {
            return Err(not_text(row.number, row.text(), control));
        }
        let words = row.text().split(|c: char| c.is_whitespace() || ",;|\"".contains(c));
        self.skipped.push(Skipped {
            line: row.number,
            width: row.width(),
            numbers: row.fields().filter(|field| is_number(field)).count(),
            starts_with_number: row.fields().next().is_some_and(is_number),
            ends_with_number: row.fields().last().is_some_and(is_number),
            leading_numbers: words.filter(|w| !w.is_empty()).take_while(|w| is_number(w)).count(),
            separator: row.separator,
            is_prose: row.is_prose(),
            complaint: complaint(row.fields().find(|field| !is_number(field)).unwrap_or_default()),
        });
        self.last = Some(row.clone());
        Ok(())
    }

    pub fn is_full(&self) -> bool {
        self.skipped.len() == MOST_LINES
    }

    /// Blames the limit for `error` if the heading is full of prose, and rows come after it.
    pub fn past_the_limit(&self, rest: &mut Lines, error: Error) -> Error {
        let is_prose = 2 * self.skipped.iter().filter(|line| line.is_prose).count() > MOST_LINES;
        let is_new_width = |row: &Row| self.skipped.iter().all(|line| line.width != row.width());
        while is_prose && rest.advance().unwrap_or(false) {
            let row = rest.row();
            let ends_in_number = row.fields().last().is_some_and(is_number);
            if row.is_numeric() || !row.is_prose() || ends_in_number && is_new_width(row) {
                return row.error(format!(
                    "if the rows start here, the titles above them reach the limit of {MOST_LINES} \
                     lines, so start each with #; otherwise, {error}"
                ));
            }
        }
        error
    }

    /// Whether there are lines, but nothing in them like the rows of a table.
    pub fn is_only_titles(&self) -> bool {
        let is_title = |line: &Skipped| line.is_prose && !line.ends_with_number;
        let is_even = |pair: &[Skipped]| pair[0].width > 1 && pair[0].width == pair[1].width;
        let even = self.skipped.windows(2).filter(|pair| is_even(pair)).count();
        self.skipped.iter().all(is_title) && 2 * even < self.skipped.len()
    }

    /// Whether the lines above this row of numbers are themselves rows, of labels and a value.
    pub fn holds_labelled_rows(&self, first: &Row) -> bool {
        let is_row = |line: &&Skipped| {
            let fits = line.width == first.width() || line.width > first.width() && !line.is_prose;
            let is_alike = line.separator == first.separator && line.is_prose == first.is_prose();
            line.ends_with_number && fits && is_alike
        };
        self.skipped.iter().filter(is_row).count() >= if first.is_prose() { 4 } else { 2 }
    }

    /// The line just above the data, which may name the columns.
    pub fn names(&self) -> Option<&Row> {
        self.last.as_ref()
    }

    /// Refuses a line that resembles rows of `width` numbers too much to be a title.
    /// The last line is spared if it is known to be a header.
    pub fn expect_no_data(&self, width: usize, ends_in_header: bool) -> Result<()> {
        let resembles = |line: &&Skipped| {
            let (leads, leads_any) = (line.starts_with_number, line.leading_numbers > 0);
            (line.numbers + 1 >= width && (leads || line.width == width))
                || (leads && 2 * line.numbers >= width.max(line.width))
                || (leads_any && line.leading_numbers + 1 >= width)
        };
        let count = self.skipped.len().saturating_sub(ends_in_header.into());
        self.skipped[..count].iter().find(resembles).map_or(Ok(()), |line| {
            let advice = "if the line is a title, start it with #; if it is a header, use --header";
            Err(line.error(format!("{} ({advice})", line.complaint)))
        })
    }

    /// The error for a file without any row of numbers.
    pub fn nothing_follows(&self) -> Error {
        let nearest = self.skipped.iter().rev().max_by_key(|line| line.numbers);
        match nearest {
            None => Error::Empty,
            Some(line) if line.numbers > 0 => line.error(line.complaint.clone()),
            Some(line) => line.error(format!(
                "{}; expected 'tensor', 'sptensor' or rows of indices or labels and a value (see --tally)",
                line.complaint
            )),
        }
    }

    pub fn note(&self) -> Option<String> {
        let (first, last) = (self.skipped.first()?.line, self.last.as_ref()?);
        Some(match self.skipped.len() {
            1 => format!("line {first} was skipped as a heading: {}", printable(last.text())),
            _ => format!("lines {first} to {} were skipped as a heading", last.number),
        })
    }
}

impl Skipped {
    fn error(&self, cause: String) -> Error {
        Error::malformed(format!("line {}", self.line), cause)
    }
}
