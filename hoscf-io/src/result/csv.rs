//! Factors as a long table, for people and spreadsheets.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use hoscf_traits::Scalar;

use crate::error::Error;
use crate::{Destination, Labels};

/// Where factors will be written as CSV: whole or not at all, and never over an input.
///
/// Each entry of each factor is a row with the columns `term` (from 1), `weight`, `mode`, `index`
/// (from 0), `label` and `value`. Complex factors add `imaginary`.
#[derive(Clone, Debug)]
pub struct CsvFile {
    destination: Destination,
}

impl CsvFile {
    /// Checks that `path` can be written.
    ///
    /// # Errors
    /// As [`Destination::new`].
    pub fn new(path: impl AsRef<Path>, inputs: &[&Path]) -> Result<Self, Error> {
        Destination::new(path, inputs).map(|destination| Self { destination })
    }

    /// Takes `weights` and `factors` as [`ResultFile::write`](crate::ResultFile::write) does.
    /// Modes and indices that have no `labels` are counted from 0.
    ///
    /// # Errors
    /// As [`ResultFile::write`](crate::ResultFile::write), and if a mode has too many or too few
    /// labels.
    pub fn write<T: Scalar>(
        &self,
        weights: &[f64],
        factors: &[impl AsRef<[T]>],
        labels: &[Labels],
    ) -> Result<(), Error> {
        let factors: Vec<_> = factors.iter().map(AsRef::as_ref).collect();
        let lengths = super::write::lengths(weights, &factors)?;
        for (mode, (labels, &length)) in labels.iter().zip(&lengths).enumerate() {
            if let Some(count) = labels.list().map(<[_]>::len).filter(|&count| count != length) {
                let cause = format!("mode {mode} has {length} entries, but {count} labels");
                return Err(Error::Factors(cause));
            }
        }
        self.destination.write_with(|file| write_rows(file, weights, &factors, labels))
    }
}

fn write_rows<T: Scalar>(
    file: &mut dyn Write,
    weights: &[f64],
    factors: &[&[T]],
    labels: &[Labels],
) -> io::Result<()> {
    mark_encoding(file, labels)?;
    let mut table = csv_core::Writer::new();
    let (width, mut line) = (6 + usize::from(T::COMPLEX), Vec::new());
    let mut write_row =
        |cells: [&str; 7]| file.write_all(encode(&mut table, &cells[..width], &mut line));
    write_row(["term", "weight", "mode", "index", "label", "value", "imaginary"])?;
    let unnamed = Labels::counted(None, 0);
    for (term, weight) in weights.iter().enumerate() {
        let (number, weight) = ((term + 1).to_string(), format!("{weight:?}"));
        for (mode, factor) in factors.iter().enumerate() {
            let labels = labels.get(mode).unwrap_or(&unnamed);
            let name = labels.name().map_or_else(|| mode.to_string().into(), inert);
            let length = factor.len() / weights.len();
            for (index, entry) in factor[term * length..][..length].iter().enumerate() {
                let (place, label) = (index.to_string(), labels.label(index));
                let [re, im] = [entry.re(), entry.im()].map(|part| format!("{part:?}"));
                write_row([&number, &weight, &name, &place, &inert(&label), &re, &im])?;
            }
        }
    }
    Ok(())
}

/// Excel needs the mark to read UTF-8, and other programs are better off without it.
pub(super) fn mark_encoding(file: &mut dyn Write, labels: &[Labels]) -> io::Result<()> {
    let lists = labels.iter().flat_map(|mode| mode.list().unwrap_or_default());
    let mut texts = lists.map(String::as_str).chain(labels.iter().filter_map(Labels::name));
    if texts.all(str::is_ascii) { Ok(()) } else { file.write_all("\u{feff}".as_bytes()) }
}

pub(super) fn encode<'a>(
    table: &mut csv_core::Writer,
    cells: &[&str],
    line: &'a mut Vec<u8>,
) -> &'a [u8] {
    // At worst a cell is all quotes, each doubled, with two around them and a separator.
    line.resize(cells.iter().map(|cell| 2 * cell.len() + 4).sum(), 0);
    let mut end = 0;
    for (column, cell) in cells.iter().enumerate() {
        if column > 0 {
            end += table.delimiter(&mut line[end..]).1;
        }
        end += table.field(cell.as_bytes(), &mut line[end..]).2;
    }
    end += table.terminator(&mut line[end..]).1;
    &line[..end]
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub(super) fn inert(text: &str) -> Cow<'_, str> {
    let is_negative = text.starts_with('-') && text.parse().is_ok_and(f64::is_finite);
    let is_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula && !is_negative { format!("'{text}").into() } else { text.into() }
}
