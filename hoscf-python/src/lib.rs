//! `hoscf._native`, the private core of the Python package.
//!
//! The code in `python/hoscf` converts arguments and builds the results. This crate only lends
//! arrays to the solver and watches it.

#![forbid(unsafe_code)]

mod answer;
mod batch;
mod call;
mod error;
mod fit;
mod implicit;
mod keywords;
mod lease;
mod memory;
mod model;
mod operand;
mod stored;
mod table;
mod watch;

#[pyo3::pymodule]
mod _native {
    use hoscf::BackendName;
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::batch::batch;
    #[pymodule_export]
    use crate::call::{judge, run};
    #[pymodule_export]
    use crate::fit::{choose_rank, fit};
    #[pymodule_export]
    use crate::model::{apply, to_array};
    #[pymodule_export]
    use crate::table::{from_table, load};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The names of the back ends in this build, the default first.
    #[pyfunction]
    fn backends() -> Vec<&'static str> {
        BackendName::BUILT_IN.iter().map(|backend| backend.name()).collect()
    }

    /// The names of the options that the command and this package share.
    #[pyfunction]
    fn options() -> Vec<&'static str> {
        hoscf_request::Request::declared().map(|option| option.name).collect()
    }
}
