//! Keeps the HDF5 library from panicking into the caller, or from reading without end.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use hdf5_reader::{Hdf5File, OpenOptions, RangeRequestStorage};

use crate::error::{Error, Result, printable};
use crate::source::Source;

/// One step may read the file this many times over. Only structures that point at each other, or
/// at one place again and again, need more.
const MOST_PASSES: u64 = 64;

/// Each read counts as at least this many bytes, and each file as at least `SHORTEST_FILE`.
const SHORTEST_READ: u64 = 64;
const SHORTEST_FILE: u64 = 256 << 10;

pub(super) struct Guard {
    source: Source,
    bytes_left: Arc<AtomicU64>,
}

impl Guard {
    pub fn new(source: &Source) -> Self {
        Self { source: source.clone(), bytes_left: Arc::default() }
    }

    /// Links to other files are not followed, since no resolver is given.
    /// The bytes at `shown_as_one` read as 1; see [`old_layout`](super::old_layout).
    pub fn open(&self, shown_as_one: BTreeSet<u64>) -> Result<Hdf5File> {
        let (source, bytes_left) = (self.source.clone(), Arc::clone(&self.bytes_left));
        let storage = RangeRequestStorage::new(source.length(), move |offset, length| {
            let spend = |left: u64| left.checked_sub(SHORTEST_READ.max(length as u64));
            let spent = bytes_left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, spend);
            spent.map_err(|_| io::Error::other("its structures loop"))?;
            let mut bytes = Vec::new();
            bytes.try_reserve_exact(length).map_err(io::Error::other)?;
            bytes.resize(length, 0);
            source.at(offset).read_exact(&mut bytes)?;
            for position in shown_as_one.range(offset..offset + length as u64) {
                bytes[(position - offset) as usize] = 1;
            }
            Ok(bytes)
        });
        // Every chunk is read once, so a cache would only be a second copy.
        let options = OpenOptions::default().with_chunk_cache_bytes(0);
        self.run(|| Hdf5File::from_storage_with_options(Arc::new(storage), options).map_err(failed))
    }

    pub fn run<T>(&self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let allowed = self.source.length().max(SHORTEST_FILE).saturating_mul(MOST_PASSES);
        self.bytes_left.store(allowed, Ordering::Relaxed);
        // After an error the file is dropped, so no half-changed state is seen.
        catch_unwind(AssertUnwindSafe(step)).unwrap_or_else(|_| Err(damaged("its reader failed")))
    }
}

pub(super) fn failed(error: hdf5_reader::error::Error) -> Error {
    damaged(&printable(&error.to_string()))
}

pub(super) fn damaged(cause: &str) -> Error {
    Error::malformed("the MATLAB 7.3 file is damaged or cut short", cause)
}
