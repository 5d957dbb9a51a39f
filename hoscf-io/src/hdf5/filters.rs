//! Undoes the filters that a chunk was stored through.

use std::borrow::Cow;

use hdf5_reader::FilterRegistry;
use hdf5_reader::filters::{FILTER_DEFLATE, FILTER_SCALEOFFSET, FILTER_SHUFFLE};
use hdf5_reader::messages::filter_pipeline::FilterDescription;

use super::codecs;
use super::file::{damaged, failed};
use crate::error::{Error, Result, printable};

pub(super) struct Filters<'a> {
    pipeline: &'a [FilterDescription],
    standard: FilterRegistry,
    entry_size: usize,
    chunk_size: usize,
}

impl<'a> Filters<'a> {
    pub fn new(pipeline: &'a [FilterDescription], entry_size: usize, chunk_size: usize) -> Self {
        Self { pipeline, standard: FilterRegistry::new(), entry_size, chunk_size }
    }

    /// A whole chunk. Bit n of `skipped` says that filter n was not applied to it.
    pub fn undo<'b>(&self, stored: &'b [u8], skipped: u32) -> Result<Cow<'b, [u8]>> {
        // Between two filters a chunk may be a little larger than at the end.
        let most = self.chunk_size + self.chunk_size / 8 + 1024;
        let mut chunk = Cow::Borrowed(stored);
        for (position, filter) in self.pipeline.iter().enumerate().rev() {
            if skipped.unbounded_shr(position as u32) & 1 == 1 {
                continue;
            }
            let width = match (filter.id, filter.client_data.first()) {
                (FILTER_SHUFFLE, Some(&width)) => width as usize,
                _ => self.entry_size,
            };
            chunk = Cow::Owned(match filter.id {
                FILTER_DEFLATE..=FILTER_SCALEOFFSET => {
                    let undone = self.standard.apply_with_limit(filter, &chunk, width, Some(most));
                    undone.map_err(failed)?
                }
                id => codecs::undo(id, &chunk, most).ok_or_else(|| unknown(filter))??,
            });
        }
        if chunk.len() != self.chunk_size {
            let (found, expected) = (chunk.len(), self.chunk_size);
            return Err(damaged(&format!("a chunk has {found} bytes, not {expected}")));
        }
        Ok(chunk)
    }
}

fn unknown(filter: &FilterDescription) -> Error {
    let name = filter.name.as_deref().map(|name| format!(" ({})", printable(name)));
    let cause = format!("HDF5 filter {}{} is not read", filter.id, name.unwrap_or_default());
    Error::Unsupported(format!("{cause}; save the array with gzip, zstd or no compression"))
}
