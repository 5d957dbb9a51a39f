//! Several files of one shape as one tensor, with a new first mode.

use std::collections::HashSet;
use std::path::Path;

use hoscf_traits::{Layout, Scalar, entry_count};

use crate::dense::Dense;
use crate::error::{Error, Result, dimensions, printable};
use crate::memory::Allowance;
use crate::reshape::for_each_in_c_order;
use crate::sparse::with_values;
use crate::table::Cells;
use crate::values::Values;
use crate::{Array, Data, Dtype, Format, Input, Labels, ReadOptions, SparseArray, Storage, Stored};

/// Notes past this many are left out, since each file may have its own.
const MOST_NOTES: usize = 20;

impl ReadOptions {
    /// Loads each file as [`load`](ReadOptions::load) would, and stacks the tensors along a new
    /// first mode, which the files' names label. The stack is sparse if the first tensor is.
    ///
    /// # Errors
    /// [`Error::InFile`] if a file cannot be read, or differs from the first in its shape or in
    /// the labels of a table. Also if there is no file, or the stack does not fit in memory.
    pub fn load_stack(&self, paths: &[impl AsRef<Path>]) -> Result<Input, Error> {
        self.stack(&paths.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    fn stack(&self, paths: &[&Path]) -> Result<Input> {
        if paths.is_empty() || self.share.is_some() {
            let cause = if paths.is_empty() { "there is no file" } else { "--mpi takes one file" };
            return Err(Error::Unsupported(cause.into()));
        }
        let (names, mut options) = (names(paths), self.clone().narrow(false));
        let mut stack: Option<Stack> = None;
        for (place, (path, name)) in paths.iter().zip(&names).enumerate() {
            let in_file = |cause| Error::InFile { path: path.into(), cause: Box::new(cause) };
            let input = options.load(path).map_err(in_file)?;
            let stack = match &mut stack {
                Some(stack) => stack,
                empty => empty.insert(Stack::like(&input, paths.len(), self)?),
            };
            stack.compare(&input, &names[0]).map_err(in_file)?;
            stack.entries.put(place, &input.stored, self.allowance().advising(FEWER))?;
            stack.take_notes(&input, name);
            let is_dense = matches!(stack.entries, Entries::Dense(_));
            options.storage = if is_dense { Storage::Dense } else { Storage::Sparse };
        }
        stack.expect("there is a first file").finish(names)
    }
}

const FEWER: &str = "stack fewer files";

/// The files' names, or their paths if the names are not all different.
fn names(paths: &[&Path]) -> Vec<String> {
    let mut seen = HashSet::new();
    let are_distinct = paths.iter().all(|path| seen.insert(path.file_name()));
    let name = |path: &&Path| {
        path.file_name()
            .filter(|_| are_distinct)
            .unwrap_or(path.as_os_str())
            .to_string_lossy()
            .into_owned()
    };
    paths.iter().map(name).collect()
}

struct Stack {
    entries: Entries,
    /// With the new mode.
    shape: Vec<usize>,
    format: Format,
    variable: Option<String>,
    stored_type: String,
    values_from: Option<String>,
    labels: Vec<Labels>,
    /// Each note, after the name of the first file that has it, and whether it is a doubt.
    notes: Vec<(String, String, bool)>,
}

enum Entries {
    Dense(Values),
    Sparse { cells: Cells, complex: bool, incomplete: bool },
}

impl Stack {
    fn like(first: &Input, count: usize, options: &ReadOptions) -> Result<Self> {
        let (shape, dtype) = ([&[count], first.stored.shape()].concat(), first.stored.dtype());
        let entries = match &first.stored {
            Stored::Dense(_) => Entries::Dense(Values::zeroed(
                entry_count(&shape)?,
                dtype,
                options.allowance().advising(FEWER),
            )?),
            Stored::Sparse(array) => Entries::Sparse {
                cells: Cells::new(shape.len(), options),
                complex: false,
                incomplete: array.incomplete,
            },
            _ => {
                return Err(Error::Unsupported(
                    "lists of edges are stacked only with --storage dense".into(),
                ));
            }
        };
        let mut labels = first.labels.clone();
        labels.resize(shape.len() - 1, Labels::counted(None, 0));
        Ok(Self {
            entries,
            shape,
            format: first.format,
            variable: first.variable.clone(),
            stored_type: first.stored_type.clone(),
            values_from: first.values_from.clone(),
            labels,
            notes: Vec::new(),
        })
    }

    /// Refuses a tensor whose indices would not mean what those of the `first` file do.
    fn compare(&mut self, input: &Input, first: &str) -> Result<()> {
        let (first, shape) = (printable(first), input.stored.shape());
        let refuse = |cause: String| Err(Error::Unsupported(cause));
        if shape != &self.shape[1..] {
            let advice = match input.format {
                Format::Coordinates => "; give the sizes with --shape",
                Format::Table => "; put all rows in one table, with a column for the file",
                _ => "",
            };
            let [own, other] = [shape, &self.shape[1..]].map(dimensions);
            return refuse(format!("its shape is {own}, but that of {first} is {other}{advice}"));
        }
        if let (Entries::Sparse { incomplete, .. }, Stored::Sparse(array)) =
            (&self.entries, &input.stored)
            && *incomplete != array.incomplete
        {
            return refuse(format!(
                "only one of it and {first} is incomplete; use --storage dense"
            ));
        }
        for (mode, (ours, theirs)) in self.labels.iter_mut().zip(&input.labels).enumerate() {
            let length = ours.list().or(theirs.list()).map_or(1, <[_]>::len);
            let Some(index) = (0..length).find(|&index| ours.label(index) != theirs.label(index))
            else {
                continue;
            };
            let [own, other] = [theirs, &*ours].map(|labels| printable(&labels.label(index)));
            let cause =
                format!("its mode {} has the label '{own}' where {first} has '{other}'", mode + 1);
            let is_text =
                matches!(input.format, Format::Table | Format::Grid | Format::Coordinates);
            match (ours.list(), theirs.list()) {
                (Some(_), Some(_)) if is_text => {
                    return refuse(format!(
                        "{cause}; the labels must be the same, in the same order"
                    ));
                }
                (None, None) => return refuse(format!("{cause}; their indices must start alike")),
                (None, _) | (_, None) => continue,
                // Files of successive years have their own dates.
                _ => *ours = Labels::counted(ours.name().map(String::from), 0),
            }
            self.notes.push((
                "a later file".into(),
                format!("{cause}, so the mode is only numbered"),
                true,
            ));
        }
        Ok(())
    }

    fn take_notes(&mut self, input: &Input, name: &str) {
        if input.variable != self.variable {
            self.variable = None;
        }
        if input.stored_type != self.stored_type {
            self.stored_type = "mixed types".into();
        }
        for note in &input.notes {
            let is_doubt = input.doubts.contains(note);
            let has_room = self.notes.len() < MOST_NOTES * (1 + usize::from(is_doubt));
            if has_room && self.notes.iter().all(|(_, earlier, _)| earlier != note) {
                self.notes.push((printable(name), note.clone(), is_doubt));
            }
        }
    }

    fn finish(mut self, names: Vec<String>) -> Result<Input> {
        let stored = match self.entries {
            Entries::Dense(values) => Stored::Dense(
                Dense { layout: Layout::C, ..Dense::fortran(values, &self.shape, "") }.into_data(),
            ),
            Entries::Sparse { cells, complex, incomplete } => {
                Stored::Sparse(SparseArray { incomplete, ..cells.finish(self.shape, complex)? })
            }
        };
        self.labels.insert(0, Labels::listed(Some("file".into()), names));
        let Self { variable, values_from, labels, .. } = self;
        let mut input = Input {
            variable,
            values_from,
            labels,
            ..Input::new(stored, self.format, self.stored_type, Vec::new())
        };
        for (name, note, is_doubt) in self.notes {
            let note = format!("{name}: {note}");
            if is_doubt { input.doubt(note) } else { input.notes.push(note) }
        }
        Ok(input)
    }
}

impl Entries {
    fn put(&mut self, place: usize, stored: &Stored, allowance: Allowance) -> Result<()> {
        match (self, stored) {
            (Self::Dense(values), Stored::Dense(data)) => {
                let (held, given) = (values.dtype(), data.dtype());
                let common = Dtype::of(
                    held.is_single() && given.is_single(),
                    held.is_complex() || given.is_complex(),
                );
                if common != held {
                    let mut wider = Values::zeroed(values.count(), common, allowance)?;
                    (0..values.count()).for_each(|index| wider.set(index, values.get(index)));
                    *values = wider;
                }
                match data {
                    Data::F32(array) => copy(array, place, values),
                    Data::F64(array) => copy(array, place, values),
                    Data::C32(array) => copy(array, place, values),
                    Data::C64(array) => copy(array, place, values),
                }
                Ok(())
            }
            (Self::Sparse { cells, complex, .. }, Stored::Sparse(array)) => {
                *complex |= array.dtype().is_complex();
                let mut cell = vec![place as u32; 1 + array.indices.len()];
                (0..array.count()).try_for_each(|entry| {
                    cell[1..]
                        .iter_mut()
                        .zip(&array.indices)
                        .for_each(|(at, list)| *at = list[entry]);
                    cells.push(&cell, with_values!(&array.values, |list| list[entry].cast()))
                })
            }
            _ => unreachable!("later files are read in the storage of the first"),
        }
    }
}

fn copy<T: Scalar>(array: &Array<T>, place: usize, stack: &mut Values) {
    let start = place * array.entries().len();
    for_each_in_c_order(array, |offset, entry| stack.set(start + offset, entry.cast()));
}
