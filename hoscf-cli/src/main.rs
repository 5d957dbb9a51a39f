//! The `hoscf` command: reads a tensor, calls the solver, and reports. It holds no numerics.

#![forbid(unsafe_code)]

mod account;
mod args;
mod batch;
#[cfg(feature = "mpi")]
mod cluster;
mod evidence;
mod failure;
mod figures;
mod fit;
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

use crate::failure::Failure;

fn main() -> ExitCode {
    let order = args::parse();
    let stacking = if order.more_files.is_empty() { Ok(()) } else { order.request.check_stack() };
    if let Err(refusal) = order.request.check().and(stacking) {
        return Failure::usage(refusal.for_command()).tell();
    }
    terminal::set_quiet(order.delivery.quiet);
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
