//! HDF5, the format of MATLAB 7.3 and netCDF-4.
//!
//! The `hdf5-reader` crate parses the structures: B-trees, heaps, chunk indexes, most messages and
//! the standard filters. Objects are walked here, and not through its `Group` and `Dataset`, which
//! misplace the chunks of arrays that may grow, take every number for one of full precision, fail a
//! whole group for one unknown member, hide links to other files, and follow no references.

mod attribute;
mod chunks;
mod codecs;
mod dataset;
mod datatype;
mod file;
mod filters;
mod group;
mod heap;
mod listing;
mod object;
mod plain;
mod scales;
mod strings;

pub(crate) use attribute::Attributes;
pub(crate) use dataset::Dataset;
pub(crate) use datatype::Entry;
pub(crate) use file::{File, damaged};
pub(crate) use group::{Link, Target};
pub(crate) use object::Object;
pub(crate) use plain::Plain;

pub(crate) const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
