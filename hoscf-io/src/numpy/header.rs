//! The header of a `.npy` file.

use std::io::Read;

use hoscf_traits::{Layout, entry_count};

use super::MAGIC;
use super::literal::{self, NotNumbers, bad};
use crate::ReadOptions;
use crate::dense::Dense;
use crate::element::{Element, Part, foreign_long_double};
use crate::error::{Error, Result};
use crate::source::read_up_to;
use crate::values::Values;

const LONGEST_HEADER: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub element: Element,
    pub shape: Vec<usize>,
    pub layout: Layout,
    /// Bytes before the first entry.
    pub length: u64,
}

impl Header {
    /// Arrays that do not hold numbers give [`Error::Unsupported`].
    pub fn read(from: &mut dyn Read) -> Result<Self> {
        Self::read_any(from)?.map_err(|what| Error::Unsupported(format!("the array holds {what}")))
    }

    /// The inner error is for a sound header of something else.
    pub fn read_any(from: &mut dyn Read) -> Result<Result<Self, NotNumbers>> {
        let mut length = 0;
        let mut take = |count: usize| {
            let mut bytes = vec![0; count];
            let (got, before) = (read_up_to(from, &mut bytes)?, length);
            length += count as u64;
            if got < count {
                return Err(Error::truncated("bytes of header", length, before + got as u64));
            }
            Ok(bytes)
        };
        let opening = take(8)?;
        let width = match opening.strip_prefix(MAGIC) {
            Some([1, 0]) => 2,
            Some([2 | 3, 0]) => 4,
            Some([major, minor]) => return Err(bad(format!("unknown version {major}.{minor}"))),
            _ => return Err(bad("NumPy's signature is missing")),
        };
        let size = take(width)?.iter().rfold(0, |size, &byte| size << 8 | usize::from(byte));
        if size > LONGEST_HEADER {
            return Err(bad(format!("it claims {size} bytes; the limit is {LONGEST_HEADER}")));
        }
        let text = take(size)?;
        let described = literal::parse(&String::from_utf8_lossy(&text))?;
        Ok(described.map(|(element, shape, layout)| Self { element, shape, layout, length }))
    }

    /// Checks that a file of `length` bytes holds every entry, and returns their number and size.
    pub fn check(&self, length: u64) -> Result<(usize, u64)> {
        let count = entry_count(&self.shape)?;
        let found = length.saturating_sub(self.length);
        match (count as u64).checked_mul(self.element.size() as u64) {
            Some(size) if size <= found => Ok((count, size)),
            _ => Err(Error::truncated("values", count as u64, found / self.element.size() as u64)),
        }
    }

    /// Reads the entries that follow the header in a stream.
    pub fn read_entries(&self, from: &mut dyn Read, options: &ReadOptions) -> Result<Dense> {
        let dtype = self.element.computed_in(options.complex);
        let held = self.element.held_in(dtype, options.keeps_narrow());
        let mut values = Values::zeroed(entry_count(&self.shape)?, held, options.allowance())?;
        values.fill(from, self.element, Part::Real)?;
        if self.element.is_long_double() && values.bytes().iter().all(|&byte| byte == 0) {
            return Err(foreign_long_double());
        }
        Ok(self.describe(values))
    }

    pub fn describe(&self, values: Values) -> Dense {
        let dense = Dense::fortran(values, &self.shape, self.element.name());
        Dense { layout: self.layout, notes: Vec::from_iter(self.element.note()), ..dense }
    }
}
