//! Finds how a table is delimited, and yields its rows.

use std::collections::BTreeMap;
use std::ops::Range;

use super::lines::Lines;
use super::numbers::{Place, is_number};
use super::record::Record;
use super::{Opener, SAMPLE_BYTES, SAMPLE_ROWS};
use crate::error::{Error, Result};
use crate::table::{is_blank, is_error};

#[derive(Clone)]
pub(super) struct Dialect {
    pub separator: char,
    /// The columns that are in use. A spreadsheet writes empty ones around them.
    pub columns: Range<usize>,
}

impl Dialect {
    /// The dialect under which most of the first rows are equally wide, and those rows.
    pub fn detect(open: Opener<'_>) -> Result<(Self, Vec<Record>)> {
        let (mut lines, mut head, mut bytes) = (Lines::new(open())?, Vec::new(), 0);
        while head.len() < SAMPLE_ROWS && (bytes < SAMPLE_BYTES || head.len() < 3) {
            let Some((number, line)) = lines.next_line()? else { break };
            if head.is_empty() && is_remark(&line) {
                continue;
            }
            bytes += line.len();
            if !line.trim_matches(is_blank).is_empty() {
                head.push((number, line.into_owned()));
            }
        }
        if let Some((number, _)) = head.first().filter(|(_, line)| is_json(line)) {
            let cause = "this is JSON, which is not read; save the table as CSV";
            return Err(Error::malformed(format!("line {number}"), cause));
        }
        let agreement = |separator| commonest_width(&split(&head, separator));
        let mut best = ('\t', agreement('\t'));
        for separator in [';', ',', '|'] {
            if separator == ',' && has_decimal_commas(&head) {
                continue;
            }
            let (rows, width) = agreement(separator);
            let (most, widest) = best.1;
            if rows > most || rows == most && best.0 == ',' && width > widest {
                best = (separator, (rows, width));
            }
        }
        // Labels have spaces in them so often that spaces are the last resort.
        let spaced = agreement(' ');
        if spaced.0 > 2 * best.1.0 {
            best = (' ', spaced);
        }
        let (separator, (agreeing, mut width)) = best;
        let mut records = split(&head, separator);
        // A title with a space in it does not make a single column two.
        let single = records.iter().filter(|record| record.width() == 1).count();
        if separator == ' ' && single > 2 * agreeing {
            (records, width) = (split(&head, '\t'), 1);
        }
        let separator = if width == 1 { '\t' } else { separator };
        let mut dialect = Self { separator, columns: 0..width };
        records.retain(|record| !dialect.is_comment(record));
        let usual = || records.iter().filter(|record| record.width() == width);
        let start = usual().filter_map(|record| record.filled().next()).min();
        let end = usual().filter_map(|record| record.filled().next_back()).max();
        dialect.columns = start.unwrap_or(0)..end.map_or(width, |last| last + 1);
        if records.is_empty() { Err(Error::Empty) } else { Ok((dialect, records)) }
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// The cell in one of the columns in use.
    pub fn cell<'a>(&self, record: &'a Record, column: usize) -> &'a str {
        record.cell(self.columns.start + column)
    }

    pub fn cells(&self, record: &Record) -> Vec<String> {
        (0..self.width()).map(|column| self.cell(record, column).into()).collect()
    }

    pub fn place(&self, record: &Record) -> Place {
        Place { line: record.line, between_semicolons: self.separator == ';' }
    }

    /// Calls `take` with each row from this line on, and returns notes on how the lines were read.
    pub fn for_each(
        &self,
        open: Opener<'_>,
        first_line: u64,
        mut take: impl FnMut(&Record) -> Result<()>,
    ) -> Result<Vec<String>> {
        let (mut lines, mut record) = (Lines::new(open())?, Record::default());
        let (mut doubtful, mut first_doubtful) = (0u64, None);
        while let Some((number, line)) = lines.next_line()? {
            if !record.is_open && is_remark(&line) {
                if self.could_be_row(&line, number < first_line) {
                    doubtful += 1;
                    first_doubtful.get_or_insert(number);
                }
                continue;
            }
            if number < first_line {
                continue;
            }
            record.feed(number, &line, self.separator)?;
            if !record.is_open && record.filled().next().is_some() && !self.is_comment(&record) {
                self.check_width(&record)?;
                take(&record)?;
            }
        }
        if record.is_open {
            return Err(record.unclosed());
        }
        let comments = first_doubtful.map(|line| {
            let which = match doubtful {
                1 => format!("line {line} fills the columns, but was skipped as a comment"),
                _ => format!(
                    "{doubtful} lines fill the columns, but were skipped as comments, \
                     from line {line}"
                ),
            };
            format!("{which}; quote a label that starts with #")
        });
        Ok(comments.into_iter().chain(lines.code_page_note()).collect())
    }

    /// Whether a remark fills the columns, as the row of a label like `# of beds` does. Words
    /// between spaces, and names above the rows, do that by chance unless a number ends them.
    fn could_be_row(&self, line: &str, is_above: bool) -> bool {
        let mut record = Record::default();
        let fits = record.feed(0, line, self.separator).is_ok()
            && self.width() > 1
            && record.filled().next_back() == Some(self.columns.end - 1);
        let is_delimited = self.separator != ' ' && !is_above;
        fits && (is_delimited || is_number(record.cell(self.columns.end - 1)))
    }

    fn check_width(&self, record: &Record) -> Result<()> {
        let Range { start, end } = self.columns;
        let outside = || (0..start).chain(end..record.width());
        let stray = outside().rfind(|&column| !record.cell(column).is_empty());
        let found = match stray {
            Some(column) => (column + 1).max(end) - start.min(column),
            None if record.width() < end => record.width().saturating_sub(start),
            None => return Ok(()),
        };
        let advice = if stray.is_some() { "; quote a cell that holds the separator" } else { "" };
        Err(record.error(format!("expected {} columns, found {found}{advice}", self.width())))
    }

    /// A line that starts with `#` is a row only if it fills the columns, as a hashtag's does.
    fn is_comment(&self, record: &Record) -> bool {
        let first = record.cell(0);
        let is_short = || record.width() < self.columns.end || record.filled().nth(1).is_none();
        first.starts_with('#') && !is_error(first) && is_short() && self.width() > 1
    }
}

