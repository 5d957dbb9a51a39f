//! netCDF's classic, 64-bit-offset and 64-bit-data formats: a header, then big-endian arrays.

mod classic;
mod header;
mod records;

pub(crate) use classic::Classic;
