//! The threads of a solve.

use std::ops::Range;
use std::sync::{Mutex, PoisonError, TryLockError};

use hoscf_traits::{Backend, Wide};

use super::callers::fair_share;
use super::cores::{default_threads, usable_cores};
use super::lanes::vectorised;
use super::workers::{STACK_BYTES, Worker, deal};

/// Below this many entries, threads do better with a start each than with a part of each pass.
pub const ENTRIES_PER_THREAD: usize = 1 << 18;

/// Below this many multiply-adds, handing work to a thread costs about as much as it saves.
const WORK_PER_THREAD: usize = 1 << 16;

/// Adding a number that another core has written takes as long as this many multiply-adds.
pub const ADDING_WORK: usize = 2;

/// The calling thread and `size − 1` workers, each of which starts when first needed.
#[derive(Debug)]
pub struct Team {
    size: usize,
    /// Whether it makes room for other solves. A size that the user has set is kept.
    shares_cores: bool,
    crew: Mutex<Crew>,
}

#[derive(Debug)]
struct Crew {
    workers: Vec<Worker>,
    /// The system has refused a thread, and is not asked again.
    refused: bool,
}

/// For work that is already one of several parallel jobs.
pub static ALONE: Team = Team::new(1);

/// glibc reserves a heap of this size for each thread that allocates.
const HEAP_BYTES: u64 = if cfg!(target_env = "gnu") { 64 << 20 } else { 0 };

/// The address space that a worker takes, whatever it does.
pub fn thread_bytes(backend: &dyn Backend) -> u64 {
    // Beside the stack: its guard pages, thread-local storage and the worker's queues.
    (STACK_BYTES + (128 << 10)) as u64 + HEAP_BYTES + backend.scratch_bytes()
}

/// How many of `threads` so many multiply-adds deserve.
pub fn deserved(work: usize, threads: usize) -> usize {
    (work / WORK_PER_THREAD).min(threads).max(1)
}

impl Team {
    pub const fn new(size: usize) -> Self {
        Self {
            size,
            shares_cores: false,
            crew: Mutex::new(Crew { workers: Vec::new(), refused: false }),
        }
    }

