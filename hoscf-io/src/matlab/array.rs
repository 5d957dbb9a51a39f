//! Reads one numeric array of a MATLAB 5 to 7 file.

use std::io::Read;

use hoscf_traits::entry_count;

use super::codes::class;
use super::sparse::sparse_matrix;
use super::stream::{Stream, Tag};
use crate::container::{List, Opener, Parsed};
use crate::dense::Dense;
use crate::element::{Element, Held, Number, Part};
use crate::error::Result;
use crate::source::Source;
use crate::values::Values;
use crate::{Dtype, ReadOptions};

/// A file's bytes, and whether they are big-endian.
type File<'a> = (&'a Source, bool);

pub(super) struct Listed {
    /// The offset in the file of the variable that holds the array.
    pub variable: u64,
    /// The position of its numbers in that variable.
    pub position: u64,
    pub flags: u32,
    pub shape: Vec<usize>,
}

impl Listed {
    pub fn load(&self, source: &Source, big_endian: bool, options: &ReadOptions) -> Result<Parsed> {
        let mut stream = Stream::open(source, self.variable, big_endian)?;
        stream.skip_to(self.position)?;
        let element = self.class_element();
        let dtype = element.computed_in(options.complex);
        if self.flags & 0xff == class::SPARSE {
            let parts = self.sparse((source, big_endian), &mut stream, options)?;
            stream.finish()?;
            return sparse_matrix(&self.shape, parts, element.name(), options);
        }
        let tag = stream.tag()?;
        let (stored, count) = (stream.element(tag)?, entry_count(&self.shape)?);
        let held = stored.held_in(dtype, options.keeps_narrow() && stored.size() == element.size());
        let values = self.numbers(&mut stream, (tag, stored), count, held, options)?;
        stream.finish()?;
        Ok(Parsed::Dense(Dense::fortran(values, &self.shape, element.name())))
    }

    /// The type that MATLAB shows. The file may store the values in a narrower one.
    fn class_element(&self) -> Element {
        let number = match self.flags & 0xff {
            _ if self.flags & class::LOGICAL_FLAG != 0 => Number::Bool,
            class::SPARSE | class::DOUBLE => Number::Float(8),
            class::SINGLE => Number::Float(4),
            // From 8 on come int8, uint8, int16 and so on.
            class if class % 2 == 0 => Number::Signed(1 << ((class - 8) / 2)),
            class => Number::Unsigned(1 << ((class - 8) / 2)),
        };
        Element { number, complex: self.flags & class::COMPLEX_FLAG != 0, big_endian: false }
    }

    /// Reads the real parts, whose tag has been read, and the imaginary parts if there are any.
    fn numbers(
        &self,
        stream: &mut Stream,
        (tag, stored): (Tag, Element),
        count: usize,
        held: Held,
        options: &ReadOptions,
    ) -> Result<Values> {
        expect_count(stream, tag, stored, count)?;
        let mut values = Values::zeroed(count, held, options.allowance())?;
        values.fill(stream, stored, Part::Real)?;
        if self.class_element().complex {
            stream.skip_to(tag.end)?;
            let tag = stream.tag()?;
            let stored = stream.element(tag)?;
            expect_count(stream, tag, stored, count)?;
            values.fill(stream, stored, Part::Imaginary)?;
        }
        Ok(values)
    }

    /// The numbers of a dense array, to be read in parts. `None` for a sparse one.
    pub fn in_parts(
        &self,
        file: File<'_>,
        options: &ReadOptions,
    ) -> Result<Option<(List, String)>> {
        if self.flags & 0xff == class::SPARSE {
            return Ok(None);
        }
        let (mut stream, element) =
            (Stream::open(file.0, self.variable, file.1)?, self.class_element());
        stream.skip_to(self.position)?;
        let tag = stream.tag()?;
        let (first, count) = ((tag, stream.element(tag)?), entry_count(&self.shape)?);
        let list = self.list(file, &mut stream, first, count, element, options)?;
        stream.finish().map(|()| Some((list, element.name())))
    }

    /// Passes over numbers of the type `shown`, whose tag has been read, and lists them.
    fn list(
        &self,
        (source, big_endian): File<'_>,
        stream: &mut Stream,
        (mut tag, mut stored): (Tag, Element),
        count: usize,
        shown: Element,
        options: &ReadOptions,
    ) -> Result<List> {
        let (dtype, mut streams) = (shown.computed_in(options.complex), Vec::new());
        let mut loaded = options
            .share
            .is_none()
            .then(|| Values::zeroed(count, dtype, options.allowance()))
            .transpose()?;
        for part in [Part::Real, Part::Imaginary].into_iter().take(1 + usize::from(shown.complex)) {
            if part == Part::Imaginary {
                tag = stream.tag()?;
                stored = stream.element(tag)?;
            }
            expect_count(stream, tag, stored, count)?;
            let (source, variable, position) = (source.clone(), self.variable, stream.position);
            let open = move || {
                let mut stream = Stream::open(&source, variable, big_endian)?;
                stream.skip_to(position).map(|()| Box::new(stream) as Box<dyn Read>)
            };
            streams.push((Box::new(open) as Opener, stored));
            loaded.iter_mut().try_for_each(|values| values.fill(stream, stored, part))?;
            stream.skip_to(tag.end)?;
        }
        Ok(loaded
            .map_or_else(|| List::streamed(count, dtype, streams, options.allowance()), List::from))
    }

    /// The rows, the column pointers and the values.
    fn sparse(
        &self,
        file: File<'_>,
        stream: &mut Stream,
        options: &ReadOptions,
    ) -> Result<(List, Values, List)> {
        let next = |stream: &mut Stream| -> Result<(Tag, Element, usize)> {
            let tag = stream.tag()?;
            stream.element(tag).map(|stored| (tag, stored, tag.size as usize / stored.size()))
        };
        let double = Element { number: Number::Float(8), complex: false, big_endian: false };
        let (tag, stored, count) = next(stream)?;
        let rows = self.list(file, stream, (tag, stored), count, double, &options.for_indices())?;
        let (tag, stored, count) = next(stream)?;
        let mut starts = Values::zeroed(count, Dtype::F64, options.allowance())?;
        starts.fill(stream, stored, Part::Real)?;
        stream.skip_to(tag.end)?;
        let (tag, mut stored, mut count) = next(stream)?;
        // MATLAB tags the values of a logical matrix as doubles, but writes one byte for each.
        if self.class_element().number == Number::Bool && tag.size == rows.count() as u64 {
            (stored.number, count) = (Number::Bool, rows.count());
        }
        let values =
            self.list(file, stream, (tag, stored), count, self.class_element(), options)?;
        Ok((rows, starts, values))
    }
}

fn expect_count(stream: &Stream, tag: Tag, stored: Element, count: usize) -> Result<()> {
    if u128::from(tag.size) == count as u128 * stored.size() as u128 {
        return Ok(());
    }
    let found = tag.size as f64 / stored.size() as f64;
    Err(stream.damaged(format!("expected {count} values, found {found}")))
}
