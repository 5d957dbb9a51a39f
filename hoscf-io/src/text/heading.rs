//! The titles and column names above the data. A damaged row of data must not pass for one.

use super::numbers::{complaint, is_number};
use super::row::Row;
use crate::error::{Error, Result, printable};
use crate::sniff::unknown_format;

const MOST_LINES: usize = 1000;

struct Skipped {
    line: u64,
    width: usize,
    numbers: usize,
    starts_with_number: bool,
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
        if row.text().contains(|c| matches!(c, '\0'..='\u{8}')) {
            return Err(unknown_format());
        }
        if self.skipped.len() == MOST_LINES {
            return Err(self.nothing_follows());
        }
        self.skipped.push(Skipped {
            line: row.number,
            width: row.width(),
            numbers: row.fields().filter(|field| is_number(field)).count(),
            starts_with_number: row.fields().next().is_some_and(is_number),
            complaint: complaint(row.fields().find(|field| !is_number(field)).unwrap_or_default()),
        });
        self.last = Some(row.clone());
        Ok(())
    }

    /// The line just above the data, which may name the columns.
    pub fn names(&self) -> Option<&Row> {
        self.last.as_ref()
    }

    /// Refuses a line that resembles rows of `width` numbers too much to be a title.
    pub fn expect_no_data(&self, width: usize) -> Result<()> {
        let resembles = |line: &&Skipped| {
            let leads = line.starts_with_number;
            (line.numbers + 1 >= width && (leads || line.width == width))
                || (leads && 2 * line.numbers >= width.max(line.width))
        };
        self.skipped.iter().find(resembles).map_or(Ok(()), |line| {
            let advice = "if the line is a title, start it with #";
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
                "{}; expected 'tensor', 'sptensor' or rows of indices and a value",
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
