//! Tensor files in, results out.
//!
//! - [`read`] and [`ReadOptions`] load or map a dense tensor. The content decides the [`Format`].
//! - [`ReadOptions::load`] also keeps a sparse tensor sparse, and returns a table's [`Labels`].
//! - [`NpyFile`] reads the header of a `.npy` file, and then any range of its entries.
//! - [`ResultFile`] writes weights and factors as `.npz` or `.mat`; [`Factors`] reads them back.
//! - [`Table`] reads rows in memory as a file's; [`CsvFile`] writes factors with their labels.
//! - [`BatchFile`] writes the answers for a batch of tensors, and [`FilledFile`] a whole tensor.
//! - [`available_memory`] and [`MemoryLeft`] tell how much more this process can hold.
//!
//! ```
//! use hoscf_io::{Data, ReadOptions, ResultFile};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("result.npz");
//! ResultFile::new(&path, &[])?.write(&[5.0], &[vec![0.6, 0.8], vec![1.0]])?;
//!
//! let loaded = ReadOptions::new().variable("factor_0").read(&path)?;
//! let Data::F64(array) = loaded.data() else { unreachable!("it was written as f64") };
//! assert_eq!((array.shape(), array.entries()), (&[2, 1][..], &[0.6, 0.8][..]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! NaN and infinity are read like any other value; the solvers refuse them in their first pass,
//! unless told that NaN means a missing entry.

mod arrange;
mod array;
mod cf;
mod container;
mod dense;
mod destination;
mod dtype;
mod element;
mod error;
mod format;
mod hdf5;
mod input;
mod labels;
mod load;
mod loaded;
mod matlab;
mod memory;
mod memory_left;
mod narrow;
mod netcdf;
mod numpy;
mod options;
mod parse;
mod reshape;
mod result;
mod sniff;
mod source;
mod sparse;
mod stack;
mod table;
mod text;
mod values;

pub use array::{Array, Data};
pub use destination::Destination;
pub use dtype::Dtype;
pub use error::Error;
pub use format::Format;
pub use input::{Input, Storage, Stored};
pub use labels::Labels;
pub use load::read;
pub use loaded::Loaded;
pub use memory_left::{MemoryLeft, available_memory};
pub use narrow::Narrow;
pub use numpy::NpyFile;
pub use options::ReadOptions;
pub use result::{BatchFile, CsvFile, Factors, FilledFile, ResultFile};
pub use sparse::{SparseArray, SparseValues};
pub use table::Table;