    pub fn by_default() -> Self {
        let size =
            if is_in_a_pool() { rayon_core::current_num_threads() } else { default_threads() };
        Self { shares_cores: true, ..Self::new(size) }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// How many threads so many multiply-adds deserve.
    pub fn share(&self, work: usize) -> usize {
        deserved(work, self.size)
    }

    /// Does `work` on every job: the first on the calling thread, and each of the others on the
    /// same worker from call to call. If workers cannot be started, or are serving another call,
    /// or other solves need the cores, fewer threads do the same jobs. Within a rayon pool, its threads
    /// do them.
    pub fn run<J: Send>(&self, jobs: &mut [J], work: impl Fn(&mut J) + Sync) {
        if jobs.len() < 2 || self.size < 2 {
            return jobs.iter_mut().for_each(work);
        }
        let jobs: Vec<_> = jobs.iter_mut().map(Mutex::new).collect();
        self.run_numbered(jobs.len(), &|job| {
            work(&mut jobs[job].lock().unwrap_or_else(PoisonError::into_inner));
        });
    }

    /// As [`run`](Self::run), for jobs of unknown length: each thread takes the next when it is free.
    pub fn run_uneven<J: Send>(&self, jobs: &mut [J], work: impl Fn(&mut J) + Sync) {
        let (threads, queue) = (jobs.len().min(self.size), Mutex::new(jobs.iter_mut()));
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.run(&mut vec![(); threads], |()| std::iter::from_fn(&next).for_each(&work));
    }

    fn run_numbered(&self, jobs: usize, work: &(dyn Fn(usize) + Sync)) {
        if is_in_a_pool() {
            return join_all(0..jobs, jobs.min(self.size), work);
        }
        let threads = if self.shares_cores { fair_share(self.size) } else { self.size };
        let mut crew = match self.crew.try_lock() {
            Ok(crew) => crew,
            Err(TryLockError::Poisoned(crew)) => crew.into_inner(),
            Err(TryLockError::WouldBlock) => return (0..jobs).for_each(work),
        };
        deal(crew.hire(jobs.min(threads) - 1, self.size), 0..jobs, work);
    }

    /// Cuts `entries` in as many parts as `work` deserves, and visits each with its offset.
    pub fn in_parts<E: Send>(
        &self,
        entries: &mut [E],
        work: usize,
        visit: impl Fn(usize, &mut [E]) + Sync,
    ) {
        let length = entries.len().div_ceil(self.share(work));
        if length == entries.len() {
            return visit(0, entries);
        }
        let mut jobs: Vec<_> = entries.chunks_mut(length).enumerate().collect();
        self.run(&mut jobs, |(part, entries)| visit(*part * length, entries));
    }

    /// Adds each of `terms` to `sum`, in order.
    pub fn add_up<W: Wide>(&self, sum: &mut [W], terms: &[impl AsRef<[W]> + Sync]) {
        self.in_parts(sum, ADDING_WORK * sum.len() * terms.len(), |offset, sum| {
            for term in terms {
                let term = &term.as_ref()[offset..];
                vectorised(
                    #[inline(always)]
                    || sum.iter_mut().zip(term).for_each(|(sum, &term)| *sum += term),
                );
            }
        });
    }
}

fn is_in_a_pool() -> bool {
    rayon_core::current_thread_index().is_some()
}

/// Does the jobs on up to so many threads of the present rayon pool.
fn join_all(jobs: Range<usize>, threads: usize, work: &(dyn Fn(usize) + Sync)) {
    if threads == 1 {
        return jobs.for_each(work);
    }
    let (half, middle) = (threads / 2, jobs.start + jobs.len() * (threads / 2) / threads);
    rayon_core::join(
        || join_all(jobs.start..middle, half, work),
        || join_all(middle..jobs.end, threads - half, work),
    );
}

impl Crew {
    /// Up to `wanted` workers, for a team of `size`.
    fn hire(&mut self, wanted: usize, size: usize) -> &[Worker] {
        if self.workers.len() < wanted && !self.refused {
            // A thread that waits awake would keep another from its core.
            let lingers = size <= usable_cores();
            let missing = wanted - self.workers.len();
            self.workers.extend(std::iter::from_fn(|| Worker::start(lingers)).take(missing));
            self.refused = self.workers.len() < wanted;
        }
        &self.workers[..wanted.min(self.workers.len())]
    }
}

/// Part `index` of `range` cut into `count` parts that differ in length by at most one.
pub fn cut(range: &Range<usize>, index: usize, count: usize) -> Range<usize> {
    let (length, longer) = (range.len() / count, range.len() % count);
    let edge = |index: usize| range.start + index * length + index.min(longer);
    edge(index)..edge(index + 1)
}

/// `range` cut evenly into parts no longer than `limit`.
pub fn pieces(range: Range<usize>, limit: usize) -> impl Iterator<Item = Range<usize>> {
    let count = range.len().div_ceil(limit);
    (0..count).map(move |index| cut(&range, index, count))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::thread::{ThreadId, current};

    use super::Team;

    fn threads_of(team: &Team, jobs: usize) -> Vec<ThreadId> {
        let mut threads = vec![None; jobs];
        team.run(&mut threads, |thread| assert!(thread.replace(current().id()).is_none()));
        threads.into_iter().map(Option::unwrap).collect()
    }

    #[test]
    fn each_job_keeps_its_thread() {
        let team = Team::new(7);
        let threads = threads_of(&team, 7);
        assert_eq!((threads[0], HashSet::<_>::from_iter(&threads).len()), (current().id(), 7));
        assert_eq!(threads_of(&team, 3), threads[..3]);
        assert_eq!(threads_of(&team, 14), Vec::from_iter(threads.iter().flat_map(|&t| [t, t])));
    }

    #[test]
    fn a_team_that_is_short_of_workers_or_busy_does_every_job() {
        let team = Team::new(5);
        threads_of(&team, 2);
        team.crew.lock().unwrap().refused = true;
        assert_eq!(HashSet::<_>::from_iter(threads_of(&team, 5)).len(), 2);
        team.run(&mut [(); 2], |()| assert_eq!(threads_of(&team, 3), [current().id(); 3]));
    }

    #[test]
    fn a_panic_reaches_the_caller_and_spares_the_workers() {
        let team = Team::new(4);
        let before = threads_of(&team, 4);
        for bad in 0..4 {
            let run = || team.run(&mut [0, 1, 2, 3], |job| assert_ne!(*job, bad));
            assert!(catch_unwind(AssertUnwindSafe(run)).is_err());
            assert_eq!(threads_of(&team, 4), before);
        }
    }
}
