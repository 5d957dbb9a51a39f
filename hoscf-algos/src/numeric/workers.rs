//! Threads that each take the work handed to them, and no other.
//!
//! One pool with work stealing would move a part of the tensor from core to core between passes,
//! and its idle threads spin. So each worker is a pool of one, which serves only to lend it
//! borrowed work safely, and the waiting is done here.

use std::ops::Range;
use std::sync::Arc;
use std::thread::{self, Thread};
use std::time::Duration;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::handoff::Handoff;

/// Observers run on workers too, so this is no less than any Rust thread has.
pub const STACK_BYTES: usize = 2 << 20;

/// How long a thread without work stays awake, if it has a core of its own. Waking one can take as
/// long as a small pass, and the next pass usually follows within this time.
const LINGER: Duration = Duration::from_micros(500);

#[derive(Debug)]
pub struct Worker {
    pool: ThreadPool,
    thread: Thread,
    handoff: Arc<Handoff>,
}

impl Worker {
    /// `None` if the system refuses another thread.
    pub fn start(lingers: bool) -> Option<Self> {
        let mut thread = None;
        let pool = ThreadPoolBuilder::new().num_threads(1).spawn_handler(|main| {
            let builder = thread::Builder::new().name("hoscf".into()).stack_size(STACK_BYTES);
            thread = Some(builder.spawn(|| main.run())?.thread().clone());
            Ok(())
        });
        let handoff = Arc::new(Handoff::new(if lingers { LINGER } else { Duration::ZERO }));
        let worker = Self { pool: pool.build().ok()?, thread: thread?, handoff: handoff.clone() };
        // Yielding runs the work that was posted. Its scope carries any panic back to the caller.
        worker.pool.spawn(move || handoff.serve(|| _ = rayon_core::yield_now()));
        Some(worker)
    }

    /// Runs `theirs` on this worker and `ours` on the calling thread. One caller at a time.
    fn join(&self, ours: impl FnOnce(), theirs: impl FnOnce() + Send) {
        self.pool.in_place_scope(|scope| {
            scope.spawn(|_| theirs());
            self.handoff.post(&self.thread, ours);
        });
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.handoff.close(&self.thread);
    }
}

/// Deals `jobs` in order to the calling thread and `workers`. The caller, which has the serial work
/// too, wakes only one.
pub fn deal(workers: &[Worker], jobs: Range<usize>, work: &(dyn Fn(usize) + Sync)) {
    pass_on(workers, 0, jobs, work);
}

/// Passes on the jobs of all but the first `kept` workers, and then theirs. Each worker that is
/// woken does so with half of what it has, so that no thread wakes more than two.
fn pass_on(workers: &[Worker], kept: usize, jobs: Range<usize>, work: &(dyn Fn(usize) + Sync)) {
    let (near, far) = workers.split_at(kept);
    let Some((next, beyond)) = far.split_first() else { return jobs.for_each(work) };
    let middle = jobs.start + jobs.len() * (kept + 1) / (workers.len() + 1);
    next.join(
        || pass_on(near, 0, jobs.start..middle, work),
        || pass_on(beyond, beyond.len() / 2, middle..jobs.end, work),
    );
}
