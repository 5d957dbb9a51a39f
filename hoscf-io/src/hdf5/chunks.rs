//! Reads a chunked dataset, a chunk at a time.

use std::ops::Range;

use hdf5_reader::btree_v1::{BTreeV1Key, collect_btree_v1_leaves_storage};
use hdf5_reader::chunk_index::{self, ChunkEntry};
use hdf5_reader::error::Error as Fault;
use hdf5_reader::extensible_array::collect_extensible_array_chunk_entries_storage as extensible;
use hdf5_reader::fixed_array::collect_fixed_array_chunk_entries_storage as fixed;
use hdf5_reader::messages::filter_pipeline::FilterDescription;
use hdf5_reader::messages::layout::ChunkIndexing;
use hdf5_reader::storage::Storage;

use super::file::{File, damaged, failed};
use super::filters::Filters;
use crate::element::{Element, Held, Part};
use crate::error::Result;
use crate::memory::Allowance;
use crate::values::Values;

pub(super) struct Chunks<'a> {
    pub file: &'a File,
    pub shape: &'a [usize],
    /// The part of the array that is wanted.
    pub region: &'a [Range<usize>],
    pub limits: &'a [u64],
    /// The shape of one chunk.
    pub lengths: Vec<u32>,
    pub element: Element,
    pub filters: Vec<FilterDescription>,
    /// Whether chunks that overhang the array were stored without the filters.
    pub edges_are_raw: bool,
}

/// How a chunk lies along one mode of its array.
struct Axis {
    array: usize,
    chunk: usize,
    start: usize,
    wanted: Range<usize>,
}

impl Axis {
    /// The indices that are both in the chunk and wanted.
    fn shared(&self) -> Range<usize> {
        self.start.max(self.wanted.start)
            ..self.start.saturating_add(self.chunk).min(self.wanted.end)
    }
}

