//! What netCDF's attributes mean, by its user's guide and the CF conventions. Both netCDF formats
//! follow them, and so do many other HDF5 files.

mod attributes;
mod axis;
mod calendar;
mod packing;
mod time;
mod validity;

pub(crate) use attributes::Attributes;
pub(crate) use axis::{Axes, number_labels, text_label};
pub(crate) use packing::Packing;
