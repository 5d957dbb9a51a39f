//! h5py's LZF, Blosc's extension of it, and the blocks of the LZ4 plug-in. Each gives the length
//! of its output, unless the input is damaged or the output does not fit.

use super::streams;

pub(super) fn lzf(stored: &[u8], out: &mut [u8]) -> Option<usize> {
    runs_and_copies(stored, out, false)
}

pub(super) fn blosclz(stored: &[u8], out: &mut [u8]) -> Option<usize> {
    runs_and_copies(stored, out, true)
}

/// Each byte of control starts a literal run, or a copy of earlier output. The extended format
/// has longer copies from further back, and a version in the high bits of its first byte.
fn runs_and_copies(mut input: &[u8], out: &mut [u8], is_extended: bool) -> Option<usize> {
    const FAR: usize = 1 << 13;
    let mut end = 0;
    while let Some(&control) = input.split_off_first() {
        let (mut length, low_bits) = (usize::from(control >> 5), usize::from(control & 31));
        if length == 0 || is_extended && end == 0 {
            out.get_mut(end..=end + low_bits)?.copy_from_slice(input.split_off(..=low_bits)?);
            end += low_bits + 1;
            continue;
        }
        let mut next = || input.split_off_first().map(|&byte| usize::from(byte));
        let mut goes_on = length == 7;
        while goes_on {
            let more = next()?;
            length += more;
            goes_on = is_extended && more == 255;
        }
        let mut distance = (low_bits << 8) + next()? + 1;
        if is_extended && distance == FAR {
            distance += (next()? << 8) + next()?;
        }
        let span = out.get_mut(end.checked_sub(distance)?..end + length + 2)?;
        // The copy may overlap what it writes.
        (distance..span.len()).for_each(|at| span[at] = span[at - distance]);
        end += length + 2;
    }
    Some(end)
}

/// The total size and that of a block, then each block after its stored size. All are big-endian.
pub(super) fn lz4_blocks(mut stored: &[u8], out: &mut [u8]) -> Option<usize> {
    fn size(stored: &mut &[u8], bytes: usize) -> Option<usize> {
        let digit = |size: usize, &byte: &u8| Some(size.checked_mul(256)? + usize::from(byte));
        stored.split_off(..bytes)?.iter().try_fold(0, digit)
    }
    let (total, block_size) = (size(&mut stored, 8)?, size(&mut stored, 4).filter(|&n| n > 0)?);
    for block in out.get_mut(..total)?.chunks_mut(block_size) {
        let length = size(&mut stored, 4)?;
        fill(stored.split_off(..length)?, block, streams::lz4)?;
    }
    Some(total)
}

pub(super) type Decoder = fn(&[u8], &mut [u8]) -> Option<usize>;

/// Fills all of `block`. What could not be made smaller was stored as it is.
pub(super) fn fill(stored: &[u8], block: &mut [u8], decode: Decoder) -> Option<()> {
    if stored.len() == block.len() {
        block.copy_from_slice(stored);
        return Some(());
    }
    (decode(stored, block)? == block.len()).then_some(())
}
