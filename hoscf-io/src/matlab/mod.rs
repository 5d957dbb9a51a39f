//! MATLAB's `.mat` files.

mod array;
mod classdef;
mod codes;
mod mat5;
mod mat73;
mod parts73;
mod sparse;
mod stream;
mod variables73;
mod write;

pub(crate) use mat5::Mat5;
pub(crate) use mat73::Mat73;
pub(crate) use write::{fits_mat, write_mat};
