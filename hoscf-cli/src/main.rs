//! The `hoscf` command: reads a tensor, calls the solver, and reports. It holds no numerics.

#![forbid(unsafe_code)]

mod account;
mod args;
mod backends;
mod batch;
mod choice;
#[cfg(feature = "mpi")]
mod cluster;
mod evidence;
mod examples;
mod failure;
mod figures;
mod findings;
mod fit;
mod generated;
mod heaviest;
mod input;
mod job;
mod launcher;
mod lines;
mod outputs;
mod plot;
mod proof;
mod questions;
mod report;
mod summary;
mod terminal;
mod watch;

use std::process::ExitCode;

use hoscf_request::Verb;

use crate::args::{Asked, Order};
use crate::failure::Failure;

fn main() -> ExitCode {
    let text = match args::parse() {
        Asked::Answer(order) => return checked(order, answer),
        Asked::Backends(order) => {
            return checked(order, |order| backends::run(&order).unwrap_or_else(Failure::tell));
        }
        Asked::Completions(shell) => Ok(generated::completions(args::grammar(), shell)),
        Asked::Manual => generated::manual(args::grammar()),
    };
    match text.and_then(|text| terminal::print_as_it_is(&text)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => Failure::of_printing(error).tell(),
    }
}

fn checked(order: Order, run: fn(Order) -> ExitCode) -> ExitCode {
    let stacking = if order.more_files.is_empty() { Ok(()) } else { order.request.check_stack() };
    if let Err(refusal) = order.request.check().and(stacking) {
        return Failure::usage(refusal.for_command()).tell();
    }
    if let Err(refusal) = order.check_filled() {
        return Failure::usage(refusal.for_command()).tell();
    }
    terminal::set_quiet(order.delivery.quiet);
    run(order)
}

fn answer(order: Order) -> ExitCode {
    if order.request.options.mpi {
        #[cfg(feature = "mpi")]
        return cluster::run(order);
        #[cfg(not(feature = "mpi"))]
        return Failure::usage("this build has no MPI: build with the Cargo feature `mpi`").tell();
    }
    launcher::note_if_launched();
    let run = if order.request.verb == Verb::Batch { batch::run } else { job::run };
    run(&order).unwrap_or_else(Failure::tell)
}
