//! What a run found, and delivering it to files and to standard output.

use std::path::Path;
use std::process::ExitCode;

use hoscf::{Certificate, RankOne, Wide};
use hoscf_io::{Destination, Dtype, Format, ResultFile};

use crate::args::{Options, Start, Task};
use crate::failure::{Failure, NOT_CONVERGED};
use crate::{plot, report, summary, terminal};

/// What was read.
pub struct Input {
    pub format: Format,
    pub variable: Option<String>,
    pub stored_type: String,
    pub dtype: Dtype,
    pub shape: Vec<usize>,
}

/// What the solver returned.
pub struct Answer<W> {
    /// At least one.
    pub terms: Vec<RankOne<W>>,
    pub passes: usize,
    pub certificate: Option<Certificate>,
    /// The signed value and the vector of a symmetric tensor.
    pub eigenpair: Option<(f64, Vec<W>)>,
}

impl<W> From<hoscf::Greedy<W>> for Answer<W> {
    fn from(fit: hoscf::Greedy<W>) -> Self {
        Self { terms: fit.terms, passes: fit.passes, certificate: None, eigenpair: None }
    }
}

pub struct Outcome<'a, W> {
    pub options: &'a Options,
    pub task: Task,
    pub input: Input,
    pub answer: Answer<W>,
    pub solver: &'a hoscf::Solver,
    pub ranks: usize,
    pub seconds: f64,
}

impl<W> Outcome<'_, W> {
    pub fn converged(&self) -> bool {
        self.answer.terms.iter().all(RankOne::converged)
    }

    pub fn last_term(&self) -> &RankOne<W> {
        &self.answer.terms[self.answer.terms.len() - 1]
    }
}

/// The files to write, checked before any work is done.
pub struct Outputs<'a> {
    result: Option<(&'a Path, ResultFile)>,
    plot: Option<(&'a Path, Destination)>,
}

impl<'a> Outputs<'a> {
    pub fn check(options: &'a Options) -> Result<Self, Failure> {
        let mut inputs = vec![options.file.as_path()];
        if let Start::File(start) = &options.init {
            inputs.push(start);
        }
        let result = options.output.as_deref().map(|path| match ResultFile::new(path, &inputs) {
            Ok(file) => Ok((path, file)),
            Err(error) => Err(Failure::of_file(path, error)),
        });
        let plot = options.plot.as_deref().map(|path| {
            let file = Destination::new(path, &inputs).map_err(|e| Failure::of_file(path, e))?;
            match path.extension() {
                Some(ending) if ending.eq_ignore_ascii_case("svg") => Ok((path, file)),
                _ => Err(Failure::of_file(path, "a plot's name must end in .svg")),
            }
        });
        Ok(Self { result: result.transpose()?, plot: plot.transpose()? })
    }

    /// Tries every destination even if one fails, so that a full disk loses as little as it can.
    pub fn deliver<W: Wide>(&self, outcome: &Outcome<W>) -> Result<ExitCode, Failure> {
        let saved = self.result.as_ref().map_or(Ok(()), |(path, file)| {
            save(file, &outcome.answer.terms).map_err(|error| Failure::of_file(path, error))
        });
        let drawn = self.plot.as_ref().map_or(Ok(()), |(path, file)| {
            let svg = plot::draw(outcome).map_err(|error| Failure::of_file(path, error))?;
            file.write(svg.as_bytes()).map_err(|error| Failure::of_file(path, error))
        });
        let text =
            if outcome.options.json { report::json(outcome) } else { summary::text(outcome) };
        let printed = terminal::print(&text);
        saved.and(drawn)?;
        printed.map_err(|error| Failure::of_file(Path::new("standard output"), error))?;
        Ok(if outcome.converged() { ExitCode::SUCCESS } else { NOT_CONVERGED.into() })
    }
}

fn save<W: Wide>(file: &ResultFile, terms: &[RankOne<W>]) -> Result<(), hoscf_io::Error> {
    let weights: Vec<f64> = terms.iter().map(|term| term.value).collect();
    let matrix = |mode: usize| terms.iter().flat_map(|term| &term.factors[mode]).copied().collect();
    let matrices: Vec<Vec<W>> = (0..terms[0].factors.len()).map(matrix).collect();
    file.write(&weights, &matrices)
}
