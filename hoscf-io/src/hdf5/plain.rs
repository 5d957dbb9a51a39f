//! Reads the arrays of a plain HDF5 or netCDF-4 file.

use hoscf_traits::Complex64;

use super::listing::Listing;
use super::{Attributes, Dataset, File, Object, damaged, scales};
use crate::cf::{Axes, Packing};
use crate::container::{Catalogue, Node, Parsed, Store};
use crate::dense::Dense;
use crate::element::{Element, Part};
use crate::error::Result;
use crate::source::Source;
use crate::{Dtype, Format, ReadOptions};

/// An array's key is its address.
pub(crate) struct Plain {
    file: File,
    listing: Listing,
}

impl Plain {
    pub fn open(source: &Source) -> Result<Self> {
        Ok(Self { file: File::open(source)?, listing: Listing::default() })
    }

    fn array(&self, object: &Object, options: &ReadOptions) -> Result<Dense> {
        let dataset = Dataset::of(object, &self.file)?;
        let element = dataset.element().map_err(|_| damaged("an array is not numeric"))?;
        let defaults = match self.listing.is_netcdf {
            true => [never_written(&dataset, element)?, Packing::default_fill(element)],
            false => [None; 2],
        };
        let attributes = Attributes::of(object, &self.file)?;
        let packing = Packing::of(element, &attributes, defaults.into_iter().flatten())?;
        let read = |element, held| dataset.values(element, held, options.allowance());
        packing.load(&dataset.shape, options, read)
    }
}

impl Store for Plain {
    fn format(&self) -> Format {
        Format::Hdf5
    }

    fn list(&mut self, catalogue: &mut Catalogue, _: &ReadOptions) -> Result<Vec<Node>> {
        self.listing = self.file.guarded(|| Listing::of(&self.file, catalogue))?;
        Ok(std::mem::take(&mut self.listing.nodes))
    }

    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Parsed> {
        let array = || self.array(&Object::read(&self.file, key as u64)?, options);
        self.file.guarded(array).map(Parsed::Dense)
    }

    fn axes(&mut self, key: usize, options: &ReadOptions) -> Result<Axes> {
        self.file
            .guarded(|| scales::axes(&self.file, &self.listing, key as u64, options.allowance()))
    }
}

/// What the file leaves in an entry that was never written, unless that is a byte.
fn never_written(dataset: &Dataset<'_>, element: Element) -> Result<Option<Complex64>> {
    let filler = dataset.filler()?.filter(|bytes| bytes.len() == element.size() && bytes.len() > 1);
    let Some(filler) = filler else { return Ok(None) };
    let mut marker = Complex64::ZERO;
    element.convert(&filler, Dtype::C64.into(), Part::Real, bytemuck::bytes_of_mut(&mut marker))?;
    Ok(Some(marker))
}
