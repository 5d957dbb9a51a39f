//! The command line's grammar. The options that Python shares are declared in `hoscf-request`.

use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, value_parser};
use clap_complete::Shell;
use hoscf_request::{Options, Reading, Refusal, Request, Verb};

use crate::examples;

const ABOUT: &str = "Finds the components of a tensor, and its best rank-one term or spectral norm";

/// What the command line asks for.
pub enum Asked {
    Answer(Order),
    /// The time that each back end takes for that answer.
    Backends(Order),
    Completions(Shell),
    Manual,
}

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

    /// The rules of `--filled`, which Python does not share.
    pub fn check_filled(&self) -> Result<(), Refusal> {
        match self.request.verb {
            _ if self.delivery.filled.is_none() => Ok(()),
            Verb::Fit | Verb::ChooseRank if self.request.reading.missing => Ok(()),
            Verb::Fit | Verb::ChooseRank => Err(Refusal::Needs("filled", "missing")),
            verb => Err(Refusal::NotOffered("filled", verb)),
        }
    }
}

/// Where the answer goes.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Delivery {
    /// Write the weights and factors, as .npz, .mat or, with their labels, .csv
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// With --missing: write the data with its gaps filled in, as .npy, .npz, .mat or rows in .csv
    #[arg(long, value_name = "FILE")]
    pub filled: Option<PathBuf>,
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
pub fn parse() -> Asked {
    let matches = grammar().get_matches();
    let (name, words) = matches.subcommand().expect("clap requires a command");
    match (Verb::named(name), name) {
        (Some(verb), _) => Asked::Answer(order(verb, words)),
        (None, "backends") => Asked::Backends(comparison(words)),
        (None, "completions") => {
            Asked::Completions(*words.get_one("shell").expect("it is required"))
        }
        _ => Asked::Manual,
    }
}

fn order(verb: Verb, words: &ArgMatches) -> Order {
    let Words { file, more_files, reading, options, delivery } =
        Words::from_arg_matches(words).unwrap_or_else(|error| error.exit());
    let request = Request { options, reading, ..Request::new(verb) };
    Order { file, more_files, request, delivery }
}

fn comparison(words: &ArgMatches) -> Order {
    let is_given = |name: &&str| words.value_source(name) == Some(ValueSource::CommandLine);
    if let Some(name) = NOT_COMPARED.into_iter().find(is_given) {
        let message = format!("--{name} is not offered with backends\n");
        clap::Error::raw(ErrorKind::ArgumentConflict, message).exit();
    }
    order(if is_given(&"rank") { Verb::Fit } else { Verb::Solve }, words)
}

pub fn grammar() -> Command {
    let shell = Arg::new("shell").required(true).value_parser(value_parser!(Shell));
    let others = [
        backends_command(),
        Command::new("completions")
            .about("Print a shell's completions")
            .arg(shell.help("The shell")),
        Command::new("manual").about("Print the manual page"),
    ];
    let commands = Verb::ALL.iter().copied().map(subcommand).chain(others).map(|command| {
        let examples = examples::for_command(command.get_name());
        command.after_help(examples)
    });
    Command::new("hoscf")
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .after_help(examples::for_all(Verb::ALL.iter().map(|verb| verb.name())))
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(commands)
}

/// The options that `backends` refuses, since it chooses the back end and keeps no answer.
const NOT_COMPARED: [&str; 5] = ["backend", "mpi", "output", "filled", "plot"];

fn backends_command() -> Command {
    let fitted = |arg: Arg| match arg.get_id().as_str() {
        "rank" => arg.hide(false).help("Time a fit of so many terms, and not the best term"),
        name if NOT_COMPARED.contains(&name) => arg.hide(true),
        _ => arg,
    };
    let about = "Time each back end on a file, and say which to build with";
    subcommand(Verb::Solve).name("backends").about(about).mut_args(fitted)
}

/// Every verb parses every option, so that one it does not offer is refused by name.
fn subcommand(verb: Verb) -> Command {
    let is_fit = matches!(verb, Verb::Fit | Verb::ChooseRank);
    let fitted = |arg: Arg| match Request::declared().find(|option| arg.get_id() == option.name) {
        Some(option) if verb.required() == Some(option.name) => arg.required(true),
        Some(option) if option.name == "init" && matches!(verb, Verb::Maxima | Verb::Batch) => {
            arg.help("How to start: gaussian, uniform or hosvd")
        }
        Some(option)
            if is_fit
                && option.verbs.contains(&verb)
                && let Some(help) = help_for_fit(option.name) =>
        {
            arg.help(help)
        }
        Some(option) => arg.hide(!option.verbs.contains(&verb)),
        None if arg.get_id() == "filled" => arg.hide(!is_fit),
        None if arg.get_id() == "plot" && verb == Verb::Fit => {
            arg.help("Draw each term's factors, as .svg")
        }
        None if arg.get_id() == "plot" && verb == Verb::ChooseRank => {
            arg.help("Draw the measures of each rank, as .svg")
        }
        None if arg.get_id() == "output" && verb == Verb::ChooseRank => {
            arg.help("Write the fit of the suggested rank, as .npz, .mat or .csv")
        }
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
