//! Why the command gives up, and with which exit status.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

use crate::terminal::{plain, say};

pub const BAD_INPUT: u8 = 1;
pub const BAD_USAGE: u8 = 2;
pub const NOT_CONVERGED: u8 = 3;

pub struct Failure {
    message: String,
    pub status: u8,
}

impl Failure {
    pub fn usage(cause: impl Display) -> Self {
        Self { message: cause.to_string(), status: BAD_USAGE }
    }

    pub fn of_file(path: &Path, cause: impl Display) -> Self {
        Self { message: format!("{}: {cause}", path.display()), status: BAD_INPUT }
    }

    /// An error of the reader, which names the file itself if there are several.
    pub fn of_reader(path: &Path, error: hoscf_io::Error) -> Self {
        match error {
            hoscf_io::Error::InFile { path, cause, .. } => Self::of_file(&path, cause),
            _ => Self::of_file(path, error),
        }
    }

    pub fn of_printing(cause: std::io::Error) -> Self {
        Self::of_file(Path::new("standard output"), cause)
    }

    /// An error of the solver, which was working on the tensor in `path`.
    pub fn of_solver(path: &Path, error: hoscf::Error) -> Self {
        use hoscf::Error;
        match error {
            Error::Setting { .. } | Error::NotOnShards(_) => Self::usage(error),
            // Every such name is a flag's, but for the verb's.
            Error::NotOffered { option: "maxima", .. } => Self::usage(error),
            Error::NotOffered { .. } => Self::usage(format!("--{error}")),
            Error::NotFinite { nans: 1.., .. } => Self::of_file(
                path,
                format!(
                    "{error}; with --missing, solve, greedy, fit and choose-rank take the rest"
                ),
            ),
            Error::Memory { .. } => {
                Self::of_file(path, format!("{error}; --mmap may leave more room for it"))
            }
            _ => Self::of_file(path, error),
        }
    }

    pub fn tell(self) -> ExitCode {
        say(format_args!("error: {}", plain(&self.message)));
        self.status.into()
    }
}
