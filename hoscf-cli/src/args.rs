//! The command line's grammar.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use hoscf::{Algorithm, BackendName, Init};

const EXAMPLES: &str = "\
Examples:
  hoscf solve tensor.npy                              the spectral norm
  hoscf solve tensor.npy --certify                    with an upper bound on it
  hoscf solve data.mat --var X --output best.mat      save the factors for MATLAB
  hoscf solve tensor.npy --init best.npz --tol 1e-12  refine an earlier result
  hoscf greedy counts.tns --rank 5 --plot terms.svg   five terms, and a picture

Exit status: 0 converged, 1 bad input, 2 bad usage, 3 not converged (the result is still given).";

/// Finds the best rank-one approximation, and with it the spectral norm, of a dense tensor.
#[derive(Parser)]
#[command(name = "hoscf", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find one rank-one term
    #[command(after_help = EXAMPLES, allow_negative_numbers = true)]
    Solve {
        /// Bound the spectral norm from above, and test the answer for a local maximum
        #[arg(long, conflicts_with = "mpi")]
        certify: bool,
        /// For a symmetric tensor: give one vector and a signed eigenvalue
        #[arg(long, conflicts_with = "mpi")]
        symmetric: bool,
        #[command(flatten)]
        options: Options,
    },
    /// Fit several terms, each to what the earlier ones left
    #[command(after_help = EXAMPLES, allow_negative_numbers = true)]
    Greedy {
        /// How many terms; fewer are given if the fit becomes exact
        #[arg(long, value_name = "R")]
        rank: NonZeroUsize,
        #[command(flatten)]
        options: Options,
    },
}

/// What to compute.
#[derive(Clone, Copy)]
pub enum Task {
    Solve { certify: bool, symmetric: bool },
    Greedy { rank: usize },
}

impl Task {
    pub fn terms(self) -> usize {
        match self {
            Self::Solve { .. } => 1,
            Self::Greedy { rank } => rank,
        }
    }
}

#[derive(Clone)]
pub enum Start {
    Drawn(Init),
    File(PathBuf),
}

#[derive(Args)]
pub struct Options {
    /// The tensor: .npy, .npz, .mat, Tensor Toolbox text, or rows of coordinates
    pub file: PathBuf,

    /// The method
    #[arg(long, value_name = "NAME", default_value = "auto", help_heading = "Method",
          value_parser = PossibleValuesParser::new(Algorithm::ALL.iter().map(|a| a.name()))
              .try_map(|name| name.parse::<Algorithm>()))]
    pub algorithm: Algorithm,
    /// How to start: gaussian, uniform, hosvd, or a result file to go on from
    #[arg(long, value_name = "START", default_value = "gaussian", help_heading = "Method",
          value_parser = OsStringValueParser::new().try_map(start))]
    pub init: Start,
    /// How many starts; the best converged one is kept [default: auto chooses, others 1]
    #[arg(long, value_name = "N", help_heading = "Method")]
    pub starts: Option<NonZeroUsize>,
    /// The seed of the random starts
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Method")]
    pub seed: u64,
    /// Stop at this residual; 0 runs every iteration [default: 1e-8, single precision 1e-5]
    #[arg(long, value_parser = tolerance, allow_hyphen_values = true, help_heading = "Method")]
    pub tol: Option<f64>,
    /// The most iterations from one start
    #[arg(long, value_name = "N", default_value_t = 500, help_heading = "Method")]
    pub max_iter: usize,

    /// Which array to take from a file that holds several
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub var: Option<String>,
    /// Solve a real tensor over the complex numbers, where its norm can be larger
    #[arg(long, help_heading = "Input")]
    pub complex: bool,
    /// Map a .npy file instead of loading it, so that it may be larger than memory
    #[arg(long, conflicts_with = "mpi", help_heading = "Input")]
    pub mmap: bool,
    /// Share a .npy file among the ranks that mpirun started
    #[arg(long, help_heading = "Input")]
    pub mpi: bool,

    /// Write the weights and factors, as .npz or .mat
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Draw the factors and the convergence, as .svg
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub plot: Option<PathBuf>,
    /// Print one JSON object instead of the summary
    #[arg(long, help_heading = "Output")]
    pub json: bool,

    /// The linear-algebra library: faer, nalgebra or mkl [default: the first built in]
    #[arg(long, value_name = "NAME", help_heading = "Machine")]
    pub backend: Option<BackendName>,
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Machine")]
    pub threads: Option<NonZeroUsize>,
}

/// Exits on bad usage, `--help` and `--version`.
pub fn parse() -> (Options, Task) {
    match Cli::parse().command {
        Command::Solve { options, certify, symmetric } => {
            (options, Task::Solve { certify, symmetric })
        }
        Command::Greedy { options, rank } => (options, Task::Greedy { rank: rank.get() }),
    }
}

fn start(word: OsString) -> Result<Start, &'static str> {
    let path = Path::new(&word);
    match word.to_str().map(str::parse) {
        Some(Ok(init)) => Ok(Start::Drawn(init)),
        // A bare word that names no file is more likely a misspelt choice.
        _ if path.exists() || path.extension().is_some() => Ok(Start::File(word.into())),
        _ => Err("expected gaussian, uniform, hosvd, or the name of a result file"),
    }
}

fn tolerance(word: &str) -> Result<f64, &'static str> {
    let valid = word.parse().ok().filter(|value| (0.0..f64::INFINITY).contains(value));
    valid.ok_or("expected a finite number that is not negative, such as 1e-10")
}
