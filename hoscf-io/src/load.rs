//! The calls that read a file.

use std::path::Path;
use std::sync::Arc;

use crate::arrange::arrange;
use crate::error::Error;
use crate::sniff::{Content, sniff};
use crate::source::Source;
use crate::{Input, Loaded, NpyFile, ReadOptions, Storage};

/// Loads the tensor in a file, with the default [`ReadOptions`].
///
/// # Errors
/// As [`ReadOptions::read`].
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, Error> {
    ReadOptions::new().read(path)
}

impl ReadOptions {
    /// Loads the tensor in a file, in the chosen [`Storage`] and with its labels.
    ///
    /// # Errors
    /// As [`ReadOptions::read`].
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Input, Error> {
        arrange(self.parse(Source::open(path.as_ref(), self.allowance())?)?, self)
    }

    /// As [`ReadOptions::load`], from the content of a file.
    ///
    /// # Errors
    /// As [`ReadOptions::read`].
    pub fn load_bytes(&self, content: impl Into<Vec<u8>>) -> Result<Input, Error> {
        arrange(self.parse(Source::Memory(Arc::new(content.into())))?, self)
    }

    /// Loads the tensor in a file as a dense one.
    ///
    /// # Errors
    /// If the file is unreadable, damaged, ambiguous or of an unknown format, holds no tensor or
    /// several, or holds one that does not fit in memory.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Loaded, Error> {
        self.for_dense().load(path)?.into_loaded()
    }

    /// Loads the tensor from the content of a file.
    ///
    /// # Errors
    /// As [`ReadOptions::read`].
    pub fn read_bytes(&self, content: impl Into<Vec<u8>>) -> Result<Loaded, Error> {
        self.for_dense().load_bytes(content)?.into_loaded()
    }

    /// Maps a `.npy` file instead of loading it, so that it may be larger than memory.
    ///
    /// The file must not change while the result lives. If another program rewrites it, the entries
    /// change with it; if one shortens it, the system ends this process.
    ///
    /// # Errors
    /// [`Error::NotInPlace`] unless the file is a `.npy` whose bytes are already entries of the
    /// type computed in; otherwise as [`ReadOptions::read`].
    pub fn map(&self, path: impl AsRef<Path>) -> Result<Loaded, Error> {
        self.for_dense().map_input(path)?.into_loaded()
    }

    /// As [`ReadOptions::map`], but with [`narrow`](ReadOptions::narrow) it maps those types too.
    ///
    /// # Errors
    /// As [`ReadOptions::map`].
    pub fn map_input(&self, path: impl AsRef<Path>) -> Result<Input, Error> {
        arrange(self.without_shape().open_npy(path)?.map()?, self)
    }

    /// Reads the header of a `.npy` file and none of its entries.
    ///
    /// # Errors
    /// [`Error::NotInPlace`] if the file is not a `.npy`; otherwise as [`ReadOptions::read`],
    /// except that the tensor need not fit in memory.
    pub fn open_npy(&self, path: impl AsRef<Path>) -> Result<NpyFile, Error> {
        let is_file = path.as_ref().metadata().map_err(Error::Read)?.is_file();
        if is_file {
            let source = Source::open(path.as_ref(), self.allowance())?;
            if sniff(&mut source.at(0))? == Content::Npy {
                self.expect_no_variable()?;
                self.table.expect_none(false)?;
                if self.shape.is_some() {
                    let cause = "--shape is not offered for a .npy file that --mpi reads by ranges";
                    return Err(Error::Unsupported(format!("{cause}; save it in that shape")));
                }
                return NpyFile::new(source, self);
            }
        }
        let cause = "--mmap and --mpi need a .npy file; save the tensor with numpy.save";
        Err(Error::NotInPlace(cause.into()))
    }

    fn for_dense(&self) -> Self {
        self.clone().storage(Storage::Dense).narrow(false)
    }
}
