//! The memory that entries are read into.

use std::io::Read;

use hoscf_traits::{Complex64, Scalar};
use memmap2::MmapMut;

use crate::Dtype;
use crate::element::{Element, Part};
use crate::error::{Error, Result};
use crate::memory::Allowance;
use crate::source::read_up_to;

pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// Converting reads pass through a buffer of this many entries, small enough to stay in cache.
const STAGED_ENTRIES: usize = 16 << 10;

/// Entries that start as zeros. They lie in fresh pages, so nothing is spent on clearing them, and
/// a file that claims more than it holds costs only what it holds.
pub(crate) struct Values {
    pages: MmapMut,
    start: usize,
    count: usize,
    dtype: Dtype,
}

impl Values {
    pub fn zeroed(count: usize, dtype: Dtype, allowance: Allowance) -> Result<Self> {
        let needed = count as u128 * dtype.size() as u128;
        let size = allowance.admit(needed)?;
        let slack = if size >= HUGE_PAGE { HUGE_PAGE } else { 1 };
        let pages = MmapMut::map_anon(size + slack).map_err(|_| allowance.refusal(needed, None))?;
        // Huge pages spare most page faults. Without them the read is only slower.
        #[cfg(target_os = "linux")]
        if size >= HUGE_PAGE {
            let _ = pages.advise(memmap2::Advice::HugePage);
        }
        let start = pages.as_ptr().addr().wrapping_neg() % slack;
        Ok(Self { pages, start, count, dtype })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn dtype(&self) -> Dtype {
        self.dtype
    }

    pub fn bytes(&self) -> &[u8] {
        &self.pages[self.start..][..self.count * self.dtype.size()]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.pages[self.start..][..self.count * self.dtype.size()]
    }

    pub fn get(&self, index: usize) -> Complex64 {
        fn entry<T: Scalar>(bytes: &[u8], index: usize) -> Complex64 {
            bytemuck::cast_slice::<u8, T>(bytes)[index].cast()
        }
        match self.dtype {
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
        match self.dtype {
            Dtype::F32 => store::<f32>(self.bytes_mut(), index, value),
            Dtype::F64 => store::<f64>(self.bytes_mut(), index, value),
            Dtype::C32 => store::<hoscf_traits::Complex32>(self.bytes_mut(), index, value),
            Dtype::C64 => store::<Complex64>(self.bytes_mut(), index, value),
        }
    }

    /// The entry as a count or an index, if it is one.
    pub fn whole(&self, index: usize) -> Option<usize> {
        let value = self.get(index);
        whole_number(value.re).filter(|_| value.im == 0.0)
    }

    pub fn fill(&mut self, from: &mut dyn Read, element: Element, part: Part) -> Result<()> {
        let dtype = self.dtype;
        fill(from, element, dtype, part, self.bytes_mut())
    }
}

pub(crate) fn whole_number(value: f64) -> Option<usize> {
    let whole = value as usize;
    (whole as f64 == value && whole < usize::MAX).then_some(whole)
}

/// Reads as many elements as `out` holds entries of `dtype`.
pub(crate) fn fill(
    from: &mut dyn Read,
    element: Element,
    dtype: Dtype,
    part: Part,
    out: &mut [u8],
) -> Result<()> {
    let count = out.len() / dtype.size();
    let cut = |found: usize| Error::truncated("values", count as u64, found as u64);
    if element.is_native(dtype) {
        let got = read_up_to(from, out)?;
        return if got == out.len() { Ok(()) } else { Err(cut(got / dtype.size())) };
    }
    let mut stage = vec![0; count.min(STAGED_ENTRIES) * element.size()];
    for (index, piece) in out.chunks_mut(STAGED_ENTRIES * dtype.size()).enumerate() {
        let stored = &mut stage[..piece.len() / dtype.size() * element.size()];
        let got = read_up_to(from, stored)?;
        if got < stored.len() {
            return Err(cut(index * STAGED_ENTRIES + got / element.size()));
        }
        element.convert(stored, dtype, part, piece)?;
    }
    Ok(())
}
