//! Tells a file's format from its first bytes.

use std::io::Read;

use crate::error::{Error, Result};
use crate::numpy;
use crate::source::read_up_to;

const HDF5: &[u8] = b"\x89HDF\r\n\x1a\n";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Npy,
    Zip,
    Mat5 {
        big_endian: bool,
    },
    Mat73,
    Gzip,
    /// No signature: text, if anything.
    Unmarked,
}

pub(crate) fn sniff(from: &mut dyn Read) -> Result<Content> {
    let mut buffer = [0; 520];
    let length = read_up_to(from, &mut buffer)?;
    let head = &buffer[..length];
    let refuse = |cause: &str| Err(Error::Unsupported(cause.into()));
    match (head, head.get(124..128)) {
        ([], _) => Err(Error::Empty),
        _ if head.starts_with(numpy::MAGIC) || numpy::MAGIC.starts_with(head) => Ok(Content::Npy),
        ([b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..], _) => Ok(Content::Zip),
        ([0x1f, 0x8b, ..], _) => Ok(Content::Gzip),
        (_, Some(b"\0\x01IM")) => Ok(Content::Mat5 { big_endian: false }),
        (_, Some(b"\x01\0MI")) => Ok(Content::Mat5 { big_endian: true }),
        (_, Some(b"\0\x02IM" | b"\x02\0MI")) => Ok(Content::Mat73),
        (_, None) if head.starts_with(b"MATLAB 5.0 MAT") || head.starts_with(b"MATLAB 7.3 MAT") => {
            Err(Error::truncated("bytes of MATLAB header", 128, length as u64))
        }
        _ if head.starts_with(HDF5) || head.get(512..) == Some(HDF5) => {
            refuse("this HDF5 file is not a MATLAB 7.3 file; save its array as .npy")
        }
        ([0x80, 2..=5, ..], _) => {
            refuse("this is a Python pickle, which is never opened; save the array with numpy.save")
        }
        _ => Ok(Content::Unmarked),
    }
}

pub(crate) fn unknown_format() -> Error {
    let known = ".npy, .npz, MATLAB 5 to 7.3, Tensor Toolbox text and coordinate rows";
    Error::Unsupported(format!("the file's format is not one that is read: {known}"))
}
