//! The store of each format.

use super::Store;
use crate::error::Result;
use crate::sniff::{self, Content};
use crate::source::Source;
use crate::{hdf5, matlab, netcdf, numpy};

/// Opens a file of named arrays; `None` if the content is of another kind.
pub(crate) fn open(source: &Source, content: Content) -> Result<Option<Box<dyn Store>>> {
    Ok(Some(match content {
        Content::Zip => Box::new(numpy::Archive::open(source)?),
        Content::Mat5 { big_endian } => Box::new(matlab::Mat5::new(source, big_endian)),
        Content::Mat73 => Box::new(matlab::Mat73::open(source)?),
        Content::NetCdf => Box::new(netcdf::Classic::open(source)?),
        Content::Hdf5 => Box::new(hdf5::Plain::open(source)?),
        Content::Unmarked if sniff::is_hdf5_after_user_block(source)? => {
            Box::new(hdf5::Plain::open(source)?)
        }
        _ => return Ok(None),
    }))
}
