//! The compressors that HDF5 takes as plug-ins.

mod blosc;
mod lz;
mod plugins;
mod streams;

pub(super) use plugins::undo;
