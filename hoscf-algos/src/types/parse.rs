//! The options, from their names.

use std::str::FromStr;

use super::error::Error;
use super::options::{Algorithm, Init, Which};

macro_rules! from_name {
    ($type:ident, $what:literal) => {
        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                Self::ALL.iter().copied().find(|choice| choice.name() == name).ok_or_else(|| {
                    let names: Vec<_> = Self::ALL.iter().map(|choice| choice.name()).collect();
                    Error::setting($what, format!("one of {}, not {name:?}", names.join(", ")))
                })
            }
        }
    };
}

from_name!(Algorithm, "the algorithm");
from_name!(Init, "init");
from_name!(Which, "which");
