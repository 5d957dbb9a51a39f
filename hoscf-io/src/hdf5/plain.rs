//! Reads the arrays of a plain HDF5 or netCDF-4 file.

use hoscf_traits::{Complex64, Layout};

use super::listing::Listing;
use super::{Attributes, Dataset, File, Object, damaged};
use crate::cf::Packing;
use crate::container::{Catalogue, Node, Parsed, Store};
use crate::element::{Element, Part};
use crate::error::Result;
use crate::loaded::Dense;
use crate::source::Source;
use crate::{Dtype, Format, ReadOptions};

/// An array's key is its address.
pub(crate) struct Plain {
    file: File,
    /// Known once the file is listed.
    is_netcdf: bool,
}

impl Plain {
    pub fn open(source: &Source) -> Result<Self> {
        Ok(Self { file: File::open(source)?, is_netcdf: false })
    }

    fn numbers(&self, object: &Object, options: &ReadOptions) -> Result<Dense> {
        let dataset = Dataset::of(object, &self.file)?;
        let element = dataset.element().map_err(|_| damaged("an array is not numeric"))?;
        let defaults = match self.is_netcdf {
            true => [never_written(&dataset, element)?, Packing::default_fill(element)],
            false => [None; 2],
        };
        let attributes = Attributes::of(object, &self.file)?;
        let packing = Packing::of(element, &attributes, defaults.into_iter().flatten())?;
        let element = packing.element;
        let narrow = options.keeps_narrow() && packing.changes_nothing();
        let held = element.held_in(element.computed_in(options.complex), narrow);
        let mut values = dataset.values(element, held, options.allowance())?;
        let mut notes = packing.unpack(&mut values);
        notes.extend(element.note());
        let dense = Dense::fortran(values, &dataset.shape, element.name());
        Ok(Dense { layout: Layout::C, notes, ..dense })
    }
}

impl Store for Plain {
    fn format(&self) -> Format {
        Format::Hdf5
    }

    fn list(&mut self, catalogue: &mut Catalogue, _: &ReadOptions) -> Result<Vec<Node>> {
        let listing = self.file.guarded(|| Listing::of(&self.file, catalogue))?;
        self.is_netcdf = listing.is_netcdf;
        Ok(listing.nodes)
    }

    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Parsed> {
        let numbers = || self.numbers(&Object::read(&self.file, key as u64)?, options);
        self.file.guarded(numbers).map(Parsed::Dense)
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
