//! The archives that `scipy.sparse.save_npz` and pydata's `sparse.save_npz` write.

mod formats;

mod reader;

pub(super) use reader::{Parts, Reader};
