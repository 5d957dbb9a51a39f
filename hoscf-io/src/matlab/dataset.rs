//! Reads one HDF5 dataset, a chunk at a time.

use std::collections::HashSet;

use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::{ByteOrder, Dataset, Datatype, Hdf5File};

use super::guard::{damaged, failed};
use crate::Dtype;
use crate::element::{Element, Number, Part};
use crate::error::{Error, Result};
use crate::memory::Allowance;
use crate::source::Source;
use crate::values::Values;

/// The stored entry, if it is a number.
pub(super) fn element(datatype: &Datatype) -> Option<Element> {
    let (number, order) = match *datatype {
        Datatype::FixedPoint { size, signed: true, byte_order } => {
            (Number::Signed(size.into()), byte_order)
        }
        Datatype::FixedPoint { size, signed: false, byte_order } => {
            (Number::Unsigned(size.into()), byte_order)
        }
        Datatype::FloatingPoint { size: size @ (4 | 8), byte_order } => {
            (Number::Float(size.into()), byte_order)
        }
        Datatype::Compound { size, ref fields } => {
            let [real, imaginary] = &fields[..] else { return None };
            let part = element(&real.datatype).filter(|part| !part.complex)?;
            let half = part.size() as u32;
            let is_pair = matches!((&*real.name, &*imaginary.name), ("real", "imag") | ("r", "i"))
                && real.datatype == imaginary.datatype
                && (real.byte_offset, imaginary.byte_offset, size) == (0, half, 2 * half);
            return is_pair.then_some(Element { complex: true, ..part });
        }
        _ => return None,
    };
    let big_endian = order == ByteOrder::BigEndian;
    number.is_known().then_some(Element { number, complex: false, big_endian })
}

pub(super) fn extent(dataset: &Dataset) -> Vec<usize> {
    dataset.shape().iter().map(|&length| length.try_into().unwrap_or(usize::MAX)).collect()
}

pub(super) struct Reader<'a> {
    pub file: &'a Hdf5File,
    pub source: &'a Source,
    pub allowance: Allowance,
}

impl Reader<'_> {
    /// The entries in the dataset's own order, which is MATLAB's once the shape is reversed.
    pub fn values(&self, dataset: &Dataset, as_complex: bool) -> Result<(Values, Element)> {
        let element = element(dataset.dtype()).ok_or_else(|| damaged("an array is not numeric"))?;
        let count = extent(dataset).into_iter().fold(1, usize::saturating_mul);
        let mut values = Values::zeroed(count, element.computed_in(as_complex), self.allowance)?;
        let header = self.file.get_or_parse_header(dataset.address()).map_err(failed)?;
        let mut layout = None;
        for message in &header.messages {
            match message {
                HdfMessage::DataLayout(message) => layout = Some(&message.layout),
                HdfMessage::ExternalFiles(_) => {
                    return Err(Error::Unsupported("the array lies in another file".into()));
                }
                _ => {}
            }
        }
        match layout.ok_or_else(|| damaged("an array has no layout"))? {
            _ if count == 0 => {}
            DataLayout::Compact { data } => {
                expect_size(data.len() as u64, count, element)?;
                values.fill(&mut &data[..], element, Part::Real)?;
            }
            &DataLayout::Contiguous { address, size } => {
                expect_size(size, count, element)?;
                let start = address.saturating_add(self.file.superblock().base_address);
                values.fill(&mut self.source.at(start), element, Part::Real)?;
            }
            DataLayout::Chunked { dims, .. } => {
                // A chunk is held twice while its filters run.
                let bytes = 2 * element.size() as u128;
                self.allowance
                    .admit(dims.iter().fold(bytes, |n, &d| n.saturating_mul(d.into())))?;
                read_chunks(dataset, element, &mut values)?;
            }
        }
        Ok((values, element))
    }
}

fn expect_size(size: u64, count: usize, element: Element) -> Result<()> {
    if u128::from(size) == count as u128 * element.size() as u128 {
        return Ok(());
    }
    Err(damaged(&format!("expected {count} values, found {}", size / element.size() as u64)))
}

fn read_chunks(dataset: &Dataset, element: Element, values: &mut Values) -> Result<()> {
    let (extent, dtype) = (extent(dataset), values.dtype());
    // Chunks that were never written hold the fill value.
    let filler = dataset.fill_value().and_then(|fill| fill.value.as_deref()).unwrap_or_default();
    if filler.len() == element.size() && filler.iter().any(|&byte| byte != 0) {
        for entry in values.bytes_mut().chunks_mut(dtype.size()) {
            element.convert(filler, dtype, Part::Real, entry)?;
        }
    }
    let mut corners = HashSet::new();
    for chunk in dataset.iter_chunks().map_err(failed)? {
        let chunk = chunk.map_err(failed)?;
        let axes = axes(&extent, chunk.offsets(), chunk.shape())
            .filter(|_| corners.insert(chunk.offsets()[..extent.len()].to_vec()))
            .ok_or_else(|| damaged("a chunk is repeated, or lies off its array's grid"))?;
        Placement { element, dtype }.copy(&axes, chunk.bytes(), values.bytes_mut())?;
    }
    Ok(())
}

/// How a chunk lies along one dimension of its array.
struct Axis {
    array: usize,
    chunk: usize,
    start: usize,
}

fn axes(extent: &[usize], corner: &[u64], chunk: &[u64]) -> Option<Vec<Axis>> {
    let mut axes: Vec<Axis> = Vec::new();
    for (index, &array) in extent.iter().enumerate() {
        let start = usize::try_from(*corner.get(index)?).ok().filter(|&start| start < array)?;
        let chunk = usize::try_from(*chunk.get(index)?).ok()?;
        if start.checked_rem(chunk)? != 0 {
            return None;
        }
        axes.push(Axis { array, chunk, start });
    }
    (chunk.len() == extent.len() && !axes.is_empty()).then_some(axes)
}

#[derive(Clone, Copy)]
struct Placement {
    element: Element,
    dtype: Dtype,
}

impl Placement {
    /// Copies the part of a chunk that lies inside the array; chunks at the edge overhang.
    fn copy(self, axes: &[Axis], chunk: &[u8], array: &mut [u8]) -> Result<()> {
        let [axis, inner @ ..] = axes else { return Ok(()) };
        let (from_step, to_step) = (chunk.len() / axis.chunk, array.len() / axis.array);
        let count = axis.chunk.min(axis.array - axis.start);
        let from = &chunk[..count * from_step];
        let to = &mut array[axis.start * to_step..][..count * to_step];
        if inner.is_empty() {
            return self.element.convert(from, self.dtype, Part::Real, to);
        }
        let mut slices = from.chunks(from_step).zip(to.chunks_mut(to_step));
        slices.try_for_each(|(from, to)| self.copy(inner, from, to))
    }
}
