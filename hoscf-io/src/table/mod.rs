//! Which tensor the rows of a table mean, wherever they come from.

mod cells;
mod columns;
mod doubts;
mod edges;
mod extent;
mod options;
mod reading;
mod survey;
mod vocabulary;

use hoscf_traits::Complex64;

pub(crate) use cells::Cells;
pub(crate) use columns::{Columns, Sample, is_node_name, is_value_name, is_weight_name};
pub(crate) use doubts::fixed_column;
use edges::Edges;
pub(crate) use extent::{Extent, given_sizes};
pub(crate) use options::TableOptions;
use reading::Modes;
pub(crate) use reading::{IF_LABELS, is_error, is_total};
pub(crate) use survey::Survey;
use vocabulary::Vocabulary;
pub(crate) use vocabulary::{is_blank, is_missing, normalised, number, trimmed};

use crate::arrange::arrange;
use crate::error::{Error, Result, printable};
use crate::{Format, Input, Labels, ReadOptions, Stored};

const FEWER_COLUMNS: &str = "choose fewer columns with --modes";

/// Makes a tensor from rows in memory, by the rules for a table in a file.
///
/// Memory follows the distinct cells and labels, not the rows.
///
/// ```
/// use hoscf_io::{ReadOptions, Table};
///
/// let names = ["station".to_owned(), "hour".to_owned()];
/// let mut table = Table::new(&names, &[], &ReadOptions::new().tally(true))?;
/// for trip in [["Quay", "17"], ["Market", "8"], ["Quay", "17"]] {
///     table.push(&trip, 1.0)?;
/// }
/// let input = table.finish()?;
/// assert_eq!(input.stored().shape(), [2, 2]);
/// assert_eq!(input.labels()[1].label(0), "8");
/// # Ok::<(), hoscf_io::Error>(())
/// ```
pub struct Table {
    pub(crate) columns: Columns,
    options: ReadOptions,
    /// One for each mode, or one that all share if the rows are edges.
    vocabularies: Vec<Vocabulary>,
    edges: Option<Edges>,
    cells: Cells,
    survey: Survey,
    /// The numbers of the last row's labels.
    cell: Vec<u32>,
    /// What rows are called in messages.
    unit: &'static str,
}

impl Table {
    /// Chooses the modes and the value among columns with these names. `first_rows`, with a cell
    /// for each name, only serve to recognise a column that counts the rows.
    ///
    /// # Errors
    /// If the options name no such column or contradict each other, or the choice is in doubt.
    pub fn new(
        names: &[String],
        first_rows: &[Vec<String>],
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        options.table.check()?;
        let sample = Sample { width: names.len(), names, rows: first_rows };
        Ok(Self::of(Columns::choose(&sample, &options.table)?, options, "row"))
    }

    pub(crate) fn of(columns: Columns, options: &ReadOptions, unit: &'static str) -> Self {
        let sets = if options.table.edges { 1 } else { columns.modes.len() };
        Self {
            vocabularies: (0..sets).map(|_| Vocabulary::default()).collect(),
            edges: options.table.edges.then(Edges::default),
            cells: Cells::new(columns.modes.len(), options),
            survey: Survey::new(),
            cell: Vec::new(),
            options: options.clone(),
            columns,
            unit,
        }
    }

    /// The column of each mode, counted from 0.
    pub fn mode_columns(&self) -> &[usize] {
        &self.columns.modes
    }

    /// The column of values, unless rows are counted.
    pub fn value_column(&self) -> Option<usize> {
        self.columns.value
    }

    /// Puts these labels of a mode in this order, before any others and instead of sorting them.
    /// Every mode is then a set of labels. A label that no row has is left out.
    ///
    /// # Errors
    /// If there is no such mode.
    pub fn order_labels(&mut self, mode: usize, labels: &[impl AsRef<str>]) -> Result<(), Error> {
        let lacking = || Error::Unsupported(format!("there is no mode {mode} (counting from 0)"));
        let order = labels.iter().map(|label| label.as_ref().to_owned()).collect();
        let set = self.set_of(self.columns.modes.get(mode).map(|_| mode).ok_or_else(lacking)?);
        self.vocabularies[set].order = order;
        Ok(())
    }

    /// Adds a row: its cell for each mode, and its value, which is 1 if rows are counted.
    ///
    /// # Errors
    /// If the cells are not one for each mode, the row repeats another and rows are not added up,
    /// or a limit is reached.
    pub fn push(&mut self, cells: &[&str], value: impl Into<Complex64>) -> Result<(), Error> {
        let row = self.survey.rows + 1;
        if cells.len() != self.columns.modes.len() {
            let cause =
                format!("expected {} cells, found {}", self.columns.modes.len(), cells.len());
            return Err(Error::malformed(format!("row {row}"), cause));
        }
        self.push_at(row, |mode| cells[mode], value.into())
    }

    /// The tensor, in the storage that the options ask for.
    ///
    /// # Errors
    /// If there were no rows, the cells are neither labels nor indices, or memory is short.
    pub fn finish(self) -> Result<Input, Error> {
        let options = self.options.clone();
        arrange(self.into_input("table")?, &options)
    }