/// `#` and a space start a comment, whatever follows.
fn is_remark(line: &str) -> bool {
    let rest = line.trim_start_matches(is_blank).strip_prefix('#');
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '#']))
}

/// JSON has commas enough to pass for a table of labels.
fn is_json(line: &str) -> bool {
    let line = line.trim_matches(is_blank);
    let opens = ["{\"", "[{"].iter().any(|start| line.starts_with(start));
    matches!(line, "{" | "[") || opens && line.ends_with(['}', ']'])
}

/// The records that hold something, up to the first that is broken.
fn split(head: &[(u64, String)], separator: char) -> Vec<Record> {
    let (mut records, mut record) = (Vec::new(), Record::default());
    for (number, line) in head {
        if !record.is_open && is_remark(line) {
            continue;
        }
        if record.feed(*number, line, separator).is_err() {
            break;
        }
        if !record.is_open && record.filled().next().is_some() {
            records.push(record.clone());
        }
    }
    records
}

/// How many records of several cells share the commonest width, and that width.
fn commonest_width(records: &[Record]) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    let is_split = |record: &&Record| record.filled().nth(1).is_some() && !record.has_stray_quote;
    for record in records.iter().filter(is_split) {
        *counts.entry(record.width()).or_insert(0) += 1;
    }
    counts.into_iter().map(|(width, rows)| (rows, width)).max().unwrap_or((0, 1))
}

/// Whether every comma stands in a number between spaces, as in `north 2,5`.
fn has_decimal_commas(head: &[(u64, String)]) -> bool {
    let lines = head.iter().map(|(_, line)| line.trim()).filter(|line| line.contains(','));
    lines.filter(|line| !is_remark(line)).all(|line| {
        let is_decimal = |word: &str| is_number(word) && !word.ends_with(',');
        let mut with_commas = line.split_whitespace().filter(|word| word.contains(','));
        line.contains(char::is_whitespace) && with_commas.all(is_decimal)
    })
}