impl Chunks<'_> {
    pub fn read(
        &self,
        address: u64,
        indexing: Option<ChunkIndexing>,
        allowance: Allowance,
        values: &mut Values,
    ) -> Result<()> {
        let size = self.admit(allowance)?;
        let filters = Filters::new(&self.filters, self.element.size(), size);
        let mut entries = self.index(address, indexing).map_err(failed)?;
        entries.sort_unstable_by(|a, b| a.offsets.cmp(&b.offsets));
        if entries.windows(2).any(|pair| pair[0].offsets == pair[1].offsets) {
            return Err(damaged("a chunk is repeated"));
        }
        for entry in entries {
            let axes = self.axes(&entry.offsets);
            let axes = axes.ok_or_else(|| damaged("a chunk lies off its array's grid"))?;
            // An array may have shrunk, or have been given its room in advance.
            if axes.iter().any(|axis| axis.shared().is_empty()) {
                continue;
            }
            let overhangs = axes.iter().any(|axis| axis.chunk > axis.array - axis.start);
            let skipped =
                if overhangs && self.edges_are_raw { u32::MAX } else { entry.filter_mask };
            let stored_size = if entry.size == 0 { size as u64 } else { entry.size };
            let stored = self.file.read(entry.address, stored_size)?;
            let chunk = filters.undo(stored.as_ref(), skipped)?;
            self.place(&axes, &chunk, values.held(), values.bytes_mut())?;
        }
        Ok(())
    }

    /// Checks that the chunks fit the array, and the memory. Returns the bytes in one.
    fn admit(&self, allowance: Allowance) -> Result<usize> {
        let order = self.shape.len();
        let fits = order > 0
            && [self.lengths.len(), self.limits.len()] == [order; 2]
            && !self.lengths.contains(&0)
            && self.shape.iter().zip(self.limits).all(|(&length, &limit)| length as u64 <= limit);
        if !fits {
            return Err(damaged("an array's chunks or limits do not match its shape"));
        }
        let lengths = self.lengths.iter().map(|&length| u128::from(length));
        let size = lengths.clone().fold(self.element.size() as u128, u128::saturating_mul);
        let grid = lengths.zip(self.shape).map(|(chunk, &array)| (array as u128).div_ceil(chunk));
        let count = grid.fold(1, u128::saturating_mul).min(u128::from(self.file.len()) / 8);
        let index = count * 2 * (size_of::<ChunkEntry>() + 8 * order) as u128;
        // A chunk is held as stored, and before and after a filter.
        let allowance = allowance.advising("save it in chunks of a few megabytes");
        allowance.admit(size.saturating_mul(3).saturating_add(index))?;
        Ok(size as usize)
    }

    fn index(&self, at: u64, indexing: Option<ChunkIndexing>) -> Result<Vec<ChunkEntry>, Fault> {
        let Self { file, limits, lengths: chunk, .. } = self;
        let (offsets, lengths) = (file.offset_size, file.length_size);
        let order = self.shape.len();
        // Slots of the implicit index and the fixed array are numbered over the limits.
        match indexing {
            Some(ChunkIndexing::SingleChunk { filtered_size, filters }) => {
                Ok(vec![chunk_index::single_chunk_entry(at, filtered_size, filters, order)])
            }
            Some(ChunkIndexing::Implicit) => {
                let (size, most) = (self.element.size(), file.len());
                chunk_index::collect_implicit_chunk_entries(at, limits, chunk, size, None, most)
            }
            Some(ChunkIndexing::FixedArray { .. }) => {
                fixed(*file, at, offsets, lengths, limits, chunk, None)
            }
            Some(ChunkIndexing::ExtensibleArray { .. }) => {
                let shape: Vec<u64> = self.shape.iter().map(|&length| length as u64).collect();
                extensible(*file, at, offsets, lengths, &shape, Some(limits), chunk, None)
            }
            Some(ChunkIndexing::BTreeV2) => {
                let collect = chunk_index::collect_v2_chunk_entries_storage;
                collect(*file, at, offsets, lengths, order as u32, chunk, None)
            }
            None => {
                let collect = collect_btree_v1_leaves_storage;
                let leaves = collect(*file, at, offsets, lengths, Some(order as u32), chunk, None)?;
                let entry = |(key, address)| match key {
                    BTreeV1Key::RawData { chunk_size, filter_mask, mut offsets } => {
                        offsets.truncate(order);
                        Ok(ChunkEntry { address, size: chunk_size.into(), filter_mask, offsets })
                    }
                    BTreeV1Key::Group { .. } => Err(Fault::InvalidData("no chunk index".into())),
                };
                leaves.into_iter().map(entry).collect()
            }
        }
    }

    fn axes(&self, corner: &[u64]) -> Option<Vec<Axis>> {
        let axis = |(mode, (&array, &chunk)): (usize, (&usize, &u32))| {
            let (start, chunk) = (usize::try_from(*corner.get(mode)?).ok()?, chunk as usize);
            start.is_multiple_of(chunk).then_some(Axis {
                array,
                chunk,
                start,
                wanted: self.region[mode].clone(),
            })
        };
        self.shape.iter().zip(&self.lengths).enumerate().map(axis).collect()
    }

    /// Copies the part of a chunk that lies inside the region.
    fn place(&self, axes: &[Axis], chunk: &[u8], held: Held, array: &mut [u8]) -> Result<()> {
        let [axis, inner @ ..] = axes else { return Ok(()) };
        let (from_step, to_step) = (chunk.len() / axis.chunk, array.len() / axis.wanted.len());
        let shared = axis.shared();
        let from = &chunk[(shared.start - axis.start) * from_step..][..shared.len() * from_step];
        let to =
            &mut array[(shared.start - axis.wanted.start) * to_step..][..shared.len() * to_step];
        if inner.is_empty() {
            return self.element.convert(from, held, Part::Real, to);
        }
        let mut slices = from.chunks(from_step).zip(to.chunks_mut(to_step));
        slices.try_for_each(|(from, to)| self.place(inner, from, held, to))
    }
}
