//! Hands a file to the parser of its format.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use crate::error::{Error, Result};
use crate::sniff::{Content, sniff};
use crate::source::Source;
use crate::{Input, NpyFile, ReadOptions, Stored, container, text};

impl ReadOptions {
    pub(crate) fn parse(&self, source: Source) -> Result<Input> {
        let content = sniff(&mut source.at(0))?;
        if !matches!(content, Content::Gzip | Content::Unmarked) {
            self.table.expect_none(false)?;
        }
        if let Some(mut store) = container::open(&source, content)? {
            let mut input = container::read_tensor(&mut *store, self)?;
            if let (Stored::Sparse(array), Some(share)) = (&mut input.stored, self.share) {
                array.keep_share(share)?;
            }
            return Ok(input);
        }
        self.expect_no_variable()?;
        match content {
            Content::Npy => NpyFile::new(source, self)?.load(),
            Content::Gzip => self.load_gzip(&source),
            _ => text::read(&|| Box::new(source.at(0)), self),
        }
    }

    fn load_gzip(&self, source: &Source) -> Result<Input> {
        let inflate = || Box::new(MultiGzDecoder::new(source.buffered(0))) as Box<dyn Read>;
        match sniff(&mut inflate())? {
            Content::Unmarked => text::read(&inflate, self),
            _ => Err(Error::Unsupported("only text is read through gzip; unpack the file".into())),
        }
    }
}
