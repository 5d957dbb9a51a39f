//! Compressors that other crates undo. Each gives the length of its output, unless the input is
//! damaged or the output does not fit.

use std::io::Read;

use ruzstd::decoding::FrameDecoder;

use crate::source::read_up_to;

pub(super) fn zstd(stored: &[u8], out: &mut [u8]) -> Option<usize> {
    let mut decoder = FrameDecoder::new();
    // A writer that knows the size of its input picks a window of less than twice that.
    decoder.set_max_window_size((2 * out.len()).max(8 << 20) as u64);
    decoder.decode_all(stored, out).ok()
}

pub(super) fn bzip2(stored: &[u8], out: &mut [u8]) -> Option<usize> {
    whole(&mut bzip2::bufread::BzDecoder::new(stored), out)
}

pub(super) fn zlib(stored: &[u8], out: &mut [u8]) -> Option<usize> {
    whole(&mut flate2::bufread::ZlibDecoder::new(stored), out)
}

pub(super) fn lz4(stored: &[u8], out: &mut [u8]) -> Option<usize> {
    lz4_flex::block::decompress_into(stored, out).ok()
}

fn whole(stream: &mut dyn Read, out: &mut [u8]) -> Option<usize> {
    let length = read_up_to(stream, out).ok()?;
    (read_up_to(stream, &mut [0]).ok()? == 0).then_some(length)
}
