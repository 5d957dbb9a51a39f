//! A dense copy of a tensor, which may be rewritten.

use hoscf_traits::{Layout, Tensor, Wide, entry_count};

use crate::source::{Storage, View};
use crate::types::Error;

/// Its entries are in C order, with NaN where they are unknown.
pub struct Array<W> {
    pub shape: Vec<usize>,
    pub entries: Vec<W>,
}

pub fn unknown<W: Wide>() -> W {
    W::from_parts(f64::NAN, 0.0)
}

impl<W: Wide> Array<W> {
    /// An array of one value, unless it takes more than the `available` bytes.
    pub fn of_value(shape: &[usize], value: W, available: u64) -> Result<Self, Error> {
        let (count, mut entries) = (entry_count(shape)?, Vec::new());
        let needed = (count as u64).saturating_mul(size_of::<W>() as u64);
        if needed > available || entries.try_reserve_exact(count).is_err() {
            return Err(Error::Memory { needed, available: available.min(needed - 1) });
        }
        entries.resize(count, value);
        Ok(Self { shape: shape.to_vec(), entries })
    }

    pub fn copy_of(view: &View<'_, W>, available: u64) -> Result<Self, Error> {
        let unlisted = if view.omits_zeros() { W::zero() } else { unknown() };
        let mut copy = Self::of_value(&view.shape, unlisted, available)?;
        let stride = copy.stride(view.modes()[0]);
        view.for_each_run(&mut |index, run| {
            let first = index.iter().zip(&view.shape).fold(0, |offset, (i, n)| offset * n + i);
            let places = copy.entries[first..].iter_mut().step_by(stride);
            places.zip(run).for_each(|(place, entry)| *place = *entry);
        });
        Ok(copy)
    }

    /// The distance between neighbours in `mode`.
    pub fn stride(&self, mode: usize) -> usize {
        self.shape[mode + 1..].iter().product()
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&self.entries[..]) as u64
    }

    pub fn tensor(&self) -> Result<Tensor<'_, W>, Error> {
        Ok(Tensor::new(&self.entries[..], &self.shape, Layout::C)?)
    }

    pub fn view(&self) -> View<'_, W> {
        let read = |at: usize, out: &mut [W]| out.copy_from_slice(&self.entries[at..][..out.len()]);
        let storage = Storage::Dense { layout: Layout::C, read: Box::new(read) };
        View { shape: self.shape.clone(), storage }
    }
}
