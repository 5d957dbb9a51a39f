//! Whether the cells of a table's modes are labels or indices, and whether they are modes at all.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::columns::Columns;
use super::vocabulary::{Label, Vocabulary, is_missing, number};
use crate::error::{Error, Result, printable};
use crate::values::whole_number;

/// Labels that look alike are looked for among this many of a mode.
const COMPARED: usize = 100_000;

pub(crate) const IF_LABELS: &str =
    "if the modes are sets of labels, name their columns with --modes";

/// The modes of a table whose rows have all been seen.
pub(super) struct Modes<'a> {
    pub columns: &'a Columns,
    pub vocabularies: &'a [Vocabulary],
    pub rows: u64,
    pub unit: &'static str,
}

impl Modes<'_> {
    /// Whether a mode holds text. A little text among numbers is damage, and is refused.
    pub fn hold_text(&self) -> Result<bool> {
        let mut found = false;
        for (mode, Vocabulary { labels, .. }) in self.vocabularies.iter().enumerate() {
            if let Some(empty) = labels.iter().find(|label| label.text.is_empty()) {
                let cause = format!("a cell of {} is empty", self.describe(mode));
                return Err(self.error(empty, format!("{cause}; --modes takes that as a label")));
            }
            let others = || labels.iter().filter(|label| number(&label.text).is_none());
            let Some(first) = others().next() else { continue };
            let is_word = |label: &&Label| !is_missing(&label.text) && !is_error(&label.text);
            let rows: u64 = others().filter(is_word).map(|label| label.rows).sum();
            let recurs = others().filter(is_word).any(|label| label.rows > 1);
            let is_text = others().count() == labels.len()
                || rows > 1 && 2 * rows > self.rows
                || recurs && 50 * rows > self.rows;
            if !is_text {
                let (text, column) = (printable(&first.text), self.describe(mode));
                let cause = format!("'{text}' stands among the numbers of {column}; {IF_LABELS}");
                return Err(self.error(first, cause));
            }
            found = true;
        }
        Ok(found)
    }

    /// For each mode, the index that each of its labels spells.
    pub fn indices(&self) -> Result<Vec<Vec<u32>>> {
        let of_mode = |vocabulary: &Vocabulary| {
            let mut seen = HashSet::new();
            let index = |label: &Label| {
                let index = number(&label.text).and_then(whole_number).map(u32::try_from);
                let problem = match index {
                    Some(Ok(index)) if seen.insert(index) => return Ok(index),
                    Some(Ok(_)) => "is also spelt in another way",
                    _ => "is not an integer from 0 to 4294967295",
                };
                let cause = format!("the index '{}' {problem}", printable(&label.text));
                Err(self.error(label, format!("{cause}; {IF_LABELS}; for a grid, use --matrix")))
            };
            vocabulary.labels.iter().map(index).collect()
        };
        self.vocabularies.iter().map(of_mode).collect()
    }

    /// A column with a label for each row is the mark of a grid, an identifier or a measurement.
    pub fn check_identifiers(&self, were_chosen: bool) -> Result<Option<String>> {
        let modes = self.vocabularies;
        let own = modes.iter().position(|mode| mode.labels.len() as u64 == self.rows);
        let Some(own) = own.filter(|_| modes.len() > 1 && self.rows > 3 && !were_chosen) else {
            return Ok(None);
        };
        let cause = format!(
            "every row has its own label in {}; choose columns with --modes, \
             or read a grid with row labels with --matrix",
            self.describe(own)
        );
        let values = |mode: &Vocabulary| -> Option<Vec<f64>> {
            mode.labels.iter().map(|label| number(&label.text)).collect()
        };
        let is_grid = own == 0
            && self.columns.value.is_some()
            && modes[1..].iter().map(values).collect::<Option<Vec<_>>>().is_some_and(|others| {
                others.len() > 1 || others[0].iter().any(|value| value.fract() != 0.0)
            });
        let is_measured =
            values(&modes[own]).is_some_and(|all| all.iter().any(|x| x.fract() != 0.0));
        if is_grid || is_measured { Err(Error::Unsupported(cause)) } else { Ok(Some(cause)) }
    }

    /// Labels that were kept as they stand, though they may have been meant otherwise.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for (mode, Vocabulary { labels, .. }) in self.vocabularies.iter().enumerate() {
            let (column, unit) = (self.describe(mode), self.unit);
            let kinds = [is_missing, is_total, is_rule, |text: &str| {
                text.starts_with('#') && !is_missing(text)
            }];
            let first = |is_odd: fn(&str) -> bool| labels.iter().find(|label| is_odd(&label.text));
            for Label { text, line, .. } in kinds.into_iter().filter_map(first) {
                let what = match text.is_empty() {
                    true => "an empty cell".into(),
                    false => format!("'{}'", printable(text)),
                };
                notes.push(format!("{what} is a label of {column}, from {unit} {line}"));
            }
            if let Some(pair) = look_alikes(labels) {
                let [one, other] =
                    pair.map(|l| format!("'{}' ({unit} {})", printable(&l.text), l.line));
                notes.push(format!("{one} and {other} are two labels of {column}"));
            }
        }
        notes
    }

    fn describe(&self, mode: usize) -> String {
        match self.vocabularies.len() < self.columns.modes.len() {
            true => "the nodes".into(),
            false => self.columns.describe(self.columns.modes[mode]),
        }
    }

    fn error(&self, label: &Label, cause: String) -> Error {
        Error::malformed(format!("{} {}", self.unit, label.line), cause)
    }
}

/// A spreadsheet's `#DIV/0!` or `#NAME?`.
pub(crate) fn is_error(cell: &str) -> bool {
    cell.starts_with('#') && cell.ends_with(['!', '?'])
}

/// Whether a label is what spreadsheets and pandas call a row or column of sums.
pub(crate) fn is_total(label: &str) -> bool {
    ["total", "totals", "grand total", "sum", "all"]
        .iter()
        .any(|word| label.eq_ignore_ascii_case(word))
}

/// The dashes under a header, in Markdown or from a database's shell.
fn is_rule(label: &str) -> bool {
    label.len() > 2 && label.contains('-') && label.bytes().all(|byte| matches!(byte, b'-' | b':'))
}

/// Two labels that differ only in case, in the width of their letters or by a final full stop.
fn look_alikes(labels: &[Label]) -> Option<[&Label; 2]> {
    let mut seen = HashMap::new();
    let mut short = labels.iter().take(COMPARED).filter(|label| label.text.len() < 100);
    short.find_map(|label| {
        let folded = label.text.trim_end_matches('.').nfkc().flat_map(char::to_lowercase);
        seen.insert(folded.collect::<String>(), label).map(|earlier| [earlier, label])
    })
}
