//! What lies in a file's heaps.

use std::io;

use hdf5_reader::btree_v2::{BTreeV2Header, BTreeV2Record, collect_btree_v2_records_storage};
use hdf5_reader::error::Error as Fault;
use hdf5_reader::fractal_heap::FractalHeap;
use hdf5_reader::global_heap::GlobalHeapCollection;
use hdf5_reader::io::Cursor;
use hdf5_reader::storage::Storage;

use super::file::{File, damaged, failed, shared_table};
use crate::error::Result;

impl File {
    /// The links or attributes of an object that has too many for its header.
    pub(super) fn heap_messages(&self, heap: u64, index: u64) -> Result<Vec<Vec<u8>>> {
        if self.is_nowhere(heap) {
            return Ok(Vec::new());
        }
        let (offsets, lengths) = (self.offset_size, self.length_size);
        let heap = FractalHeap::parse_at_storage(self, heap, offsets, lengths).map_err(failed)?;
        let tree =
            BTreeV2Header::parse_at_storage(self, index, offsets, lengths).map_err(failed)?;
        let records =
            collect_btree_v2_records_storage(self, &tree, offsets, lengths, None, &[], None);
        let (mut messages, mut blocks, mut total) = (Vec::new(), Default::default(), 0);
        for record in records.map_err(failed)? {
            let mut id = match record {
                BTreeV2Record::LinkNameHash { heap_id, .. } => heap_id,
                BTreeV2Record::AttributeNameHash { flags, heap_id, .. } if flags & 2 == 0 => {
                    heap_id
                }
                BTreeV2Record::AttributeNameHash { .. } => return Err(shared_table()),
                _ => return Err(damaged("an index of names holds something else")),
            };
            let mut table = heap.clone();
            while let Some(inner) = inner_table(self, &table, &mut id) {
                table = inner;
            }
            let message = table.get_object_storage_cached(&id, self, offsets, lengths, &mut blocks);
            let message = message.map_err(failed)?;
            total += message.len() as u64;
            if total > self.len() {
                return Err(damaged("the objects of a heap overlap"));
            }
            messages.push(message);
        }
        Ok(messages)
    }

    pub(super) fn heap_reference_size(&self) -> usize {
        8 + usize::from(self.offset_size)
    }

    /// The sequence of variable length that `reference` points to, whose items have `size` bytes.
    pub(super) fn heap_object(&self, reference: &[u8], size: usize) -> Result<Vec<u8>, Fault> {
        let mut cursor = Cursor::new(reference);
        let length = (cursor.read_u32_le()? as usize).saturating_mul(size);
        let (address, index) = (cursor.read_offset(self.offset_size)?, cursor.read_u32_le()?);
        if length == 0 {
            return Ok(Vec::new());
        }
        let mut heaps = self.string_heaps.lock().unwrap_or_else(|poison| poison.into_inner());
        let heap = match heaps.remove(&address) {
            Some(heap) => heap,
            None => {
                let (offsets, lengths) = (self.offset_size, self.length_size);
                GlobalHeapCollection::parse_at_storage(self, address, offsets, lengths)?
            }
        };
        let string = heaps.entry(address).or_insert(heap).get_object(index as u16);
        let string = string.and_then(|string| string.data.get(..length));
        Ok(string.ok_or_else(|| io::Error::other("a string is not in its heap"))?.to_vec())
    }
}

/// The table of blocks that holds an object directly, as a heap of its own, with `id` changed to
/// count from there. The library loses its place in tables below the root, which heaps of over half
/// a megabyte have. `None` if the object is not below the root.
fn inner_table(file: &File, heap: &FractalHeap, id: &mut [u8]) -> Option<FractalHeap> {
    let width = usize::from(heap.max_heap_size).div_ceil(8);
    let ([0, rest @ ..], 0) = (id, heap.io_filters_len) else { return None };
    let field = rest.get_mut(..width)?;
    let offset = Cursor::new(field).read_uvar(width).ok()?;
    // From the second row on, each row of the table is as long as all before it.
    let (columns, first_size) = (u64::from(heap.table_width), heap.starting_block_size);
    let size = 1 << offset.checked_div(columns)?.checked_ilog2()?;
    if size <= heap.max_direct_block_size {
        return None;
    }
    let row = size.checked_div(first_size)?.checked_ilog2()? + 1;
    let slot = u64::from(row - 1) * columns + offset / size;
    let address_size = u64::from(file.offset_size);
    let at = heap.root_block_address.checked_add(5 + width as u64 + (slot + 1) * address_size)?;
    let address = file.read(at, address_size).ok()?;
    let table = FractalHeap {
        root_block_address: Cursor::new(address.as_ref()).read_offset(file.offset_size).ok()?,
        current_rows_in_root_indirect: row.checked_sub(columns.ilog2())? as u16,
        ..heap.clone()
    };
    field.copy_from_slice((offset % size).to_le_bytes().get(..width)?);
    Some(table)
}
