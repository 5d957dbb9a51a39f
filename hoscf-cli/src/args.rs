//! The command line's grammar. The options that Python shares are declared in `hoscf-request`.

use std::path::{Path, PathBuf};

use clap::{Arg, Args, Command, FromArgMatches};
use hoscf_request::{Options, Reading, Request, Verb};

const ABOUT: &str =
    "Finds the best rank-one approximation, and with it the spectral norm, of a tensor";

const EXAMPLES: &str = "\
Examples:
  hoscf solve tensor.npy                              the spectral norm
  hoscf solve tensor.npy --certify                    with an upper bound on it
  hoscf solve tensor.npy --prove                      with a proof that it is the best, if in reach
  hoscf solve form.npy --symmetric --which smallest   the smallest eigenvalue
  hoscf solve data.mat --var X --output best.mat      save the factors for MATLAB
  hoscf solve tensor.npy --init best.npz --tol 1e-12  refine an earlier result
  hoscf fit spectra.mat --rank 3 --plot terms.svg     three components, and a picture
  hoscf greedy counts.tns --rank 5                    five terms, one after another
  hoscf solve trips.csv --modes place,hour --tally    count rows, and name the heaviest labels
  hoscf solve links.csv --edges --symmetric           the central nodes of a graph or hypergraph
  hoscf solve data.csv --missing                      fit only the entries that are known
  hoscf maxima tensor.npy --top 5                     the five best local maxima
  hoscf batch field.npy --order 3 --output all.npz    a term for each of many tensors

Exit status: 0 converged, 1 bad input, 2 bad usage, 3 not converged (the result is still given).";

/// All that the command line says.
pub struct Order {
    /// The first file, which stands for all of them in messages.
    pub file: PathBuf,
    /// The files that are stacked after it.
    pub more_files: Vec<PathBuf>,
    pub request: Request,
    pub delivery: Delivery,
}

impl Order {
    pub fn files(&self) -> Vec<&Path> {
        [&self.file].into_iter().chain(&self.more_files).map(PathBuf::as_path).collect()
    }
}

/// Where the answer goes.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Delivery {
    /// Write the weights and factors, as .npz, .mat or, with their labels, .csv
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw the factors and the convergence, as .svg
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    pub json: bool,
    /// Show no notes and no progress bar
    #[arg(long, short)]
    pub quiet: bool,
}

#[derive(Args)]
struct Words {
    /// The tensor, dense or sparse: .npy, .npz, .mat, HDF5, netCDF, .tns, .mtx, or a table
    file: PathBuf,
    /// More files of the same shape; all are stacked along a new first mode
    #[arg(value_name = "FILE")]
    more_files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    delivery: Delivery,
}

/// Exits on bad usage, `--help` and `--version`.
pub fn parse() -> Order {
    let matches = grammar().get_matches();
    let chosen = |&verb: &Verb| Some((verb, matches.subcommand_matches(verb.name())?));
    let (verb, words) = Verb::ALL.iter().find_map(chosen).expect("clap requires a verb");
    let Words { file, more_files, reading, options, delivery } =
        Words::from_arg_matches(words).unwrap_or_else(|error| error.exit());
    Order {
        file,
        more_files,
        request: Request { options, reading, ..Request::new(verb) },
        delivery,
    }
}

fn grammar() -> Command {
    Command::new("hoscf")
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .after_help(EXAMPLES)
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(Verb::ALL.iter().copied().map(subcommand))
}

/// Every verb parses every option, so that one it does not offer is refused by name.
fn subcommand(verb: Verb) -> Command {
    let fitted = |arg: Arg| match Request::declared().find(|option| arg.get_id() == option.name) {
        Some(option) if verb.required() == Some(option.name) => arg.required(true),
        Some(option) if option.name == "init" && matches!(verb, Verb::Maxima | Verb::Batch) => {
            arg.help("How to start: gaussian, uniform or hosvd")
        }
        Some(option)
            if verb == Verb::Fit
                && let Some(help) = help_for_fit(option.name) =>
        {
            arg.help(help)
        }
        Some(option) => arg.hide(!option.verbs.contains(&verb)),
        None if arg.get_id() == "plot" => arg.hide(verb == Verb::Batch),
        None if arg.get_id() == "output" && verb == Verb::Batch => {
            arg.help("Write each tensor's value and vectors, as .npz or .mat")
        }
        None => arg,
    };
    Words::augment_args(Command::new(verb.name()))
        .mut_args(fitted)
        .about(verb.about())
        .long_about(None)
        .after_help(EXAMPLES)
        .allow_negative_numbers(true)
}

/// The options that mean something else to a fit.
fn help_for_fit(option: &str) -> Option<&'static str> {
    Some(match option {
        "certify" => "Bound from below the error of any fit of this rank",
        "init" => "How to start: gaussian, uniform, or a result file to go on from",
        "starts" => {
            "How many starts; the best is finished [default: as many as the evidence needs]"
        }
        "tol" => "Stop at this residual [default: 1e-6, single precision 1e-4]",
        _ => return None,
    })
}
