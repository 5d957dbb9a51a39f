//! The `hoscf` command: reads a tensor, calls the solver, and reports. It holds no numerics.

#![forbid(unsafe_code)]

mod args;
#[cfg(feature = "mpi")]
mod cluster;
mod failure;
mod job;
mod outcome;
mod plot;
mod report;
mod summary;
mod terminal;
mod watch;

use std::process::ExitCode;

use crate::failure::Failure;

fn main() -> ExitCode {
    let (options, task) = args::parse();
    if options.mpi {
        #[cfg(feature = "mpi")]
        return cluster::run(&options, task);
        #[cfg(not(feature = "mpi"))]
        return Failure::usage("this build has no MPI: build with the Cargo feature `mpi`").tell();
    }
    job::run(&options, task).unwrap_or_else(Failure::tell)
}
