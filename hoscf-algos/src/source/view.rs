//! A tensor's entries as the user gave them, to be read one run at a time.
//!
//! A source serves products, in its own scale and basis. This serves the work that is about the
//! entries themselves, such as hiding some or comparing each with a model.

use hoscf_traits::{Layout, Wide};

/// A dense tensor is read in blocks of whole fibres, with about this many entries.
const BLOCK: usize = 1 << 13;

pub struct View<'a, W> {
    pub shape: Vec<usize>,
    pub storage: Storage<'a, W>,
}

pub enum Storage<'a, W> {
    /// `read` gives the entries from an offset on.
    Dense { layout: Layout, read: Box<ReadRange<'a, W>> },
    /// `read` gives one of `count` entries, and sets its index. The entries that are not listed are
    /// unknown if they are `absent`, and otherwise zero.
    Listed { count: usize, absent: bool, read: Box<ReadListed<'a, W>> },
}

type ReadRange<'a, W> = dyn Fn(usize, &mut [W]) + 'a;
type ReadListed<'a, W> = dyn Fn(usize, &mut [usize]) -> W + 'a;

impl<W: Wide> View<'_, W> {
    /// The modes, fastest first. Runs lie along the first.
    pub fn modes(&self) -> Vec<usize> {
        match self.storage {
            Storage::Dense { layout: Layout::Fortran, .. } => (0..self.shape.len()).collect(),
            _ => (0..self.shape.len()).rev().collect(),
        }
    }

    /// Whether the entries that no run holds are zeros.
    pub fn omits_zeros(&self) -> bool {
        matches!(self.storage, Storage::Listed { absent: false, .. })
    }

    /// Whether they are unknown.
    pub fn omits_unknowns(&self) -> bool {
        matches!(self.storage, Storage::Listed { absent: true, .. })
    }

    /// Shows `visit` each run, with the index of its first entry. A run is a fibre of a dense
    /// tensor, or one listed entry. It is a copy, which may be overwritten.
    pub fn for_each_run(&self, visit: &mut dyn FnMut(&[usize], &mut [W])) {
        let (modes, mut index) = (self.modes(), vec![0; self.shape.len()]);
        match &self.storage {
            Storage::Listed { count, read, .. } => (0..*count).for_each(|entry| {
                let value = read(entry, &mut index);
                visit(&index, &mut [value]);
            }),
            Storage::Dense { read, .. } => {
                let (length, total) = (self.shape[modes[0]], self.shape.iter().product::<usize>());
                let step = (BLOCK / length).max(1) * length;
                let mut block = vec![W::zero(); step.min(total)];
                for offset in (0..total).step_by(step) {
                    let block = &mut block[..step.min(total - offset)];
                    read(offset, block);
                    for fibre in block.chunks_exact_mut(length) {
                        visit(&index, fibre);
                        advance(&mut index, &self.shape, &modes[1..]);
                    }
                }
            }
        }
    }
}

/// Steps to the next index in these `modes`, the first of which runs fastest.
pub fn advance(index: &mut [usize], shape: &[usize], modes: &[usize]) {
    for &mode in modes {
        index[mode] += 1;
        if index[mode] < shape[mode] {
            return;
        }
        index[mode] = 0;
    }
}
