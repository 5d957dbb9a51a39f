//! Delivering an answer to files and to standard output.

use std::path::Path;
use std::process::ExitCode;

use hoscf::{Complex32, Complex64, Scalar, Wide};
use hoscf_io::{CsvFile, Destination, FilledFile, ResultFile};
use hoscf_request::{Choice, Outcome, Start, Vector};

use crate::account::Account;
use crate::args::Order;
use crate::failure::{Failure, NOT_CONVERGED};
use crate::input::Input;
use crate::{choice, plot, report, summary, terminal};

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
    filled: Option<(&'a Path, FilledFile)>,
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
        let filled = order.delivery.filled.as_deref().map(|path| {
            if order.delivery.output.as_deref() == Some(path) {
                return Err(Failure::usage("--filled and --output name the same file"));
            }
            Ok((path, FilledFile::new(path, &inputs).map_err(|e| Failure::of_file(path, e))?))
        });
        let (result, plot) = (result.transpose()?, plot.transpose()?);
        Ok(Self { result, plot, filled: filled.transpose()? })
    }

    /// Tries every destination even if one fails, so that a full disk loses as little as it can.
    pub fn deliver(&self, account: &Account) -> Result<ExitCode, Failure> {
        let saved = self.save(&account.outcome, &account.input);
        let drawn = self.draw(|| plot::draw(account).map_err(|error| error.to_string()));
        let write = if account.order.delivery.json { report::json } else { summary::text };
        conclude(&write(account), saved.and(drawn), account.outcome.converged())
    }

    /// As [`deliver`](Self::deliver). The terms that are saved are the suggested ones.
    pub fn deliver_choice(&self, account: &Account<Choice>) -> Result<ExitCode, Failure> {
        let fit = account.outcome.fit();
        if fit.is_none() && (self.result.is_some() || self.filled.is_some()) {
            terminal::note("no term is suggested, so there is no fit to write");
        }
        let saved = fit.map_or(Ok(()), |fit| self.save(fit, &account.input));
        let drawn = self.draw(|| Ok(plot::ranks::draw(account)));
        let write = if account.order.delivery.json { choice::json } else { choice::text };
        conclude(&write(account), saved.and(drawn), account.outcome.converged())
    }

    /// Writes the data with its gaps filled in, in its own precision, if that was asked for.
    pub fn fill(
        &self,
        input: &Input,
        entries: impl FnOnce() -> Result<Vector, hoscf::Error>,
    ) -> Result<(), Failure> {
        let Some((path, file)) = &self.filled else { return Ok(()) };
        let (shape, labels) = (&input.shape, &input.labels);
        let written = match entries().map_err(|error| Failure::of_file(path, error))? {
            Vector::Real(x) if input.is_single() => file.write(&cast::<_, f32>(&x), shape, labels),
            Vector::Complex(x) if input.is_single() => {
                file.write(&cast::<_, Complex32>(&x), shape, labels)
            }
            Vector::Real(x) => file.write(&x, shape, labels),
            Vector::Complex(x) => file.write(&x, shape, labels),
        };
        written.map_err(|error| Failure::of_file(path, error))
    }

    fn save(&self, outcome: &Outcome, input: &Input) -> Result<(), Failure> {
        let Some((path, file)) = &self.result else { return Ok(()) };
        let save = if input.is_complex() { save::<Complex64> } else { save::<f64> };
        save(file, outcome, input).map_err(|error| Failure::of_file(path, error))
    }

    fn draw(&self, svg: impl FnOnce() -> Result<String, String>) -> Result<(), Failure> {
        let Some((path, file)) = &self.plot else { return Ok(()) };
        let svg = svg().map_err(|error| Failure::of_file(path, error))?;
        file.write(svg.as_bytes()).map_err(|error| Failure::of_file(path, error))
    }
}

fn cast<W: Wide, T: Scalar>(entries: &[W]) -> Vec<T> {
    entries.iter().map(|entry| entry.cast()).collect()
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

fn save<W: Wide>(file: &Saved, outcome: &Outcome, input: &Input) -> Result<(), hoscf_io::Error> {
    let terms = &outcome.terms;
    let weights: Vec<f64> = terms.iter().map(|term| term.value).collect();
    let matrix = |mode: usize| {
        let entries = terms.iter().flat_map(|term| term.factors[mode].entries());
        entries.map(|z| W::from_parts(z.re, z.im)).collect()
    };
    let matrices: Vec<Vec<W>> = (0..terms[0].factors.len()).map(matrix).collect();
    let removed = outcome.joint.as_ref().map(|joint| &joint.removed).filter(|r| !r.is_empty());
    match (file, removed) {
        (Saved::Arrays(file), None) => file.write(&weights, &matrices),
        (Saved::Arrays(file), Some(removed)) => {
            file.write_preprocessed(&weights, &matrices, &removed.offsets_in(), &removed.scales)
        }
        (Saved::Table(file), _) => {
            if removed.is_some() {
                terminal::note(
                    "a .csv result has the terms alone; .npz and .mat keep means and scales",
                );
            }
            file.write(&weights, &matrices, &input.labels)
        }
    }
}
