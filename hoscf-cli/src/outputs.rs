//! Delivering an answer to files and to standard output.

use std::path::Path;
use std::process::ExitCode;

use hoscf::{Complex64, Wide};
use hoscf_io::{CsvFile, Destination, ResultFile};
use hoscf_request::Start;

use crate::account::Account;
use crate::args::Order;
use crate::failure::{Failure, NOT_CONVERGED};
use crate::{plot, report, summary, terminal};

/// Where the weights and factors go.
enum Saved {
    Arrays(ResultFile),
    Table(CsvFile),
}

impl Saved {
    fn new(path: &Path, inputs: &[&Path]) -> Result<Self, Failure> {
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        // The path is checked first, since its faults matter more than its ending.
        let table = CsvFile::new(path, inputs).map_err(|error| Failure::of_file(path, error))?;
        match ending.to_str() {
            Some("csv") => Ok(Self::Table(table)),
            Some("npz" | "mat") => ResultFile::new(path, inputs)
                .map(Self::Arrays)
                .map_err(|e| Failure::of_file(path, e)),
            _ => Err(Failure::of_file(path, "a result file's name must end in .csv, .npz or .mat")),
        }
    }
}

/// The files to write, checked before any work is done.
pub struct Outputs<'a> {
    result: Option<(&'a Path, Saved)>,
    plot: Option<(&'a Path, Destination)>,
}

impl<'a> Outputs<'a> {
    pub fn check(order: &'a Order) -> Result<Self, Failure> {
        let mut inputs = order.files();
        if let Start::File(start) = &order.request.options.init {
            inputs.push(start);
        }
        let result =
            order.delivery.output.as_deref().map(|path| Ok((path, Saved::new(path, &inputs)?)));
        let plot = order.delivery.plot.as_deref().map(|path| {
            let file = Destination::new(path, &inputs).map_err(|e| Failure::of_file(path, e))?;
            match path.extension() {
                Some(ending) if ending.eq_ignore_ascii_case("svg") => Ok((path, file)),
                _ => Err(Failure::of_file(path, "a plot's name must end in .svg")),
            }
        });
        Ok(Self { result: result.transpose()?, plot: plot.transpose()? })
    }

    /// Tries every destination even if one fails, so that a full disk loses as little as it can.
    pub fn deliver(&self, account: &Account) -> Result<ExitCode, Failure> {
        let saved = self.result.as_ref().map_or(Ok(()), |(path, file)| {
            let save = if account.input.is_complex() { save::<Complex64> } else { save::<f64> };
            save(file, account).map_err(|error| Failure::of_file(path, error))
        });
        let drawn = self.plot.as_ref().map_or(Ok(()), |(path, file)| {
            let svg = plot::draw(account).map_err(|error| Failure::of_file(path, error))?;
            file.write(svg.as_bytes()).map_err(|error| Failure::of_file(path, error))
        });
        let write = if account.order.delivery.json { report::json } else { summary::text };
        conclude(&write(account), saved.and(drawn), account.outcome.converged())
    }
}

/// Prints `text` even if the files could not be `written`, and gives the exit status.
pub fn conclude(
    text: &str,
    written: Result<(), Failure>,
    converged: bool,
) -> Result<ExitCode, Failure> {
    let printed = terminal::print(text);
    written?;
    printed.map_err(Failure::of_printing)?;
    Ok(if converged { ExitCode::SUCCESS } else { NOT_CONVERGED.into() })
}

fn save<W: Wide>(file: &Saved, account: &Account) -> Result<(), hoscf_io::Error> {
    let terms = &account.outcome.terms;
    let weights: Vec<f64> = terms.iter().map(|term| term.value).collect();
    let matrix = |mode: usize| {
        let entries = terms.iter().flat_map(|term| term.factors[mode].entries());
        entries.map(|z| W::from_parts(z.re, z.im)).collect()
    };
    let matrices: Vec<Vec<W>> = (0..terms[0].factors.len()).map(matrix).collect();
    match file {
        Saved::Arrays(file) => file.write(&weights, &matrices),
        Saved::Table(file) => file.write(&weights, &matrices, &account.input.labels),
    }
}
