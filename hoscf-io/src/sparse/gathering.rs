//! Collects the entries of a binary file, or one rank's share of them.

use hoscf_traits::{Complex64, Scalar};

use super::{Share, SparseArray, entry_size, for_entries, outside, reserve, with_values};
use crate::error::{Error, Result};
use crate::memory::Allowance;
use crate::{Dtype, ReadOptions};

pub(crate) struct Gathering {
    pub array: SparseArray,
    share: Option<Share>,
    allowance: Allowance,
}

impl Gathering {
    /// For a file of at most `count` entries.
    pub fn new(shape: &[usize], dtype: Dtype, count: usize, options: &ReadOptions) -> Result<Self> {
        let (share, allowance) = (options.share, for_entries(options.allowance()));
        let expected = share.map_or(count, |share| count / share.ranks);
        Ok(Self {
            array: SparseArray::with_capacity(shape, dtype, expected, allowance)?,
            share,
            allowance,
        })
    }

    /// Adds the entry at `index`, whose parts count from `base`. `damaged` says where it stands.
    pub fn push(
        &mut self,
        index: &[usize],
        base: usize,
        value: Complex64,
        damaged: impl Fn(String) -> Error,
    ) -> Result<()> {
        let Self { array, share, allowance } = self;
        for (mode, (&i, &length)) in index.iter().zip(&array.shape).enumerate() {
            if i < base || i - base >= length {
                return Err(damaged(outside(i, mode, base, length)));
            }
        }
        let cell = || index.iter().map(|i| (i - base) as u32);
        if share.is_some_and(|share| !share.owns(cell())) {
            return Ok(());
        }
        let held = array.count();
        if held == array.indices[0].capacity() {
            let (more, size) = (held / 8 + 16, entry_size(index.len(), array.dtype()) as u128);
            allowance.admit_growth(held as u128 * size, more as u128 * size)?;
            array.indices.iter_mut().try_for_each(|list| reserve(list, more, *allowance))?;
            with_values!(&mut array.values, |list| reserve(list, more, *allowance))?;
        }
        array.indices.iter_mut().zip(cell()).for_each(|(list, i)| list.push(i));
        with_values!(&mut array.values, |list| list.push(value.cast()));
        Ok(())
    }
}
