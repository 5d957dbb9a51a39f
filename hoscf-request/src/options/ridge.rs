//! The penalty that `--ridge` gives.

use std::fmt;
use std::str::FromStr;

use super::value::{FromValue, Value};

const EXPECTED: &str = "auto, or a finite number that is not negative, such as 1e-3";

/// The value of `ridge`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Ridge {
    /// The least that keeps terms from cancelling.
    #[default]
    Auto,
    /// This one.
    Fixed(f64),
}

impl FromValue for Ridge {
    fn from_value(value: &Value) -> Result<Self, String> {
        match (value, f64::from_value(value)) {
            (Value::Text(text), _) if text == "auto" => Ok(Self::Auto),
            (_, Ok(ridge)) if (0.0..f64::INFINITY).contains(&ridge) => Ok(Self::Fixed(ridge)),
            _ => Err(EXPECTED.into()),
        }
    }
}

impl FromStr for Ridge {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let value = word.parse().map_or_else(|_| Value::Text(word.into()), Value::Real);
        Self::from_value(&value).map_err(|expected| format!("expected {expected}"))
    }
}

impl fmt::Display for Ridge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.pad("auto"),
            Self::Fixed(ridge) => ridge.fmt(f),
        }
    }
}
