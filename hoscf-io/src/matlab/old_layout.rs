//! Works round a fault in the HDF5 library that shows on files from MATLAB's first 7.3 releases.
//!
//! They describe where a dataset lies in a message of version 2, which the library misreads.
//! Version 1 has the same fields and is read correctly, so the library is shown that number.

use std::io::Read;

use crate::source::Source;

const LAYOUT_MESSAGE: u16 = 8;
const MOST_MESSAGES: usize = 16;

/// The offset of the version byte to change, if the object header at `header` has one.
pub(super) fn version_byte(source: &Source, header: u64) -> Option<u64> {
    let read = |offset: u64| {
        let mut bytes = [0; 9];
        source.at(offset).read_exact(&mut bytes).ok().map(|()| bytes)
    };
    // The oldest kind of header: 16 bytes, then messages that each start with 8 of type and size.
    let [1, 0, low, high, ..] = read(header)? else { return None };
    let mut message = header + 16;
    for _ in 0..MOST_MESSAGES.min(u16::from_le_bytes([low, high]).into()) {
        let [kind_low, kind_high, size_low, size_high, .., version] = read(message)?;
        if u16::from_le_bytes([kind_low, kind_high]) == LAYOUT_MESSAGE {
            return (version == 2).then_some(message + 8);
        }
        message += 8 + u64::from(u16::from_le_bytes([size_low, size_high]));
    }
    None
}
