//! A run in one process.

use std::process::ExitCode;

use hoscf::Solver;
use hoscf_io::Stored;
use hoscf_request::{Operand, Verb};

use crate::account::Account;
use crate::args::Order;
use crate::failure::Failure;
use crate::input::{Input, StartFile, remark_on};
use crate::outputs::Outputs;
use crate::questions;
use crate::terminal::note;
use crate::watch::{Meter, catch_interrupts};

pub fn run(order: &Order) -> Result<ExitCode, Failure> {
    let Order { file, request, .. } = order;
    let outputs = Outputs::check(order)?;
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
    let outcome = hoscf_request::run(&request, watched(solver, order, &input), &operand);
    let outcome = outcome.map_err(|error| Failure::of_solver(file, error))?;
    if let Some(error) = &outcome.uncertified {
        note(format_args!("no certificate, because {error}"));
    }
    questions::unconnected(&outcome.terms[0]).into_iter().for_each(note);
    outputs.deliver(&Account { order, input, outcome })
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
