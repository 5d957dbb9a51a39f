//! From options to a solver, and a run in one process.

use std::process::ExitCode;
use std::time::Instant;

use hoscf::{BackendName, Scalar, Solver};
use hoscf_io::{Array, Factors, ReadOptions};

use crate::args::{Options, Start, Task};
use crate::failure::Failure;
use crate::outcome::{Answer, Input, Outcome, Outputs};
use crate::terminal::say;
use crate::watch::{Meter, catch_interrupts, interrupted};

/// Evaluates `body` with `array` bound to the array in `data`, whatever its scalar type.
macro_rules! with_array {
    ($data:expr, |$array:ident| $body:expr) => {
        match $data {
            hoscf_io::Data::F32($array) => $body,
            hoscf_io::Data::F64($array) => $body,
            hoscf_io::Data::C32($array) => $body,
            hoscf_io::Data::C64($array) => $body,
        }
    };
}
#[cfg(feature = "mpi")]
pub(crate) use with_array;

/// All that can be settled before the tensor is read.
pub struct Job<'a> {
    pub options: &'a Options,
    pub task: Task,
    pub solver: Solver,
    start: Option<Factors>,
}

impl<'a> Job<'a> {
    pub fn new(options: &'a Options, task: Task) -> Result<Self, Failure> {
        let backend = options.backend.or(BackendName::BUILT_IN.first().copied());
        let mut solver = backend.unwrap_or(BackendName::Faer).solver().map_err(Failure::usage)?;
        solver = solver.algorithm(options.algorithm).seed(options.seed);
        solver = solver.max_iterations(options.max_iter);
        solver = options.tol.into_iter().fold(solver, Solver::tolerance);
        solver = options.starts.into_iter().map(usize::from).fold(solver, Solver::starts);
        solver = options.threads.into_iter().map(usize::from).fold(solver, Solver::threads);
        let (solver, start) = match &options.init {
            Start::Drawn(init) => (solver.init(*init), None),
            Start::File(path) => {
                (solver, Some(Factors::read(path).map_err(|error| Failure::of_file(path, error))?))
            }
        };
        Ok(Self { options, task, solver, start })
    }

    pub fn reader(&self) -> ReadOptions {
        let reader = ReadOptions::new().complex(self.options.complex);
        let reader = reader.threads(self.solver.thread_count());
        self.options.var.iter().fold(reader, ReadOptions::variable)
    }

    /// The solver for a tensor of this type and shape that is already in memory.
    pub fn solver_for<T: Scalar>(&self, shape: &[usize]) -> Result<Solver, Failure> {
        let memory = hoscf_io::available_memory();
        let solver = memory.into_iter().fold(self.solver.clone(), Solver::memory_limit);
        let (Some(start), Start::File(path)) = (&self.start, &self.options.init) else {
            return Ok(solver);
        };
        let terms = 0..start.weights().len().min(self.task.terms());
        let terms: Result<Vec<_>, _> =
            terms.map(|term| start.term::<T::Wide>(term, shape)).collect();
        Ok(solver.start_terms_from(terms.map_err(|error| Failure::of_file(path, error))?))
    }

    fn solve<T: Scalar>(
        &self,
        array: &Array<T>,
        input: Input,
        outputs: &Outputs,
    ) -> Result<ExitCode, Failure> {
        let Self { options, task, ref solver, .. } = *self;
        let tolerance = options.tol.unwrap_or(T::EPSILON.sqrt());
        let observer = Meter::observer(task.terms(), options.max_iter, tolerance);
        let watched = self.solver_for::<T>(&input.shape)?.observer(observer);
        catch_interrupts();
        let began = Instant::now();
        let answer =
            compute(watched, array, task).map_err(|e| Failure::of_solver(&options.file, e))?;
        let seconds = began.elapsed().as_secs_f64();
        outputs.deliver(&Outcome { options, task, input, answer, solver, ranks: 1, seconds })
    }
}

pub fn run(options: &Options, task: Task) -> Result<ExitCode, Failure> {
    let outputs = Outputs::check(options)?;
    let job = Job::new(options, task)?;
    let (reader, path) = (job.reader(), &options.file);
    let loaded = if options.mmap { reader.map(path) } else { reader.read(path) };
    let loaded = loaded.map_err(|error| Failure::of_file(path, error))?;
    loaded.notes().iter().for_each(|note| say(format_args!("note: {note}")));
    let input = Input {
        format: loaded.format(),
        variable: loaded.variable().map(String::from),
        stored_type: loaded.stored_type().into(),
        dtype: loaded.data().dtype(),
        shape: loaded.data().shape().to_vec(),
    };
    with_array!(loaded.data(), |array| job.solve(array, input, &outputs))
}

/// Consumes the solver, so that its progress bar is gone before anything is printed.
fn compute<T: Scalar>(
    solver: Solver,
    array: &Array<T>,
    task: Task,
) -> Result<Answer<T::Wide>, hoscf::Error> {
    let mut answer = if let Task::Solve { symmetric: true, .. } = task {
        let found = solver.solve_symmetric(array)?;
        let (passes, eigenpair) = (found.rank_one.passes, Some((found.value, found.vector)));
        Answer { terms: vec![found.rank_one], passes, certificate: None, eigenpair }
    } else {
        solver.greedy(array, task.terms())?.into()
    };
    if matches!(task, Task::Solve { certify: true, .. }) && !interrupted() {
        // The answer is worth having even if there is no room to certify it.
        match solver.certify(array, &answer.terms[0].factors) {
            Ok(certificate) => answer.certificate = Some(certificate),
            Err(error) => say(format_args!("note: no certificate, because {error}")),
        }
    }
    Ok(answer)
}
