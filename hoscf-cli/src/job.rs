//! A run in one process.

use std::process::ExitCode;

use hoscf::Solver;
use hoscf_io::{Labels, MemoryLeft, Stored};
use hoscf_request::{Model, Operand, Outcome, Request, Verb};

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
        let refused = |error| Failure::of_solver(file, error);
        // The work after a fit is short, so it is not watched.
        let afterwards = || hoscf_request::within(solver.clone(), MemoryLeft::now(), 1);
        let fill = |fit: Option<&Outcome>| match fit.and_then(Model::of) {
            Some(model) => outputs.fill(&input, || model.fill(request, afterwards(), operand)),
            None => Ok(()),
        };
        let watched = watched(solver.clone(), order, &input);
        if request.verb == Verb::ChooseRank {
            let outcome = hoscf_request::run_choice(request, watched, operand).map_err(refused)?;
            questions::unconnected(&outcome.candidates[0].fit.terms[0]).into_iter().for_each(note);
            let filled = fill(outcome.fit());
            let status = outputs.deliver_choice(&Account { order, input, outcome })?;
            return filled.map(|()| status);
        }
        let mut outcome = hoscf_request::run(request, watched, operand).map_err(refused)?;
        if let Some(error) = &outcome.uncertified {
            note(format_args!("no certificate, because {error}"));
        }
        questions::unconnected(&outcome.terms[0]).into_iter().for_each(note);
        let errors = Model::of(&outcome).and_then(|model| {
            let errors = has_room_to_copy(&input, request.terms())
                .then(|| model.slice_errors(request, afterwards(), operand))?;
            errors.map_err(|error| note(format_args!("no worst slices, because {error}"))).ok()
        });
        if let Some(joint) = &mut outcome.joint {
            joint.slice_errors = errors;
        }
        let filled = fill(Some(&outcome));
        let status = outputs.deliver(&Account { order, input, outcome })?;
        filled.map(|()| status)
    })
}

/// Whether another copy of the factors fits in memory. A sparse tensor's may be most of it.
fn has_room_to_copy(input: &Input, terms: usize) -> bool {
    let rows: f64 = input.shape.iter().map(|&length| length as f64).sum();
    let needed = rows * (size_of::<hoscf::Complex64>() * (terms + 1)) as f64;
    hoscf_io::available_memory().is_none_or(|available| needed <= available as f64)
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
    let name = |mode: usize| input.labels.get(mode).and_then(Labels::name);
    let names: Vec<_> = (0..input.shape.len()).map(name).collect();
    request.number_modes(&names).map_err(Failure::usage)?;
    job(&request, &operand, input, solver)
}

/// Gives the solver a progress bar, Ctrl-C, and the memory that the tensor has left.
pub fn watched(solver: Solver, order: &Order, input: &Input) -> Solver {
    let (terms, defaults) = match order.request.verb {
        Verb::Fit | Verb::ChooseRank => (1, [1e-6, 1e-4]),
        _ => (order.request.terms(), [1e-8, 1e-5]),
    };
    let options = &order.request.options;
    let tolerance = options.tol.unwrap_or(defaults[usize::from(input.is_single())]);
    catch_interrupts();
    let solver = solver.observer(Meter::observer(terms, options.max_iter, tolerance));
    hoscf_request::within(solver, MemoryLeft::now(), 1)
}
