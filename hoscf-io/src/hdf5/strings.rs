//! Arrays of strings, in attributes and in datasets.

use hdf5_reader::Datatype;
use hdf5_reader::messages::datatype::{StringSize, VarLenKind};

use super::file::{File, failed};
use crate::error::{Error, Result};
use crate::source::up_to_nul;

/// How the strings of an array are stored.
#[derive(Clone, Copy)]
pub(crate) struct Strings {
    /// Bytes in each string, if they lie in the array.
    pub size: usize,
    /// Whether the array only says where in a heap each lies.
    pub in_heap: bool,
}

impl Strings {
    pub fn of(datatype: &Datatype) -> Option<Self> {
        match *datatype {
            Datatype::String { size: StringSize::Fixed(size @ 1..), .. } => {
                Some(Self { size: size as usize, in_heap: false })
            }
            Datatype::VarLen { kind: VarLenKind::String, .. } => {
                Some(Self { size: 0, in_heap: true })
            }
            _ => None,
        }
    }

    /// Bytes in the array for each string.
    pub fn size(self, file: &File) -> usize {
        if self.in_heap { file.heap_reference_size() } else { self.size }
    }

    /// The strings of an array, unless they take more than `most` bytes.
    pub fn split(self, stored: &[u8], file: &File, mut most: usize) -> Result<Vec<String>> {
        let string = |bytes: &[u8]| {
            let text = match self.in_heap {
                true => up_to_nul(&file.heap_object(bytes, 1).map_err(failed)?),
                false => up_to_nul(bytes),
            };
            let too_long =
                || Error::Unsupported("an array of strings is longer than its limit".into());
            most = most.checked_sub(size_of::<String>() + text.len()).ok_or_else(too_long)?;
            Ok(text)
        };
        stored.chunks_exact(self.size(file)).map(string).collect()
    }
}
