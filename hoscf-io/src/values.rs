//! The memory that entries are read into.

use std::io::Read;

use hoscf_traits::{Complex64, Scalar};
use memmap2::MmapMut;

use crate::Dtype;
use crate::element::{Element, Held, Part};
use crate::error::{Error, Result};
use crate::memory::Allowance;
use crate::source::read_up_to;

pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// Converting reads pass through a buffer of this many entries, small enough to stay in cache.
const STAGED_ENTRIES: usize = 16 << 10;

/// Entries that start as zeros. They lie in fresh pages, so nothing is spent on clearing them, and
/// a file that claims more than it holds costs only what it holds.
///
/// Narrow entries can be filled and handed over, but not read or changed one by one.
pub(crate) struct Values {
    pages: MmapMut,
    start: usize,
    count: usize,
    held: Held,
}

impl Values {
    pub fn zeroed(count: usize, held: impl Into<Held>, allowance: Allowance) -> Result<Self> {
        let held = held.into();
        let needed = count as u128 * held.size() as u128;
        let size = allowance.admit(needed)?;
        let slack = if size >= HUGE_PAGE { HUGE_PAGE } else { 1 };
        let pages = MmapMut::map_anon(size + slack).map_err(|_| allowance.refusal(needed, None))?;
        // Huge pages spare most page faults. Without them the read is only slower.
        #[cfg(target_os = "linux")]
        if size >= HUGE_PAGE {
            let _ = pages.advise(memmap2::Advice::HugePage);
        }
        let start = pages.as_ptr().addr().wrapping_neg() % slack;
        Ok(Self { pages, start, count, held })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn held(&self) -> Held {
        self.held
    }

    pub fn dtype(&self) -> Dtype {
        match self.held {
            Held::Computed(dtype) => dtype,
            Held::Narrow(_) | Held::Bytes(_) => Dtype::F64,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.pages[self.start..][..self.count * self.held.size()]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.pages[self.start..][..self.count * self.held.size()]
    }

    pub fn get(&self, index: usize) -> Complex64 {
        fn entry<T: Scalar>(bytes: &[u8], index: usize) -> Complex64 {
            bytemuck::cast_slice::<u8, T>(bytes)[index].cast()
        }
        match self.dtype() {
            Dtype::F32 => entry::<f32>(self.bytes(), index),
            Dtype::F64 => entry::<f64>(self.bytes(), index),
            Dtype::C32 => entry::<hoscf_traits::Complex32>(self.bytes(), index),
            Dtype::C64 => entry::<Complex64>(self.bytes(), index),
        }
    }

    pub fn set(&mut self, index: usize, value: Complex64) {
        fn store<T: Scalar>(bytes: &mut [u8], index: usize, value: Complex64) {
            bytemuck::cast_slice_mut::<u8, T>(bytes)[index] = value.cast();
        }
        match self.dtype() {
            Dtype::F32 => store::<f32>(self.bytes_mut(), index, value),
            Dtype::F64 => store::<f64>(self.bytes_mut(), index, value),
            Dtype::C32 => store::<hoscf_traits::Complex32>(self.bytes_mut(), index, value),
            Dtype::C64 => store::<Complex64>(self.bytes_mut(), index, value),
        }
    }

    pub fn change(&mut self, change: impl FnMut(Complex64) -> Complex64) {
        fn each<T: Scalar>(bytes: &mut [u8], mut change: impl FnMut(Complex64) -> Complex64) {
            let entries = bytemuck::cast_slice_mut::<u8, T>(bytes).iter_mut();
            entries.for_each(|entry| *entry = change(entry.cast()).cast());
        }
        match self.dtype() {
            Dtype::F32 => each::<f32>(self.bytes_mut(), change),
            Dtype::F64 => each::<f64>(self.bytes_mut(), change),
            Dtype::C32 => each::<hoscf_traits::Complex32>(self.bytes_mut(), change),
            Dtype::C64 => each::<Complex64>(self.bytes_mut(), change),
        }
    }

    /// The entry as a count or an index, if it is one, and too small to have been rounded.
    pub fn whole(&self, index: usize) -> Option<usize> {
        let value = self.get(index);
        whole_number(value.re).filter(|_| value.im == 0.0 && value.re < (1u64 << 53) as f64)
    }

    pub fn fill(&mut self, from: &mut dyn Read, element: Element, part: Part) -> Result<()> {
        fill(from, element, self.held, part, self.bytes_mut())
    }
}

pub(crate) fn whole_number(value: f64) -> Option<usize> {
    let whole = value as usize;
    (whole as f64 == value && whole < usize::MAX).then_some(whole)
}

/// Reads as many elements as `out` holds entries.
pub(crate) fn fill(
    from: &mut dyn Read,
    element: Element,
    held: Held,
    part: Part,
    out: &mut [u8],
) -> Result<()> {
    let count = out.len() / held.size();
    let cut = |found: usize| Error::truncated("values", count as u64, found as u64);
    if element.is_native(held) {
        let got = read_up_to(from, out)?;
        return if got == out.len() { Ok(()) } else { Err(cut(got / held.size())) };
    }
    let mut stage = vec![0; count.min(STAGED_ENTRIES) * element.size()];
    for (index, piece) in out.chunks_mut(STAGED_ENTRIES * held.size()).enumerate() {
        let stored = &mut stage[..piece.len() / held.size() * element.size()];
        let got = read_up_to(from, stored)?;
        if got < stored.len() {
            return Err(cut(index * STAGED_ENTRIES + got / element.size()));
        }
        element.convert(stored, held, part, piece)?;
    }
    Ok(())
}
