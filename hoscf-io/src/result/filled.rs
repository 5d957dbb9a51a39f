//! A whole tensor, such as the data with its gaps filled in.

use std::io::{self, Write};
use std::path::Path;

use hoscf_traits::{Layout, Scalar, entry_count};

use super::Named;
use super::csv::{encode, inert, mark_encoding};
use super::write::ResultFile;
use crate::error::Error;
use crate::{Destination, Labels, numpy};

/// The array's name in a file that has names.
const FILLED: &str = "filled";

/// Where a tensor will be written: whole or not at all, and never over an input.
///
/// An `.npy` file holds the array, and an `.npz` or `.mat` file holds it under the name `filled`.
/// A `.csv` file has a row for each entry, with a column for each mode and then `value`. Complex
/// entries add `imaginary`.
#[derive(Clone, Debug)]
pub struct FilledFile(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Array(Destination),
    Named(ResultFile),
    Rows(Destination),
}

impl FilledFile {
    /// Checks that a tensor can be written to `path`, whose ending chooses the format.
    ///
    /// # Errors
    /// As [`Destination::new`], and if the name has another ending.
    pub fn new(path: impl AsRef<Path>, inputs: &[&Path]) -> Result<Self, Error> {
        let destination = Destination::new(&path, inputs)?;
        match path.as_ref().extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("npy") => Ok(Self(Kind::Array(destination))),
            Some("npz" | "mat") => Ok(Self(Kind::Named(ResultFile::new(path, inputs)?))),
            Some("csv") => Ok(Self(Kind::Rows(destination))),
            _ => Err(Error::Unsupported("its name must end in .npy, .npz, .mat or .csv".into())),
        }
    }

    /// Writes `entries`, which are in C order. Modes and indices that have no `labels` are counted
    /// from 1.
    ///
    /// # Errors
    /// If the entries do not fill `shape`; otherwise as [`Destination::write`].
    pub fn write<T: Scalar>(
        &self,
        entries: &[T],
        shape: &[usize],
        labels: &[Labels],
    ) -> Result<(), Error> {
        let (expected, found) = (entry_count(shape)?, entries.len());
        if expected != found {
            return Err(hoscf_traits::ShapeError::Length { expected, found }.into());
        }
        let array = Named::new(FILLED, shape, Layout::C, entries);
        match &self.0 {
            Kind::Array(file) => file.write_with(|out| numpy::write_array(out, &array)),
            Kind::Named(file) => file.write_arrays(&[array]),
            Kind::Rows(file) => file.write_with(|out| write_rows(out, entries, shape, labels)),
        }
    }
}

fn write_rows<T: Scalar>(
    file: &mut dyn Write,
    entries: &[T],
    shape: &[usize],
    labels: &[Labels],
) -> io::Result<()> {
    mark_encoding(file, labels)?;
    let (mut table, mut line) = (csv_core::Writer::new(), Vec::new());
    let mut write_row = |cells: &[String]| {
        let cells: Vec<_> = cells.iter().map(String::as_str).collect();
        file.write_all(encode(&mut table, &cells, &mut line))
    };
    let (unnamed, order) = (Labels::counted(None, 1), shape.len());
    let labels = |mode: usize| labels.get(mode).unwrap_or(&unnamed);
    let heading = |mode: usize| match labels(mode).name() {
        Some(name) => inert(name).into_owned(),
        None => format!("mode_{}", mode + 1),
    };
    let mut cells: Vec<_> = (0..order).map(heading).collect();
    cells.push("value".into());
    cells.extend(T::COMPLEX.then(|| "imaginary".into()));
    write_row(&cells)?;
    for (mut offset, entry) in entries.iter().enumerate() {
        for (mode, length) in shape.iter().enumerate().rev() {
            cells[mode] = inert(&labels(mode).label(offset % length)).into_owned();
            offset /= length;
        }
        for (cell, part) in cells[order..].iter_mut().zip([entry.re(), entry.im()]) {
            *cell = format!("{part:?}");
        }
        write_row(&cells)?;
    }
    Ok(())
}