    pub(crate) fn push_at<'a>(
        &mut self,
        line: u64,
        label: impl Fn(usize) -> &'a str,
        value: Complex64,
    ) -> Result<()> {
        let unit = self.unit;
        let refusal = |cause: String| Error::malformed(format!("{unit} {line}"), cause);
        let allowance = self.options.allowance().advising(FEWER_COLUMNS);
        self.cell.clear();
        for mode in 0..self.columns.modes.len() {
            let set = self.set_of(mode);
            self.cell.push(match self.vocabularies[set].count(label(mode), line, allowance) {
                Err(Error::Unsupported(cause)) => return Err(refusal(cause)),
                other => other?,
            });
        }
        self.survey.include(value.re, line);
        let TableOptions { sum, tally, .. } = self.options.table;
        if let Some(edges) = &mut self.edges {
            let row =
                edges::Row { nodes: &mut self.cell, label: &label, weight: value, line, unit };
            return edges.push(row, sum || tally, &mut self.cells);
        }
        if self.cells.add(&self.cell, value)? && !sum && !tally {
            let labels: Vec<_> = (0..self.cell.len()).map(|mode| printable(label(mode))).collect();
            return Err(refusal(format!(
                "the coordinates ({}) are repeated; add such rows up with --sum, \
                 or count them with --tally",
                labels.join(", ")
            )));
        }
        Ok(())
    }

    fn set_of(&self, mode: usize) -> usize {
        mode.min(self.vocabularies.len() - 1)
    }

    pub(crate) fn rows_with(&self, mode: usize, label: &str) -> u64 {
        self.vocabularies[self.set_of(mode)].rows_with(label)
    }

    /// Good and Turing's estimate of the chance that one more row has no label seen so far.
    pub(crate) fn chance_of_new_labels(&self) -> f64 {
        let once = |mode: &Vocabulary| mode.labels.iter().filter(|label| label.rows == 1).count();
        let sharing = self.columns.modes.len() / self.vocabularies.len();
        let cells = self.survey.rows as f64 * sharing as f64;
        let chance = |set| ((once(set) as f64 + 0.1) / (cells + 0.1)).powi(sharing as i32);
        self.vocabularies.iter().map(chance).product()
    }

    pub(crate) fn into_input(self, stored_type: &str) -> Result<Input> {
        let Self { columns, options, mut vocabularies, edges, mut cells, survey, unit, .. } = self;
        if survey.rows == 0 {
            return Err(Error::Unsupported("the table has no rows".into()));
        }
        let work_space = vocabularies.iter().map(Vocabulary::work_space).max().unwrap_or(0);
        options.allowance().advising(FEWER_COLUMNS).admit(work_space)?;
        let modes =
            Modes { columns: &columns, vocabularies: &vocabularies, rows: survey.rows, unit };
        let names = columns.modes.iter().map(|&column| columns.name(column));
        let mut notes = Vec::from_iter(columns.counters_note());
        notes.extend(survey.unknown_note(unit)?);
        if let Some(edges) = edges {
            // A stray word among numbered nodes is damage, as it is among indices.
            if options.table.modes.is_empty() {
                modes.hold_text()?;
            }
            notes.extend(modes.notes());
            let (array, labels) = edges::finish(cells, vocabularies.remove(0), options.complex)?;
            let input = Input::new(Stored::Edges(array), Format::Edges, stored_type, notes);
            return Ok(edges.describe(Input { labels, ..input }, &columns, &options.table, unit));
        }
        let (mut shape, mut labels, mut places) = (Vec::new(), Vec::new(), Vec::new());
        let is_ordered = vocabularies.iter().any(|vocabulary| !vocabulary.order.is_empty());
        let format = if options.table.asks_for_labels() || modes.hold_text()? || is_ordered {
            notes.extend(modes.check_identifiers(!options.table.modes.is_empty())?);
            notes.extend(modes.notes());
            for (name, vocabulary) in names.zip(vocabularies) {
                let (sorted, place) = vocabulary.into_sorted();
                shape.push(sorted.len());
                labels.push(Labels::listed(name, sorted));
                places.push(place);
            }
            Format::Table
        } else {
            places = modes.indices()?;
            let mut extent = Extent::new(places.len(), unit);
            for (mode, (indices, vocabulary)) in places.iter().zip(&vocabularies).enumerate() {
                let seen = indices.iter().zip(&vocabulary.labels);
                seen.for_each(|(&index, label)| extent.include(mode, index, label.line));
            }
            let sizes = given_sizes(options.shape.as_deref(), places.len())?;
            let numbering = extent.settle(sizes.as_deref(), None)?;
            places.iter_mut().flatten().for_each(|index| *index -= numbering.base as u32);
            labels.extend(names.map(|name| Labels::counted(name, numbering.base)));
            notes.insert(0, numbering.note);
            shape = numbering.shape;
            Format::Coordinates
        };
        for (indices, place) in cells.indices.iter_mut().zip(&places) {
            indices.iter_mut().for_each(|index| *index = place[*index as usize]);
        }
        let stored = Stored::Sparse(cells.finish(shape, options.complex)?);
        let values_from = Some(columns.origin_of_values(survey.all_whole));
        Ok(Input { labels, values_from, ..Input::new(stored, format, stored_type, notes) })
    }
}
