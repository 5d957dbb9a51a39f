//! Reads one numeric array of a MATLAB 5 to 7 file.

use hoscf_traits::entry_count;

use super::codes::class;
use super::sparse::sparse_matrix;
use super::stream::{Stream, Tag};
use crate::container::Parsed;
use crate::dense::Dense;
use crate::element::{Element, Held, Number, Part};
use crate::error::Result;
use crate::source::Source;
use crate::values::Values;
use crate::{Dtype, ReadOptions};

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
            let parts = self.sparse(&mut stream, dtype, options)?;
            stream.finish()?;
            return sparse_matrix(&self.shape, parts, element.name(), options.allowance());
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

    fn sparse(
        &self,
        stream: &mut Stream,
        dtype: Dtype,
        options: &ReadOptions,
    ) -> Result<[Values; 3]> {
        let mut indices = || {
            let tag = stream.tag()?;
            let stored = stream.element(tag)?;
            let count = tag.size as usize / stored.size();
            let mut values = Values::zeroed(count, Dtype::F64, options.allowance())?;
            values.fill(stream, stored, Part::Real)?;
            stream.skip_to(tag.end).map(|()| values)
        };
        let (rows, starts) = (indices()?, indices()?);
        let tag = stream.tag()?;
        let mut stored = stream.element(tag)?;
        // MATLAB tags the values of a logical matrix as doubles, but writes one byte for each.
        if self.class_element().number == Number::Bool && tag.size == rows.count() as u64 {
            stored.number = Number::Bool;
        }
        let count = tag.size as usize / stored.size();
        let values = self.numbers(stream, (tag, stored), count, dtype.into(), options)?;
        Ok([rows, starts, values])
    }
}

fn expect_count(stream: &Stream, tag: Tag, stored: Element, count: usize) -> Result<()> {
    if u128::from(tag.size) == count as u128 * stored.size() as u128 {
        return Ok(());
    }
    let found = tag.size as f64 / stored.size() as f64;
    Err(stream.damaged(format!("expected {count} values, found {found}")))
}
