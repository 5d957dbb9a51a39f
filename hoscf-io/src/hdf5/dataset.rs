//! A dataset: its shape and type, and reading its entries.

use std::ops::Range;

use hdf5_reader::messages::dataspace::{self, DataspaceType};
use hdf5_reader::messages::layout::{self, DataLayout};
use hdf5_reader::messages::{self as message, fill_value, filter_pipeline};

use super::chunks::Chunks;
use super::datatype::Entry;
use super::file::{File, damaged};
use super::object::Object;
use crate::Dtype;
use crate::container::{Extent, Kind, product};
use crate::element::{Element, Held, Number, Part};
use crate::error::{Error, Result};
use crate::memory::Allowance;
use crate::values::Values;

const VIRTUAL_LAYOUT: u8 = 3;

pub(crate) struct Dataset<'a> {
    file: &'a File,
    object: &'a Object,
    /// In C order, which is MATLAB's once reversed.
    pub shape: Vec<usize>,
    /// The shape that it may grow to.
    limits: Vec<u64>,
    pub entry: Entry,
    layout: &'a [u8],
}

impl<'a> Dataset<'a> {
    pub fn of(object: &'a Object, file: &'a File) -> Result<Self> {
        let lacking = || damaged("an array lacks its shape, type or layout");
        let body = |kind| object.first(kind).ok_or_else(lacking);
        let space = file.parse(dataspace::parse, body(message::MSG_DATASPACE)?)?;
        let extent = if space.dataspace_type == DataspaceType::Null { vec![0] } else { space.dims };
        Ok(Self {
            file,
            object,
            shape: extent.iter().map(|&length| length.try_into().unwrap_or(usize::MAX)).collect(),
            limits: space.max_dims.unwrap_or(extent),
            entry: Entry::of(body(message::MSG_DATATYPE)?),
            layout: body(message::MSG_DATA_LAYOUT)?,
        })
    }

    /// The type of its numbers, or else what it is instead of an array that can be read.
    pub fn element(&self) -> Result<Element, Kind> {
        let unread = |what: &str, numbers_each: usize| {
            let entries = product(&self.shape).saturating_mul(numbers_each);
            Err(Kind::Unread(what.into(), Extent { entries, order: self.shape.len() }))
        };
        match self.entry {
            Entry::Text(_) => Err(Kind::Text(None)),
            Entry::Reference(_) => Err(Kind::Other("references".into())),
            Entry::Unread(what, numbers_each) => unread(what, numbers_each),
            _ if matches!(self.layout, [4 | 5, VIRTUAL_LAYOUT, ..]) => {
                unread("a virtual dataset, which is not read", 1)
            }
            _ if self.object.first(message::MSG_EXTERNAL_FILES).is_some() => {
                unread("an array that lies in another file", 1)
            }
            Entry::Number(element) | Entry::Code(element) => Ok(element),
        }
    }

    /// The addresses that a dataset of references holds.
    pub fn addresses(&self, allowance: Allowance) -> Result<impl Iterator<Item = u64> + use<>> {
        let number = match self.entry {
            Entry::Reference(size @ (2 | 4 | 8)) => Number::Unsigned(size),
            _ => return Err(damaged("a cell array holds no references")),
        };
        let element = Element { number, complex: false, big_endian: false };
        let values = self.values(element, Dtype::F64.into(), allowance)?;
        Ok((0..values.count()).map(move |index| values.get(index).re as u64))
    }

    /// The entries in C order as they are stored, in `size` bytes each.
    pub(super) fn bytes(&self, size: usize, allowance: Allowance) -> Result<Values> {
        if self.object.first(message::MSG_EXTERNAL_FILES).is_some() {
            return Err(Error::Unsupported("it lies in another file".into()));
        }
        self.values(Element::opaque(size), Held::Bytes(size), allowance)
    }

    /// The bytes that stand for an entry that was never written, unless they are all zero.
    pub(super) fn filler(&self) -> Result<Option<Vec<u8>>> {
        let kinds = [message::MSG_FILL_VALUE, message::MSG_FILL_VALUE_OLD];
        let fill = match kinds.map(|kind| self.object.first(kind)) {
            [Some(body), _] => self.file.parse(fill_value::parse_new, body)?,
            [None, Some(body)] => self.file.parse(fill_value::parse_old, body)?,
            [None, None] => return Ok(None),
        };
        Ok(fill.value.filter(|bytes| bytes.iter().any(|&byte| byte != 0)))
    }

