//! Blosc, which cuts a chunk into blocks, shuffles each, and hands it to another compressor.

use super::lz::{self, Decoder};
use super::streams;
use crate::error::{Error, Result};

const HEADER: usize = 16;

const BYTES_SHUFFLED: u8 = 1;
const COPIED: u8 = 2;
const BITS_SHUFFLED: u8 = 4;
const UNSPLIT: u8 = 16;

pub(super) struct Frame<'a> {
    stored: &'a [u8],
    flags: u8,
    entry_size: usize,
    size: usize,
    block_size: usize,
}

impl<'a> Frame<'a> {
    pub fn of(stored: &'a [u8]) -> Option<Self> {
        let &[1 | 2, _, flags, entry_size @ 1..=255, ..] = stored else { return None };
        let (size, block_size) = (word(stored, 4)?, word(stored, 8).filter(|&size| size > 0)?);
        Some(Self { stored, flags, entry_size: entry_size.into(), size, block_size })
    }

    /// The length of the output, unless the frame is damaged or the output does not fit.
    pub fn decode(&self, out: &mut [u8]) -> Result<Option<usize>> {
        let decoder: Decoder = match self.flags >> 5 {
            _ if self.flags & COPIED != 0 => return Ok(self.copy(out)),
            0 => lz::blosclz,
            1 => streams::lz4,
            3 => streams::zlib,
            4 => streams::zstd,
            2 => {
                let cause = "Blosc's Snappy compressor is not read; save the array with another";
                return Err(Error::Unsupported(cause.into()));
            }
            _ => return Ok(None),
        };
        Ok(self.blocks(decoder, out))
    }

    fn copy(&self, out: &mut [u8]) -> Option<usize> {
        out.get_mut(..self.size)?.copy_from_slice(self.stored.get(HEADER..)?.get(..self.size)?);
        Some(self.size)
    }

    fn blocks(&self, decoder: Decoder, out: &mut [u8]) -> Option<usize> {
        let (out, mut shuffled) = (out.get_mut(..self.size)?, Vec::new());
        shuffled.try_reserve_exact(self.block_size.min(self.size)).ok()?;
        for (number, block) in out.chunks_mut(self.block_size).enumerate() {
            let mut at = word(self.stored, HEADER + 4 * number)?;
            shuffled.resize(block.len(), 0);
            // A whole block of small entries has a stream for each of an entry's bytes.
            let entries = block.len() / self.entry_size;
            let is_split = self.flags & UNSPLIT == 0
                && block.len() == self.block_size
                && self.entry_size <= 16
                && entries >= 128;
            for part in shuffled.chunks_mut(if is_split { entries } else { block.len() }) {
                let length = word(self.stored, at)?;
                lz::fill(self.stored.get(at + 4..)?.get(..length)?, part, decoder)?;
                at += 4 + length;
            }
            self.unshuffle(&shuffled, block);
        }
        Some(self.size)
    }

    /// Shuffling gathers the first byte or bit of every entry, then the second, and so on.
    fn unshuffle(&self, shuffled: &[u8], block: &mut [u8]) {
        block.copy_from_slice(shuffled);
        let count = block.len() / self.entry_size;
        let has_bytes = self.flags & BYTES_SHUFFLED != 0 && self.entry_size > 1;
        if !has_bytes && (self.flags & BITS_SHUFFLED == 0 || !count.is_multiple_of(8)) {
            return;
        }
        for (index, entry) in block.chunks_exact_mut(self.entry_size).enumerate() {
            for (place, byte) in entry.iter_mut().enumerate() {
                let plane = &shuffled[place * count..];
                let bit = |bit: usize| (plane[(bit * count + index) / 8] >> (index % 8) & 1) << bit;
                *byte = if has_bytes { plane[index] } else { (0..8).map(bit).sum() };
            }
        }
    }
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}
