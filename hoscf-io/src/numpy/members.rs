//! The files inside an `.npz` archive.

use std::io::{BufReader, Read};

use flate2::bufread::DeflateDecoder;
use hoscf_traits::Layout;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::header::Header;
use super::literal::NotNumbers;
use crate::ReadOptions;
use crate::container::{Catalogue, Extent, Kind, List, Node, Opener, product};
use crate::dense::Dense;
use crate::error::{Error, Result, printable};
use crate::source::{Cursor, Source, discard, read_up_to};
use crate::values::Values;

/// About the bytes of `.npy` header and of pickle that come before any content.
const OVERHEAD: u64 = 256;

pub(crate) struct Members(ZipArchive<BufReader<Cursor>>, Source);

/// An array of indices or values.
pub(super) struct Listed {
    pub list: List,
    pub shape: Vec<usize>,
    pub layout: Layout,
    pub stored_type: String,
}

impl Members {
    pub fn open(source: &Source) -> Result<Self> {
        ZipArchive::new(source.buffered(0))
            .map(|archive| Self(archive, source.clone()))
            .map_err(unreadable)
    }

    pub fn list(&mut self, catalogue: &mut Catalogue) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        for index in 0..self.0.len() {
            let mut member = self.0.by_index(index).map_err(unreadable)?;
            let path = member.name().map_err(unreadable)?.into_owned();
            // Folders, and the shadow copies that macOS adds when it zips files.
            if path.ends_with('/') || path.starts_with("__MACOSX/") {
                continue;
            }
            let name = path.strip_suffix(".npy").unwrap_or(&path);
            // Only its size tells how many numbers a pickle could hold.
            let entries = usize::try_from(member.size().saturating_sub(OVERHEAD) / 8);
            let extent = Extent { entries: entries.unwrap_or(usize::MAX), order: 0 };
            let (shape, kind) = match Header::read_any(&mut member) {
                Ok(Ok(header)) => (header.shape, Kind::Numbers(index)),
                Ok(Err(NotNumbers::Strings)) => (Vec::new(), Kind::Text(word(&mut member))),
                Ok(Err(NotNumbers::Times)) => {
                    (Vec::new(), Kind::Other("dates or durations".into()))
                }
                Ok(Err(other)) => (Vec::new(), Kind::Unread(other.to_string(), extent)),
                Err(_) if is_prose(&path) => (Vec::new(), Kind::Text(None)),
                Err(_) if name == path => {
                    (Vec::new(), Kind::Unread("not a NumPy array".into(), extent))
                }
                Err(error) => return Err(Error::malformed(printable(&path), error)),
            };
            nodes.push(catalogue.node(name, shape, kind)?);
        }
        Ok(nodes)
    }

    /// If only a share is asked for, the array is read in parts, along the order that it is in.
    pub(super) fn listed(&mut self, index: usize, options: &ReadOptions) -> Result<Listed> {
        if options.share.is_some()
            && let Some(listed) = self.streamed(index, options)?
        {
            return Ok(listed);
        }
        let Dense { values, shape, layout, stored_type, .. } = self.array(index, options)?;
        Ok(Listed { list: values.into(), shape, layout, stored_type })
    }

    fn streamed(&mut self, index: usize, options: &ReadOptions) -> Result<Option<Listed>> {
        let mut member = self.0.by_index(index).map_err(unreadable)?;
        let header = Header::read(&mut member)?;
        if product(&header.shape) < 2 || header.element.is_long_double() {
            return Ok(None);
        }
        let (count, size) = header.check(member.size())?;
        // The checksum is compared when the end is reached.
        if discard(&mut member, size.saturating_add(1))? > size {
            return Err(too_long());
        }
        let Header { element, shape, layout, length } = header;
        let (source, is_stored) =
            (self.1.clone(), member.compression() == CompressionMethod::Stored);
        let Some(start) = member.data_start() else { return Ok(None) };
        let open = move || {
            let bytes = source.buffered(start);
            let mut stream: Box<dyn Read> =
                if is_stored { Box::new(bytes) } else { Box::new(DeflateDecoder::new(bytes)) };
            discard(&mut stream, length).map(|_| stream)
        };
        let (dtype, open) = (element.computed_in(options.complex), Box::new(open) as Opener);
        let list = List::streamed(count, dtype, vec![(open, element)], options.allowance());
        Ok(Some(Listed { list, shape, layout, stored_type: element.name() }))
    }

    /// The array may be a scalar, or empty.
    pub fn array(&mut self, index: usize, options: &ReadOptions) -> Result<Dense> {
        let mut member = self.0.by_index(index).map_err(unreadable)?;
        let mut header = Header::read(&mut member)?;
        let shape = header.shape.clone();
        if shape.contains(&0) {
            let dtype = header.element.computed_in(options.complex);
            return Ok(header.describe(Values::zeroed(0, dtype, options.allowance())?));
        }
        if shape.is_empty() {
            header.shape.push(1);
        }
        header.check(member.size())?;
        let dense = Dense { shape, ..header.read_entries(&mut member, options)? };
        // The checksum is compared when the end is reached.
        if discard(&mut member, 1)? > 0 {
            return Err(too_long());
        }
        Ok(dense)
    }
}

fn too_long() -> Error {
    Error::malformed("the .npz archive", "an array is longer than its shape")
}

fn is_prose(path: &str) -> bool {
    [".md", ".txt", "README", "LICENSE"].iter().any(|ending| path.ends_with(ending))
}

/// The rest of a member, if it is short. Dropping the zero bytes reads ASCII in every encoding.
fn word(member: &mut dyn Read) -> Option<String> {
    let mut bytes = [0; 64];
    let is_short = read_up_to(member, &mut bytes).ok()? < bytes.len();
    is_short.then(|| bytes.into_iter().filter(|&byte| byte != 0).map(char::from).collect())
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