    /// The entries in C order, taking their bytes for those of `element`.
    pub fn values(&self, element: Element, held: Held, allowance: Allowance) -> Result<Values> {
        let whole: Vec<_> = self.shape.iter().map(|&length| 0..length).collect();
        self.run(0, &whole, element, held, allowance)
    }

    /// Entries from the `first` on: at most one of so many `parts` of the last long mode.
    pub fn window(
        &self,
        first: usize,
        parts: usize,
        element: Element,
        dtype: Dtype,
        allowance: Allowance,
    ) -> Result<Values> {
        const SHORTEST: usize = 4 << 10;
        let along = self.shape.iter().rposition(|&length| length > 1);
        let range = |(mode, &length): (usize, &usize)| {
            let start = first / product(&self.shape[mode + 1..]) % length;
            let most = if Some(mode) == along { (length / parts).max(SHORTEST) } else { 1 };
            start..start + most.min(length - start)
        };
        let region: Vec<_> = self.shape.iter().enumerate().map(range).collect();
        self.run(first, &region, element, dtype.into(), allowance)
    }

    /// The entries of a `region` that follow one another in C order, from the `first` on.
    fn run(
        &self,
        first: usize,
        region: &[Range<usize>],
        element: Element,
        held: Held,
        allowance: Allowance,
    ) -> Result<Values> {
        let (all, count) =
            (product(&self.shape), product(&region.iter().map(Range::len).collect::<Vec<_>>()));
        let mut values = Values::zeroed(count, held, allowance)?;
        match self.parsed_layout()? {
            _ if count == 0 => {}
            DataLayout::Compact { data } => {
                expect_size(data.len() as u64, all, element)?;
                values.fill(&mut &data[first * element.size()..], element, Part::Real)?;
            }
            DataLayout::Contiguous { address, .. } | DataLayout::Chunked { address, .. }
                if self.file.is_nowhere(address) =>
            {
                self.prefill(element, &mut values)?;
            }
            DataLayout::Contiguous { address, size } => {
                expect_size(size, all, element)?;
                let start = address.saturating_add(first as u64 * element.size() as u64);
                values.fill(&mut self.file.stream(start), element, Part::Real)?;
            }
            DataLayout::Chunked { address, mut dims, chunk_indexing, .. } => {
                // From version 4 on, the size of an entry follows the lengths.
                if chunk_indexing.is_some() {
                    dims.pop();
                }
                let pipeline = self.object.first(message::MSG_FILTER_PIPELINE);
                let pipeline = pipeline.map(|body| self.file.parse(filter_pipeline::parse, body));
                let chunks = Chunks {
                    file: self.file,
                    shape: &self.shape,
                    region,
                    limits: &self.limits,
                    lengths: dims,
                    element,
                    filters: pipeline.transpose()?.map_or(Vec::new(), |found| found.filters),
                    edges_are_raw: matches!(self.layout, [4 | 5, _, flags, ..] if flags & 1 != 0),
                };
                self.prefill(element, &mut values)?;
                chunks.read(address, chunk_indexing, allowance, &mut values)?;
            }
        }
        Ok(values)
    }

    fn parsed_layout(&self) -> Result<DataLayout> {
        let mut body = self.layout.to_vec();
        // MATLAB's first 7.3 releases wrote version 2, which the library misreads. Version 1 has
        // the same fields.
        if let [version @ 2, ..] = &mut body[..] {
            *version = 1;
        }
        Ok(self.file.parse(layout::parse, &body)?.layout)
    }

    fn prefill(&self, element: Element, values: &mut Values) -> Result<()> {
        let Some(filler) = self.filler()? else { return Ok(()) };
        expect_size(filler.len() as u64, 1, element)?;
        let held = values.held();
        let (first, rest) = values.bytes_mut().split_at_mut(held.size());
        element.convert(&filler, held, Part::Real, first)?;
        rest.chunks_exact_mut(first.len()).for_each(|entry| entry.copy_from_slice(first));
        Ok(())
    }
}

fn expect_size(size: u64, count: usize, element: Element) -> Result<()> {
    if u128::from(size) == count as u128 * element.size() as u128 {
        return Ok(());
    }
    Err(damaged(&format!("expected {count} values, found {}", size / element.size() as u64)))
}
