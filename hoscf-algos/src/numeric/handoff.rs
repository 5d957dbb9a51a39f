//! How one thread hands a job to a worker and learns that it is done. `.ci/handoff` checks this file
//! under every interleaving, with loom's types in the place of those in `sync`.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::time::{Duration, Instant};

use super::sync::{AtomicBool, AtomicUsize, Mutex, MutexGuard, Thread, current, park, yield_now};

/// What a worker and the thread that hands it jobs both see.
#[derive(Debug, Default)]
pub struct Handoff {
    posted: AtomicUsize,
    done: AtomicUsize,
    waiter: Mutex<Option<Thread>>,
    closed: AtomicBool,
    /// How long a waiting thread stays awake.
    linger: Duration,
}

impl Handoff {
    pub fn new(linger: Duration) -> Self {
        Self { linger, ..Self::default() }
    }

    /// Tells the `worker` that one more job is ready, does `meanwhile`, and waits for the job to be
    /// done. One caller at a time.
    pub fn post(&self, worker: &Thread, meanwhile: impl FnOnce()) {
        let ticket = self.posted.fetch_add(1, Release) + 1;
        worker.unpark();
        meanwhile();
        // Only now, or the worker would wake this thread while it waits for another.
        *self.waiter() = Some(current());
        self.wait_until(|| self.done.load(Acquire) == ticket);
        *self.waiter() = None;
    }

    /// The worker's life: it calls `job` once for each that is posted, until it is closed.
    pub fn serve(&self, job: impl Fn()) {
        for ticket in 1.. {
            self.wait_until(|| self.posted.load(Acquire) >= ticket || self.closed.load(Acquire));
            if self.closed.load(Acquire) {
                return;
            }
            job();
            self.done.store(ticket, Release);
            // Not taken: by now it may be waiting for the next ticket.
            let waiter = self.waiter().clone();
            waiter.iter().for_each(Thread::unpark);
        }
    }

    pub fn close(&self, worker: &Thread) {
        self.closed.store(true, Release);
        worker.unpark();
    }

    fn waiter(&self) -> MutexGuard<'_, Option<Thread>> {
        self.waiter.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_until(&self, ready: impl Fn() -> bool) {
        let began = Instant::now();
        while !ready() {
            if began.elapsed() < self.linger { yield_now() } else { park() }
        }
    }
}
