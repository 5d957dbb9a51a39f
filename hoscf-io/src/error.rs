use std::fmt::Display;
use std::io;
use std::path::PathBuf;

use hoscf_traits::ShapeError;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read or written.
///
/// Messages name the cause and the place in the file, but not its path, which the caller has.
/// Text quoted from a file has its control characters escaped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused to read.
    #[error("cannot read the file: {0}")]
    Read(io::Error),
    /// The operating system refused to write, or the path is no place for a file.
    #[error("cannot write the file: {0}")]
    Write(io::Error),
    /// The file holds nothing, or only blank lines and comments.
    #[error("the file is empty")]
    Empty,
    /// The file ends early.
    #[error("the file is cut short: expected {expected} {unit}, found {found}")]
    #[non_exhaustive]
    Truncated {
        /// What was counted, such as `"values"`.
        unit: &'static str,
        /// How many the file announces.
        expected: u64,
        /// How many it holds.
        found: u64,
    },
    /// The file breaks the rules of its format, or could mean two things.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Malformed {
        /// A line, a variable or a part of the file.
        place: String,
        /// What is wrong there.
        cause: String,
    },
    /// The file's format or type of entry is not one that is read, or it is past a limit.
    #[error("{0}")]
    Unsupported(String),
    /// The array's shape is not a tensor's.
    #[error(transparent)]
    Shape(#[from] ShapeError),
    /// No array could be chosen from the file.
    #[error("{cause}; the file holds {}", listing(.contents))]
    #[non_exhaustive]
    Variable {
        /// Why not.
        cause: String,
        /// The name and a description of each thing in the file.
        contents: Vec<String>,
    },
    /// The tensor does not fit in memory. Nothing large has been allocated.
    #[error("{}", shortage(*.needed, *.available, .advice))]
    #[non_exhaustive]
    Memory {
        /// Bytes needed.
        needed: u128,
        /// Bytes available, where the system tells.
        available: Option<u64>,
        /// What would help.
        advice: &'static str,
    },
    /// One of several files that were to be stacked is at fault.
    #[error("{}: {cause}", printable(&.path.to_string_lossy()))]
    #[non_exhaustive]
    InFile {
        /// Which of them.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// The file cannot be mapped, or read by ranges.
    #[error("{0}")]
    NotInPlace(String),
    /// Weights and factors do not fit each other, or the tensor they are meant for.
    #[error("{0}")]
    Factors(String),
    /// The destination is one of the inputs, under this or another name.
    #[error("the output would overwrite the input; choose another file")]
    OverwritesInput,
    /// The destination could not be written, so what was meant for it is in another file.
    #[error("cannot write the file: {cause}; it is kept as {}", .path.display())]
    #[non_exhaustive]
    Kept {
        /// The finished file.
        path: PathBuf,
        /// What stood in the way.
        cause: io::Error,
    },
}

impl Error {
    pub(crate) fn malformed(place: impl Display, cause: impl Display) -> Self {
        Self::Malformed { place: place.to_string(), cause: cause.to_string() }
    }

    pub(crate) fn truncated(unit: &'static str, expected: u64, found: u64) -> Self {
        Self::Truncated { unit, expected, found }
    }

    /// Tells a failing disk from a decompressor's complaint, which arrive as the same type.
    pub(crate) fn reading(error: io::Error) -> Self {
        if error.raw_os_error().is_some() {
            return Self::Read(error);
        }
        Self::malformed("the file is damaged or cut short", printable(&error.to_string()))
    }
}

/// Text from a file, short and harmless on a terminal.
pub(crate) fn printable(text: &str) -> String {
    const LONGEST: usize = 160;
    let mut shown = String::new();
    for (count, character) in text.chars().enumerate() {
        match character {
            _ if count == LONGEST => return shown + "…",
            '\'' | '"' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown
}

pub(crate) fn dimensions(shape: &[usize]) -> String {
    printable(&shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×"))
}

pub(crate) fn listing(items: &[String]) -> String {
    const MOST: usize = 40;
    match items.len() {
        0 => "nothing".into(),
        1..=MOST => items.join(", "),
        count => format!("{} and {} more", items[..MOST].join(", "), count - MOST),
    }
}

fn shortage(needed: u128, available: Option<u64>, advice: &str) -> String {
    let supply = match available {
        Some(bytes) => format!("only {} is available", size(bytes.into())),
        None => "the system would not provide it".into(),
    };
    format!("the tensor needs {} of memory, but {supply}; {advice}", size(needed))
}

fn size(bytes: u128) -> String {
    let units = ["kB", "MB", "GB", "TB", "PB", "EB"].into_iter().zip(1..7);
    match units.rev().find(|&(_, power)| bytes >= 1000u128.pow(power)) {
        Some((unit, power)) => format!("{:.1} {unit}", bytes as f64 / 1000f64.powi(power as i32)),
        None => format!("{bytes} bytes"),
    }
}
