//! Reads `.npz` archives.

use std::io::BufReader;

use zip::ZipArchive;
use zip::result::ZipError;

use super::header::Header;
use crate::container::{Catalogue, Kind, Node, Store};
use crate::error::{Error, Result, printable};
use crate::loaded::Dense;
use crate::source::{Cursor, Source, discard};
use crate::{Format, ReadOptions};

pub(crate) struct Archive(ZipArchive<BufReader<Cursor>>);

impl Archive {
    pub fn open(source: &Source) -> Result<Self> {
        ZipArchive::new(source.buffered(0)).map(Self).map_err(unreadable)
    }
}

impl Store for Archive {
    fn format(&self) -> Format {
        Format::Npz
    }

    fn list(&mut self, catalogue: &mut Catalogue) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        for index in 0..self.0.len() {
            let mut member = self.0.by_index(index).map_err(unreadable)?;
            let path = member.name().map_err(unreadable)?.into_owned();
            // Folders, and the shadow copies that macOS adds when it zips files.
            if path.ends_with('/') || path.starts_with("__MACOSX/") {
                continue;
            }
            let name = path.strip_suffix(".npy").unwrap_or(&path);
            let (shape, kind) = match Header::read(&mut member) {
                Ok(header) => (header.shape, Kind::Numbers(index)),
                Err(Error::Unsupported(cause)) => (Vec::new(), Kind::Other(cause)),
                Err(_) if name == path => (Vec::new(), Kind::Other("not a NumPy array".into())),
                Err(error) => return Err(Error::malformed(printable(&path), error)),
            };
            nodes.push(catalogue.node(name, shape, kind)?);
        }
        Ok(nodes)
    }

    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Dense> {
        let mut member = self.0.by_index(key).map_err(unreadable)?;
        let mut header = Header::read(&mut member)?;
        let shape = header.shape.clone();
        if shape.is_empty() {
            header.shape.push(1);
        }
        header.check(member.size())?;
        let dense = Dense { shape, ..header.read_entries(&mut member, options)? };
        // The checksum is compared when the end is reached.
        if discard(&mut member, 1)? > 0 {
            return Err(Error::malformed("the .npz archive", "an array is longer than its shape"));
        }
        Ok(dense)
    }
}

fn unreadable(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => Error::reading(error),
        ZipError::InvalidArchive(cause) => {
            Error::malformed("the .npz archive is damaged or cut short", printable(&cause))
        }
        other => Error::malformed("the .npz archive", printable(&other.to_string())),
    }
}
