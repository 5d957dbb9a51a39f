//! Tells a file's format from its first bytes.

use std::io::Read;

use crate::error::{Error, Result};
use crate::source::{Source, read_up_to};
use crate::{hdf5, numpy};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Npy,
    Zip,
    Mat5 {
        big_endian: bool,
    },
    Mat73,
    Hdf5,
    NetCdf,
    Gzip,
    Bzip2,
    /// No signature: text, if anything.
    Unmarked,
}

pub(crate) fn sniff(from: &mut dyn Read) -> Result<Content> {
    let mut buffer = [0; 128];
    let length = read_up_to(from, &mut buffer)?;
    let head = &buffer[..length];
    let refuse = |cause: &str| Err(Error::Unsupported(cause.into()));
    match (head, head.get(124..128)) {
        ([], _) => Err(Error::Empty),
        _ if head.starts_with(numpy::MAGIC) || numpy::MAGIC.starts_with(head) => Ok(Content::Npy),
        ([b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..], _) => Ok(Content::Zip),
        ([0x1f, 0x8b, ..], _) => Ok(Content::Gzip),
        // What starts a block, or ends an empty stream, follows the size of the blocks.
        ([b'B', b'Z', b'h', b'1'..=b'9', rest @ ..], _)
            if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
        {
            Ok(Content::Bzip2)
        }
        (_, Some(b"\0\x01IM")) => Ok(Content::Mat5 { big_endian: false }),
        (_, Some(b"\x01\0MI")) => Ok(Content::Mat5 { big_endian: true }),
        (_, Some(b"\0\x02IM" | b"\x02\0MI")) => Ok(Content::Mat73),
        (_, None) if head.starts_with(b"MATLAB 5.0 MAT") || head.starts_with(b"MATLAB 7.3 MAT") => {
            Err(Error::truncated("bytes of MATLAB header", 128, length as u64))
        }
        _ if head.starts_with(hdf5::SIGNATURE) => Ok(Content::Hdf5),
        _ if is_matlab_4(head) => {
            refuse("this is a MATLAB 4 file, which is not read; load it and save it with -v7")
        }
        ([b'C', b'D', b'F', 1 | 2 | 5, ..], _) => Ok(Content::NetCdf),
        ([0x0e, 0x03, 0x13, 0x01, ..], _) => refuse("this is an HDF4 file; convert it to HDF5"),
        ([0x80, 2..=5, ..], _) => {
            refuse("this is a Python pickle, which is never opened; save the array with numpy.save")
        }
        _ => Ok(Content::Unmarked),
    }
}

/// Such a file has no signature, but starts with five small numbers and the name of a matrix.
fn is_matlab_4(head: &[u8]) -> bool {
    let Some((numbers, name)) = head.split_first_chunk::<20>() else { return false };
    [u32::from_le_bytes, u32::from_be_bytes].into_iter().any(|decode| {
        let number = |place: usize| decode(numbers.as_chunks().0[place]) as usize;
        let (kind, is_complex, name_length) = (number(0), number(3), number(4));
        let is_known = kind < 5000 && kind % 1000 < 60 && kind % 10 <= 2 && is_complex <= 1;
        is_known && matches!(name.get(..name_length), Some([first, .., 0]) if first.is_ascii_alphabetic())
    })
}

/// An HDF5 file may start with anything, for 512 bytes or a larger power of two.
pub(crate) fn is_hdf5_after_user_block(source: &Source) -> Result<bool> {
    for offset in (9..64).map(|power| 1 << power).take_while(|&offset| offset < source.length()) {
        let mut signature = [0; 8];
        read_up_to(&mut source.at(offset), &mut signature)?;
        if signature == hdf5::SIGNATURE {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(crate) fn unknown_format() -> Error {
    let known =
        ".npy, .npz, MATLAB 5 to 7.3, HDF5, netCDF, Matrix Market, Tensor Toolbox text and tables";
    Error::Unsupported(format!("the file's format is not one that is read: {known}"))
}
