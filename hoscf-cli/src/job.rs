//! A run in one process.

use std::process::ExitCode;

use hoscf::Solver;
use hoscf_io::Stored;
use hoscf_request::{Operand, Request, Verb};

use crate::account::Account;
use crate::args::Order;
use crate::failure::Failure;
use crate::input::{Input, StartFile, remark_on};
use crate::outputs::Outputs;
use crate::questions;
use crate::terminal::note;
use crate::watch::{Meter, catch_interrupts};

pub fn run(order: &Order) -> Result<ExitCode, Failure> {
    let (file, outputs) = (&order.file, Outputs::check(order)?);
    with_operand(order, |request, operand, input, solver| {
        let outcome = hoscf_request::run(request, watched(solver, order, &input), operand);
        let outcome = outcome.map_err(|error| Failure::of_solver(file, error))?;
        if let Some(error) = &outcome.uncertified {
            note(format_args!("no certificate, because {error}"));
        }
        questions::unconnected(&outcome.terms[0]).into_iter().for_each(note);
        outputs.deliver(&Account { order, input, outcome })
    })
}

/// Reads the tensor and the start that `order` names, and gives them to `job` with a solver.
pub fn with_operand<R>(
    order: &Order,
    job: impl FnOnce(&Request, &Operand, Input, Solver) -> Result<R, Failure>,
) -> Result<R, Failure> {
    let Order { file, request, .. } = order;
    let solver = request.solver().map_err(Failure::usage)?;
    let start = StartFile::read(request)?;

    let loaded = request.reading.open(&order.files(), solver.thread_count());
    let loaded = loaded.map_err(|error| Failure::of_reader(file, error))?;
    remark_on(&loaded, order)?;
    let input = Input::of(&loaded);
    let operand =
        Operand::of_stored(loaded.stored()).map_err(|error| Failure::of_file(file, error))?;

    let mut request = start.request_for(&input)?;
    // A file may say so itself.
    request.reading.absent |= matches!(loaded.stored(), Stored::Sparse(s) if s.is_incomplete());
    job(&request, &operand, input, solver)
}

/// Gives the solver a progress bar, Ctrl-C, and the memory that the tensor has left.
pub fn watched(solver: Solver, order: &Order, input: &Input) -> Solver {
    let (terms, defaults) = match order.request.verb {
        Verb::Fit => (1, [1e-6, 1e-4]),
        _ => (order.request.terms(), [1e-8, 1e-5]),
    };
    let options = &order.request.options;
    let tolerance = options.tol.unwrap_or(defaults[usize::from(input.is_single())]);
    catch_interrupts();
    let solver = solver.observer(Meter::observer(terms, options.max_iter, tolerance));
    hoscf_request::within(solver, hoscf_io::MemoryLeft::now(), 1)
}
