//! How the solves of one process share its cores.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

static CALLERS: AtomicUsize = AtomicUsize::new(0);

/// Counts a call of the solver for as long as it lives.
pub struct Caller(());

impl Caller {
    pub fn enter() -> Self {
        CALLERS.fetch_add(1, Relaxed);
        Self(())
    }
}

impl Drop for Caller {
    fn drop(&mut self) {
        CALLERS.fetch_sub(1, Relaxed);
    }
}

/// One call's part of so many threads, while others are running too.
pub fn fair_share(threads: usize) -> usize {
    (threads / CALLERS.load(Relaxed).max(1)).max(1)
}
