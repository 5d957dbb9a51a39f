//! Files that hold several named arrays: what is in one, and loading the chosen array.

mod choice;
pub(crate) mod compressed;
mod list;
mod node;
mod objects;
mod open;
mod read;
mod store;

pub(crate) use list::{List, Opener};
pub(crate) use node::{
    Catalogue, DEEPEST_NESTING, Extent, Kind, Members, Node, object_of, product,
};
pub(crate) use open::open;
pub(crate) use read::{load, read_tensor};
pub(crate) use store::{Parsed, Store, expect_modes};
