//! Result files: `weights`, and a matrix `factor_n` for each mode n; or the answers for a batch.

mod batch;
mod csv;
mod filled;
mod read;
mod write;

pub use batch::BatchFile;
pub use csv::CsvFile;
pub use filled::FilledFile;
pub use read::Factors;
pub use write::ResultFile;

use hoscf_traits::{Layout, Scalar};

use crate::element::{Element, Number};

const WEIGHTS: &str = "weights";
const FACTOR: &str = "factor_";
const VECTORS: &str = "vectors_";

/// A file without this array is of version 1. Only a later, incompatible version will write it.
const VERSION: &str = "hoscf_format";

/// An array to be written, in this machine's byte order.
pub(crate) struct Named<'a> {
    pub name: String,
    pub shape: Vec<usize>,
    pub layout: Layout,
    pub element: Element,
    pub bytes: &'a [u8],
}

impl<'a> Named<'a> {
    fn new<T: Scalar>(name: &str, shape: &[usize], layout: Layout, entries: &'a [T]) -> Self {
        let number = Number::Float(size_of::<T>() / if T::COMPLEX { 2 } else { 1 });
        let big_endian = cfg!(target_endian = "big");
        let element = Element { number, complex: T::COMPLEX, big_endian };
        let bytes = bytemuck::cast_slice(entries);
        Self { name: name.into(), shape: shape.to_vec(), layout, element, bytes }
    }

    fn flags(name: &str, shape: &[usize], layout: Layout, flags: &'a [bool]) -> Self {
        let element = Element { number: Number::Bool, complex: false, big_endian: false };
        let bytes = bytemuck::cast_slice(flags);
        Self { name: name.into(), shape: shape.to_vec(), layout, element, bytes }
    }
}
