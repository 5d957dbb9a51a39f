//! Each plug-in by its registered number.

use super::{blosc, lz, streams};
use crate::error::Result;
use crate::hdf5::damaged;

/// A chunk of at most `most` bytes; `None` if the plug-in is not one that is read.
pub(crate) fn undo(id: u16, stored: &[u8], most: usize) -> Option<Result<Vec<u8>>> {
    let mut chunk = Vec::new();
    // The chunk's size has been admitted.
    let has_room = chunk.try_reserve_exact(most).ok().map(|()| chunk.resize(most, 0));
    let out = &mut chunk[..];
    let (name, length) = match id {
        307 => ("bzip2", streams::bzip2(stored, out)),
        32000 => ("LZF", lz::lzf(stored, out)),
        32001 => match blosc::Frame::of(stored).map(|frame| frame.decode(out)) {
            Some(Err(refusal)) => return Some(Err(refusal)),
            outcome => ("Blosc", outcome.and_then(|length| length.ok().flatten())),
        },
        32004 => ("LZ4", lz::lz4_blocks(stored, out)),
        32015 => ("Zstandard", streams::zstd(stored, out)),
        _ => return None,
    };
    Some(match has_room.and(length) {
        Some(length) => {
            chunk.truncate(length);
            Ok(chunk)
        }
        None => Err(damaged(&format!("a chunk is not {name}"))),
    })
}
