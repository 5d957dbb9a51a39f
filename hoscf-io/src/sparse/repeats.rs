//! Finds entries that share their coordinates, and deals cells out among ranks.

use hashbrown::HashTable;

use super::{SparseArray, for_entries, reserve, with_values};
use crate::error::Result;
use crate::memory::Allowance;

/// A well-mixed hash of a cell's coordinates, the same in every process.
pub(crate) fn fingerprint(cell: impl IntoIterator<Item = u32>) -> u64 {
    cell.into_iter().fold(0x243f_6a88_85a3_08d3, |hash: u64, index| {
        let mixed = (hash ^ u64::from(index)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
        mixed ^ mixed >> 29
    })
}

/// The cells that one of several ranks keeps. Repeats of a cell meet on the same rank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub rank: usize,
    pub ranks: usize,
}

impl Share {
    pub fn owns(self, cell: impl IntoIterator<Item = u32>) -> bool {
        // The middle bits, since hash tables use both ends.
        (fingerprint(cell) >> 24 & 0xffff_ffff) % self.ranks as u64 == self.rank as u64
    }
}

/// Finds the entry that has a cell, among lists of indices that are held elsewhere.
#[derive(Default)]
pub(crate) struct CellIndex(HashTable<usize>);

impl CellIndex {
    pub fn find(
        &self,
        indices: &[Vec<u32>],
        cell: impl Iterator<Item = u32> + Clone,
    ) -> Option<usize> {
        let is_cell = |&entry: &usize| cell_of(indices, entry).eq(cell.clone());
        self.0.find(fingerprint(cell.clone()), is_cell).copied()
    }

    /// The entry's cell must be new.
    pub fn insert(
        &mut self,
        indices: &[Vec<u32>],
        entry: usize,
        allowance: Allowance,
    ) -> Result<()> {
        let hash_of = |&entry: &usize| fingerprint(cell_of(indices, entry));
        if self.0.len() == self.0.capacity() {
            let needed = 3 * self.0.len() as u128 * size_of::<usize>() as u128;
            allowance.admit(needed)?;
            self.0.try_reserve(1, hash_of).map_err(|_| allowance.refusal(needed, None))?;
        }
        self.0.insert_unique(hash_of(&entry), entry, hash_of);
        Ok(())
    }
}

fn cell_of(indices: &[Vec<u32>], entry: usize) -> impl DoubleEndedIterator<Item = u32> + Clone {
    indices.iter().map(move |list| list[entry])
}

/// Tells which entries repeat an earlier one, as they are shown to it in turn.
struct Repeats {
    /// The fingerprints that several entries have, sorted.
    shared: Vec<u64>,
    seen: CellIndex,
    allowance: Allowance,
}

impl Repeats {
    /// Sorting fingerprints is several times faster than sorting or hashing the entries.
    fn of(array: &SparseArray, allowance: Allowance) -> Result<Self> {
        let (count, cell) = (array.count(), |entry| cell_of(&array.indices, entry));
        let (mut shared, allowance) = (Vec::new(), for_entries(allowance));
        let is_sorted = (1..count).all(|entry| cell(entry - 1).lt(cell(entry)))
            || (1..count).all(|entry| cell(entry - 1).rev().lt(cell(entry).rev()));
        if !is_sorted {
            allowance.admit(count as u128 * size_of::<u64>() as u128)?;
            reserve(&mut shared, count, allowance)?;
            shared.extend((0..count).map(|entry| fingerprint(cell(entry))));
            shared.sort_unstable();
            let mut previous = None;
            shared.retain(|&hash| previous.replace(hash) == Some(hash));
            shared.dedup();
            shared.shrink_to_fit();
        }
        Ok(Self { shared, seen: CellIndex::default(), allowance })
    }

    fn earlier(&mut self, indices: &[Vec<u32>], entry: usize) -> Result<Option<usize>> {
        let cell = cell_of(indices, entry);
        if self.shared.binary_search(&fingerprint(cell.clone())).is_err() {
            return Ok(None);
        }
        match self.seen.find(indices, cell) {
            None => self.seen.insert(indices, entry, self.allowance).map(|()| None),
            first => Ok(first),
        }
    }
}

impl SparseArray {
    /// The first entry whose coordinates an earlier one has.
    pub(crate) fn first_repeat(&self, allowance: Allowance) -> Result<Option<usize>> {
        let mut repeats = Repeats::of(self, allowance)?;
        for entry in 0..if repeats.shared.is_empty() { 0 } else { self.count() } {
            if repeats.earlier(&self.indices, entry)?.is_some() {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// Adds each repeated entry to the first with its coordinates.
    pub(crate) fn sum_repeats(&mut self, allowance: Allowance) -> Result<()> {
        let mut repeats = Repeats::of(self, allowance)?;
        if repeats.shared.is_empty() {
            return Ok(());
        }
        self.retain(|array, entry| {
            let Some(first) = repeats.earlier(&array.indices, entry)? else { return Ok(true) };
            with_values!(&mut array.values, |list| {
                let value = list[entry];
                list[first] += value;
            });
            Ok(false)
        })
    }

    /// `keep` is shown each entry at the place that it will have if it is kept.
    fn retain(&mut self, mut keep: impl FnMut(&mut Self, usize) -> Result<bool>) -> Result<()> {
        fn shorten<T>(list: &mut Vec<T>, length: usize) {
            list.truncate(length);
            list.shrink_to_fit();
        }
        let mut kept = 0;
        for entry in 0..self.count() {
            self.indices.iter_mut().for_each(|list| list[kept] = list[entry]);
            with_values!(&mut self.values, |list| list[kept] = list[entry]);
            kept += usize::from(keep(self, kept)?);
        }
        self.indices.iter_mut().for_each(|list| shorten(list, kept));
        with_values!(&mut self.values, |list| shorten(list, kept));
        Ok(())
    }
}
