//! The attributes and members by which MATLAB 7.3 describes an array.

use crate::container::{Catalogue, product};
use crate::error::Result;
use crate::hdf5::{Attributes, Dataset, File, Link, Object, Target, damaged};

pub(super) const CLASS: &str = "MATLAB_class";
pub(super) const SPARSE_ROWS: &str = "MATLAB_sparse";

pub(super) fn member(file: &File, group: &Object, name: &str) -> Result<Option<Object>> {
    match group.links(file, &mut Catalogue::default())?.into_iter().find(|link| link.name == name) {
        Some(Link { target: Target::Address(address), .. }) => {
            Object::read(file, address).map(Some)
        }
        Some(_) => Err(damaged("a part of an array is a link")),
        None => Ok(None),
    }
}

pub(super) fn sparse_shape(
    file: &File,
    group: &Object,
    attributes: &Attributes<'_>,
) -> Result<Vec<usize>> {
    let (Some(rows), Some(starts)) =
        (attributes.whole_number(SPARSE_ROWS)?, member(file, group, "jc")?)
    else {
        return Err(damaged("a sparse matrix lacks its height or its column pointers"));
    };
    Ok(vec![rows, product(&Dataset::of(&starts, file)?.shape).saturating_sub(1)])
}
