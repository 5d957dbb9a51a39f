//! Hands a file to the parser of its format.

use std::io::Read;

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::MultiGzDecoder;

use crate::error::{Error, Result};
use crate::sniff::{Content, sniff};
use crate::source::Source;
use crate::{Input, NpyFile, ReadOptions, container, text};

impl ReadOptions {
    pub(crate) fn parse(&self, source: Source) -> Result<Input> {
        let content = sniff(&mut source.at(0))?;
        if !matches!(content, Content::Gzip | Content::Bzip2 | Content::Unmarked) {
            self.table.expect_none(false)?;
        }
        if let Some(mut store) = container::open(&source, content)? {
            return container::read_tensor(&mut *store, self);
        }
        self.expect_no_variable()?;
        match content {
            Content::Npy => NpyFile::new(source, self)?.load(),
            Content::Gzip => {
                self.load_packed(&|| Box::new(MultiGzDecoder::new(source.buffered(0))), "gzip")
            }
            Content::Bzip2 => {
                self.load_packed(&|| Box::new(MultiBzDecoder::new(source.buffered(0))), "bzip2")
            }
            _ => text::read(&|| Box::new(source.at(0)), self),
        }
    }

    fn load_packed(&self, unpack: &dyn Fn() -> Box<dyn Read>, packer: &str) -> Result<Input> {
        match sniff(&mut unpack())? {
            Content::Unmarked => text::read(unpack, self),
            _ => Err(Error::Unsupported(format!(
                "only text is read through {packer}; unpack the file"
            ))),
        }
    }
}
