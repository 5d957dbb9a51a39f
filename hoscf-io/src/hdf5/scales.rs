//! Dimension scales, which are also how netCDF-4 stores dimensions and their coordinates.

use super::listing::{Listing, is_bare_dimension};
use super::strings::Strings;
use super::{Attributes, Dataset, Entry, File, Object};
use crate::cf::{Axes, number_labels, text_label};
use crate::error::{Error, Result};
use crate::memory::Allowance;

/// The modes of the array at `address`; none if it has neither scales nor names for them.
pub(super) fn axes(
    file: &File,
    listing: &Listing,
    address: u64,
    allowance: Allowance,
) -> Result<Axes> {
    let object = Object::read(file, address)?;
    let (shape, attributes) = (Dataset::of(&object, file)?.shape, Attributes::of(&object, file)?);
    let scales = attributes.first_references("DIMENSION_LIST", shape.len())?;
    let names = attributes.strings("DIMENSION_LABELS")?;
    let mut axes = Axes::default();
    if scales.iter().all(Option::is_none) && names.iter().all(String::is_empty) {
        return Ok(axes);
    }
    for (mode, &length) in shape.iter().enumerate() {
        let scale = scales.get(mode).copied().flatten();
        let name = names.get(mode).map(String::as_str).filter(|name| !name.is_empty());
        let name = name.or_else(|| listing.name(scale?)).map(String::from);
        match scale.map(|address| Object::read(file, address)).transpose()? {
            Some(scale) if !is_bare_dimension(&Attributes::of(&scale, file)?)? => {
                let read = |notes: &mut _| {
                    labels(file, &scale, length, listing.is_netcdf, allowance, notes)
                };
                axes.label(name, length, allowance, read);
            }
            _ => axes.count(name),
        }
    }
    Ok(axes)
}

fn labels(
    file: &File,
    scale: &Object,
    length: usize,
    is_netcdf: bool,
    allowance: Allowance,
    notes: &mut Vec<String>,
) -> Result<Vec<String>> {
    let dataset = Dataset::of(scale, file)?;
    let refuse = |cause: &str| Err(Error::Unsupported(cause.into()));
    let (count, width) = match (&dataset.shape[..], dataset.entry) {
        (&[count], _) => (count, 1),
        (&[count, width], Entry::Text(Strings { size: 1, .. })) if width > 0 => (count, width),
        _ => return refuse("its scale is no vector"),
    };
    // Along an unlimited dimension, a variable may end before its coordinates do.
    if count != length && !(is_netcdf && count > length) {
        return refuse(&format!("it has {length} indices, but its scale has {count}"));
    }
    match (dataset.entry, dataset.element()) {
        (_, Ok(element)) => {
            let stored = dataset.bytes(element.size(), allowance)?;
            let stored = &stored.bytes()[..length * element.size()];
            number_labels(stored, element, &Attributes::of(scale, file)?, allowance, notes)
        }
        (Entry::Text(strings), _) => {
            let stored = dataset.bytes(strings.size(file), allowance)?;
            let size = strings.size(file) * width;
            let stored = &stored.bytes()[..length * size];
            if !strings.in_heap {
                allowance.admit(3 * stored.len() as u128)?;
                return Ok(stored.chunks_exact(size).map(text_label).collect());
            }
            let most = allowance.room().map_or(usize::MAX, |room| (room / 2) as usize);
            strings.split(stored, file, most)
        }
        _ => refuse("its scale holds neither numbers nor text"),
    }
}
