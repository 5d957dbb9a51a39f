//! Runs the workers' hand-off under every interleaving that loom finds. A lost wake-up is a deadlock
//! there, and a missing ordering is a race on the job's data.

#![cfg(test)]

#[path = "../../../hoscf-algos/src/numeric/handoff.rs"]
mod handoff;

mod sync {
    pub use loom::sync::atomic::{AtomicBool, AtomicUsize};
    pub use loom::sync::{Mutex, MutexGuard};
    pub use loom::thread::{Thread, current, park, yield_now};
}

use std::sync::Arc;
use std::time::Duration;

use handoff::Handoff;
use loom::cell::Cell;
use loom::thread::{self, JoinHandle};

/// A worker whose job adds one to a number that no lock guards.
struct Worker {
    handoff: Handoff,
    number: Cell<usize>,
}

// SAFETY: loom's cell checks each access itself, and fails the test on a race.
unsafe impl Sync for Worker {}

fn start() -> (Arc<Worker>, JoinHandle<()>) {
    let worker = Arc::new(Worker { handoff: Handoff::new(Duration::ZERO), number: Cell::new(0) });
    let own = Arc::clone(&worker);
    (worker, thread::spawn(move || own.handoff.serve(|| own.number.set(own.number.get() + 1))))
}

#[test]
fn each_job_is_done_once_between_its_post_and_its_return() {
    loom::model(|| {
        let (worker, handle) = start();
        for given in [10, 20] {
            worker.number.set(given);
            worker.handoff.post(handle.thread(), || ());
            assert_eq!(worker.number.get(), given + 1);
        }
        worker.handoff.close(handle.thread());
    });
}

#[test]
fn a_thread_that_waits_for_two_workers_misses_neither() {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(3);
    model.check(|| {
        let [(first, first_handle), (second, second_handle)] = [start(), start()];
        first.handoff.post(first_handle.thread(), || {
            second.handoff.post(second_handle.thread(), || ());
        });
        assert_eq!([first.number.get(), second.number.get()], [1, 1]);
        first.handoff.close(first_handle.thread());
        second.handoff.close(second_handle.thread());
    });
}
