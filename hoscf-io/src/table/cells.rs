//! Collects entries whose number is not known beforehand.

use hoscf_traits::Complex64;

use crate::error::Result;
use crate::memory::Allowance;
use crate::sparse::{CellIndex, Share, check_shape, entry_size, for_entries, reserve};
use crate::{Dtype, ReadOptions, SparseArray, SparseValues};

pub(crate) struct Cells {
    pub indices: Vec<Vec<u32>>,
    real: Vec<f64>,
    /// Ends at the last entry that has an imaginary part.
    imaginary: Vec<f64>,
    /// The entry of each cell, kept only by `add`.
    entries: CellIndex,
    share: Option<Share>,
    allowance: Allowance,
}

impl Cells {
    pub fn new(order: usize, options: &ReadOptions) -> Self {
        Self {
            indices: vec![Vec::new(); order],
            real: Vec::new(),
            imaginary: Vec::new(),
            entries: CellIndex::default(),
            share: options.share,
            allowance: for_entries(options.allowance()),
        }
    }

    /// Appends an entry without looking for its cell.
    #[inline]
    pub fn push(&mut self, cell: &[u32], value: Complex64) -> Result<()> {
        if !self.is_own(cell) {
            return Ok(());
        }
        if self.real.len() == self.real.capacity() {
            self.grow(1)?;
        }
        self.indices.iter_mut().zip(cell).for_each(|(list, &index)| list.push(index));
        self.real.push(value.re);
        self.add_imaginary(self.real.len() - 1, value.im)
    }

    /// As `push`, for real entries whose indices follow one another in `cells`.
    pub fn extend(&mut self, cells: &[u32], values: &[f64]) -> Result<()> {
        let cells = cells.chunks_exact(self.indices.len());
        if self.share.is_some() {
            return cells.zip(values).try_for_each(|(cell, value)| self.push(cell, value.into()));
        }
        if self.real.len() + values.len() > self.real.capacity() {
            self.grow(values.len())?;
        }
        for (mode, list) in self.indices.iter_mut().enumerate() {
            list.extend(cells.clone().map(|cell| cell[mode]));
        }
        self.real.extend_from_slice(values);
        Ok(())
    }

    /// Gives a cell its entry, unless it has one. Then that one's value is returned.
    pub fn insert(&mut self, cell: &[u32], value: Complex64) -> Result<Option<Complex64>> {
        let Some(entry) = self.entries.find(&self.indices, cell.iter().copied()) else {
            return self.add(cell, value).map(|_| None);
        };
        Ok(Some(Complex64::new(
            self.real[entry],
            self.imaginary.get(entry).copied().unwrap_or(0.0),
        )))
    }

    /// Adds to a cell's entry, and tells whether it had one already.
    pub fn add(&mut self, cell: &[u32], value: Complex64) -> Result<bool> {
        if !self.is_own(cell) {
            return Ok(false);
        }
        if let Some(entry) = self.entries.find(&self.indices, cell.iter().copied()) {
            self.real[entry] += value.re;
            return self.add_imaginary(entry, value.im).map(|()| true);
        }
        self.push(cell, value)?;
        self.entries.insert(&self.indices, self.real.len() - 1, self.allowance)?;
        Ok(false)
    }

    /// The indices must by now count from 0.
    pub fn finish(mut self, shape: Vec<usize>, complex: bool) -> Result<SparseArray> {
        check_shape(&shape)?;
        drop(self.entries);
        self.indices.iter_mut().for_each(Vec::shrink_to_fit);
        self.real.shrink_to_fit();
        let values = if complex || !self.imaginary.is_empty() {
            let mut values = Vec::new();
            self.allowance.admit(self.real.len() as u128 * Dtype::C64.size() as u128)?;
            reserve(&mut values, self.real.len(), self.allowance)?;
            let imaginary = self.imaginary.into_iter().chain(std::iter::repeat(0.0));
            values.extend(self.real.iter().zip(imaginary).map(|(&re, im)| Complex64::new(re, im)));
            SparseValues::C64(values)
        } else {
            SparseValues::F64(self.real)
        };
        Ok(SparseArray { shape, indices: self.indices, values, incomplete: false })
    }

    #[inline]
    fn is_own(&self, cell: &[u32]) -> bool {
        self.share.is_none_or(|share| share.owns(cell.iter().copied()))
    }

    #[inline]
    fn add_imaginary(&mut self, entry: usize, part: f64) -> Result<()> {
        if part != 0.0 {
            let more = self.real.capacity() - self.imaginary.len();
            reserve(&mut self.imaginary, more, self.allowance)?;
            self.imaginary.resize(self.real.len(), 0.0);
            self.imaginary[entry] += part;
        }
        Ok(())
    }

    /// By a quarter and not twofold, since limits on memory count room that is never used.
    fn grow(&mut self, least: usize) -> Result<()> {
        let (held, size) = (self.real.len(), entry_size(self.indices.len(), Dtype::F64) as u128);
        let more = (held / 4).max(least).max(16);
        self.allowance.admit_growth(held as u128 * size, more as u128 * size)?;
        self.indices.iter_mut().try_for_each(|list| reserve(list, more, self.allowance))?;
        reserve(&mut self.real, more, self.allowance)
    }
}

impl Allowance {
    /// The caller's limit is on the whole, but the system has already counted what is held.
    pub(crate) fn admit_growth(self, held: u128, more: u128) -> Result<()> {
        if self.limit.is_some_and(|limit| held + more > limit.into()) {
            return Err(self.refusal(held + more, self.limit));
        }
        let room = || self.room().map(|room| room.saturating_add(held as u64));
        self.admit(more).map(drop).map_err(|_| self.refusal(held + more, room()))
    }
}
