//! A variable's bytes as one stream, though those of other variables lie between its records.

use std::io::{self, BufReader, Read};

use crate::source::{Cursor, Source};

const BUFFER: u64 = 64 << 10;
/// Reading across a shorter gap takes less time than a system call for each record.
const SHORT_GAP: u64 = 2 << 10;

pub(super) struct Records {
    input: BufReader<Cursor>,
    size: u64,
    gap: u64,
    /// What is left of the present record.
    left: u64,
}

impl Records {
    /// Records of `size` bytes start at `begin`, and then every `stride` bytes.
    pub fn new(source: &Source, begin: u64, size: u64, stride: u64) -> Self {
        let gap = stride - size;
        let capacity = if gap < SHORT_GAP { BUFFER } else { size.min(BUFFER) };
        Self {
            input: BufReader::with_capacity(capacity as usize, source.at(begin)),
            size,
            gap,
            left: size,
        }
    }
}

impl Read for Records {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.left == 0 {
            self.input.seek_relative(self.gap.try_into().map_err(io::Error::other)?)?;
            self.left = self.size;
        }
        let count = self.input.by_ref().take(self.left).read(out)?;
        self.left -= count as u64;
        Ok(count)
    }
}
