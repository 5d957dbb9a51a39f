//! NumPy's `.npy` and `.npz` files.

mod archive;
mod file;
mod header;
mod literal;
mod members;
mod sparse;
mod write;

pub(crate) use archive::Archive;
pub use file::NpyFile;
pub(crate) use write::{write_archive, write_array};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
