//! Collects rows of indices and a value into a sparse tensor.

use hoscf_traits::Complex64;

use super::batch::{Batch, Entries};
use super::entries::{IF_GRID, Stop};
use super::{Opener, STORED_TYPE};
use crate::error::{Error, Result};
use crate::table::{Cells, Extent, Survey};
use crate::{Format, Input, Labels, ReadOptions, Stored};

/// What a file says about its entries before it lists them.
#[derive(Clone)]
pub(super) struct Declared {
    pub entries: Entries,
    pub sizes: Option<Vec<usize>>,
    pub count: Option<usize>,
    pub base: Option<usize>,
    /// For one triangle of a matrix: the value across the diagonal.
    pub mirror: Option<fn(Complex64) -> Complex64>,
}

impl Declared {
    pub fn nothing(entries: Entries) -> Self {
        Self { entries, sizes: None, count: None, base: None, mirror: None }
    }

    /// Reads the entries that follow sizes.
    pub fn read(self, format: Format, open: Opener<'_>, options: &ReadOptions) -> Result<Input> {
        self.collect(open, options)?.into_input(format, &[], open, options)
    }

    pub fn collect(self, open: Opener<'_>, options: &ReadOptions) -> Result<Listing, Stop> {
        let order = self.entries.order;
        let (mut cells, mut extent) = (Cells::new(order, options), Extent::new(order, "line"));
        let mut survey = Survey::new();
        let is_plain = !options.table.sum && self.mirror.is_none() && self.entries.parts < 2;
        let numbers = self.entries.scan(open, options.threads, &mut |batch| {
            if let Some(count) = self.count
                && let Some(line) = batch.lines.get(count - survey.rows as usize)
            {
                let cause = format!("more entries than the {count} that the header announces");
                return Err(Error::malformed(format!("line {line}"), cause));
            }
            batch.real.iter().zip(&batch.lines).for_each(|(&x, &line)| survey.include(x, line));
            extent.include_all(&batch.cells, &batch.lines);
            if is_plain {
                return cells.extend(&batch.cells, &batch.real);
            }
            let mut store = |cell: &[u32], value| match options.table.sum {
                true => cells.add(cell, value).map(drop),
                false => cells.push(cell, value),
            };
            batch.entries(order).try_for_each(|(cell, value, _)| {
                store(cell, value)?;
                match (self.mirror, cell) {
                    (Some(mirror), &[i, j]) if i != j => store(&[j, i], mirror(value)),
                    _ => Ok(()),
                }
            })
        })?;
        if let Some(count) = self.count.filter(|&count| survey.rows < count as u64) {
            return Err(Error::truncated("entries", count as u64, survey.rows).into());
        }
        let notes = numbers.conclude()?.into_iter().chain(survey.unknown_note("line")?).collect();
        Ok(Listing { declared: self, cells, extent, survey, notes })
    }

    /// Keeping every entry's line would cost a third more memory, so the file is read again.
    fn repeat(&self, cell: &[u32], open: Opener<'_>, options: &ReadOptions) -> Error {
        let mut first = None;
        let mut look = |(other, _, line): (&[u32], Complex64, u64)| {
            let is_mirrored = self.mirror.is_some() && other.iter().eq(cell.iter().rev());
            if other != cell && !is_mirrored {
                return Ok(());
            }
            let Some(first) = first.replace(line) else { return Ok(()) };
            let mut cause = format!(
                "the coordinates {other:?} are repeated from line {first}; \
                 add such rows up with --sum"
            );
            if self.sizes.is_none() {
                cause += &format!(", or count them with --tally; {IF_GRID}");
            }
            Err(Error::malformed(format!("line {line}"), cause))
        };
        let mut look_through = |batch: &Batch| batch.entries(cell.len()).try_for_each(&mut look);
        let found = self.entries.scan(open, options.threads, &mut look_through);
        found.map_or_else(Error::from, |_| super::changed())
    }
}

/// The entries as they are written.
pub(super) struct Listing {
    pub declared: Declared,
    cells: Cells,
    pub extent: Extent,
    pub survey: Survey,
    notes: Vec<String>,
}

impl Listing {
    /// `names` are those of the modes, as far as they have any.
    pub fn into_input(
        mut self,
        format: Format,
        names: &[Option<String>],
        open: Opener<'_>,
        options: &ReadOptions,
    ) -> Result<Input> {
        let Declared { sizes, base, entries, .. } = &self.declared;
        let numbering = self.extent.settle(sizes.as_deref(), *base)?;
        let base = numbering.base;
        for indices in &mut self.cells.indices {
            indices.iter_mut().for_each(|index| *index -= base as u32);
        }
        let array = self.cells.finish(numbering.shape, options.complex || entries.parts == 2)?;
        if !options.table.sum
            && let Some(entry) = array.first_repeat(options.allowance())?
        {
            let cell: Vec<_> = array.coordinates(entry).iter().map(|i| (i + base) as u32).collect();
            return Err(self.declared.repeat(&cell, open, options));
        }
        self.notes.insert(0, numbering.note);
        let name = |mode: usize| names.get(mode).cloned().flatten();
        let labels = (0..entries.order).map(|mode| Labels::counted(name(mode), base)).collect();
        Ok(Input { labels, ..Input::new(Stored::Sparse(array), format, STORED_TYPE, self.notes) })
    }
}
