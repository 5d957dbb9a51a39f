//! The distinct labels of one mode.

use std::borrow::Cow;
use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::{Error, Result};
use crate::memory::Allowance;
use crate::sparse::reserve;

const MOST_LABELS: usize = 100_000_000;
const LONGEST_LABEL: usize = 64 << 10;
/// A label's record, its slot, its allocation's overhead and its place while they are sorted.
const BYTES_A_LABEL: usize = size_of::<Label>() + 80;

pub(crate) struct Label {
    pub text: String,
    /// The line where it first appears.
    pub line: u64,
    pub rows: u64,
}

/// Labels are numbered in the order in which they first appear.
#[derive(Default)]
pub(crate) struct Vocabulary {
    pub labels: Vec<Label>,
    /// Labels that come first, in this order, instead of being sorted.
    pub order: Vec<String>,
    numbers: HashTable<u32>,
    hasher: RandomState,
    bytes: usize,
    admitted: usize,
}

impl Vocabulary {
    /// How often the label has been counted.
    pub fn rows_with(&self, label: &str) -> u64 {
        self.find(key(&normalised(label))).map_or(0, |number| self.labels[number as usize].rows)
    }

    /// Counts one more row with this label, and returns the label's number.
    pub fn count(&mut self, label: &str, line: u64, allowance: Allowance) -> Result<u32> {
        let label = normalised(label);
        if let Some(number) = self.find(key(&label)) {
            self.labels[number as usize].rows += 1;
            return Ok(number);
        }
        self.make_room(label.len(), allowance)?;
        let number = self.labels.len() as u32;
        let mut text = String::new();
        text.try_reserve_exact(label.len())
            .map_err(|_| allowance.refusal(self.bytes as u128, None))?;
        text.push_str(&label);
        self.labels.push(Label { text, line, rows: 1 });
        let hash_of = |&n: &u32| self.hasher.hash_one(key(&self.labels[n as usize].text));
        let grown = self.numbers.try_reserve(1, hash_of);
        grown.map_err(|_| allowance.refusal(self.bytes as u128, None))?;
        self.numbers.insert_unique(hash_of(&number), number, hash_of);
        Ok(number)
    }

    /// The most bytes that checking and sorting the labels takes.
    pub fn work_space(&self) -> u128 {
        self.labels.len() as u128 * BYTES_A_LABEL as u128
    }

    /// The labels in sorted order, and for each number its place in that order.
    pub fn into_sorted(self) -> (Vec<String>, Vec<u32>) {
        let mut ranks = vec![usize::MAX; if self.order.is_empty() { 0 } else { self.labels.len() }];
        for (rank, label) in self.order.iter().enumerate() {
            if let Some(number) = self.find(key(&normalised(label))) {
                ranks[number as usize] = rank;
            }
        }
        let mut texts: Vec<_> = self.labels.into_iter().map(|label| label.text).collect();
        let values: Option<Vec<f64>> = texts.iter().map(|text| number(text)).collect();
        let mut order: Vec<usize> = (0..texts.len()).collect();
        match values {
            // Long whole numbers can round to one value, and are then told apart by their digits.
            Some(values) => order.sort_unstable_by(|&a, &b| {
                let whole = |at: usize| texts[at].parse::<i128>().ok();
                let by_value = values[a].total_cmp(&values[b]);
                by_value.then_with(|| (whole(a), &texts[a]).cmp(&(whole(b), &texts[b])))
            }),
            None => order.sort_unstable_by_key(|&at| &texts[at]),
        }
        if !ranks.is_empty() {
            order.sort_by_key(|&at| ranks[at]);
        }
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &at)| places[at] = place);
        (order.iter().map(|&at| std::mem::take(&mut texts[at])).collect(), places)
    }

    fn find(&self, wanted: &str) -> Option<u32> {
        let is_wanted = |&number: &u32| key(&self.labels[number as usize].text) == wanted;
        self.numbers.find(self.hasher.hash_one(wanted), is_wanted).copied()
    }

    fn make_room(&mut self, length: usize, allowance: Allowance) -> Result<()> {
        if length > LONGEST_LABEL {
            return Err(Error::Unsupported("a label is longer than the limit of 64 KiB".into()));
        }
        if self.labels.len() == MOST_LABELS {
            let cause = "a mode has more labels than the limit of 100 million";
            return Err(Error::Unsupported(cause.into()));
        }
        self.bytes += length + BYTES_A_LABEL;
        if self.bytes > self.admitted {
            let more = self.bytes + self.bytes / 4 - self.admitted;
            allowance.admit_growth(self.admitted as u128, more as u128)?;
            self.admitted += more;
        }
        if self.labels.len() == self.labels.capacity() {
            let more = self.labels.len() / 4 + 4;
            reserve(&mut self.labels, more, allowance)?;
        }
        Ok(())
    }
}

/// Beside spaces: stray byte-order marks, zero-width spaces and DOS's end of file.
pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Without blanks at its ends. Most cells have none, which two bytes tell.
#[inline]
pub(crate) fn trimmed(text: &str) -> &str {
    let ends = [text.as_bytes().first(), text.as_bytes().last()];
    let is_bare = ends.into_iter().flatten().all(u8::is_ascii_graphic);
    if is_bare { text } else { text.trim_matches(is_blank) }
}

/// Without surrounding spaces, and composed (NFC), so that what looks the same is the same.
pub(crate) fn normalised(text: &str) -> Cow<'_, str> {
    let text = trimmed(text);
    if text.is_ascii() || is_nfc(text) {
        text.into()
    } else {
        text.nfc().collect::<String>().into()
    }
}

/// pandas writes 2004 as 2004.0 once its column has had a gap.
fn key(label: &str) -> &str {
    let is_whole = |text: &&str| text.trim_start_matches('-').bytes().all(|b| b.is_ascii_digit());
    label.strip_suffix(".0").filter(|whole| !whole.is_empty()).filter(is_whole).unwrap_or(label)
}

/// A label's value, if it is a finite number.
pub(crate) fn number(label: &str) -> Option<f64> {
    let respelt = || label.replace(',', ".").replace('−', "-").parse().ok();
    let starts_well = label.starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c));
    let value: f64 = starts_well.then(|| label.parse().ok().or_else(respelt))??;
    value.is_finite().then_some(value)
}

/// Whether a cell says that its value is unknown.
pub(crate) fn is_missing(cell: &str) -> bool {
    let marks = ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "null", "None"];
    marks.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}
