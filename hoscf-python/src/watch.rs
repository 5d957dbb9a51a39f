//! Solving without the GIL, while still serving Ctrl-C and the callback.
//!
//! The solver reports from any of its threads, but Python handles signals on its main thread alone,
//! and callbacks that draw or use thread-local state expect the thread that made the call.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use hoscf::{Progress, Solver};
use pyo3::prelude::*;

use crate::answer::Report;

/// The time between looks at the signals. Each may have to wait for the GIL.
const POLL: Duration = Duration::from_millis(100);

/// A caller that has run out of starts cannot see signals until the workers finish theirs. Up to
/// this many iterations a start, that wait is short.
const SHORT_START: usize = 1000;

/// Why the solve is to stop: an exception, or `None` for the callback's wish.
#[derive(Default)]
struct Halt(OnceLock<Option<PyErr>>);

impl Halt {
    /// Unless already halted, runs signal handlers and then `proceed`, which says whether to go on.
    fn consult(&self, proceed: impl FnOnce(Python<'_>) -> PyResult<bool>) {
        if self.0.get().is_none() {
            // A daemon thread finds the interpreter gone at exit.
            let verdict = Python::try_attach(|py| py.check_signals().and_then(|()| proceed(py)));
            if !matches!(verdict, Some(Ok(true))) {
                self.0.get_or_init(|| verdict.and_then(Result::err));
            }
        }
    }

    fn flow(&self) -> ControlFlow<()> {
        self.0.get().map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    }
}

/// Does `job` with the GIL released. An exception from `callback` or a signal handler cancels the
/// job and is returned in place of its answer.
pub fn watched<R: Send>(
    py: Python<'_>,
    solver: Solver,
    callback: Option<&Py<PyAny>>,
    max_iterations: usize,
    job: impl FnOnce(Solver) -> R + Send,
) -> PyResult<R> {
    let halt = Arc::new(Halt::default());
    let long_wait = max_iterations > SHORT_START && solver.thread_count() > 1;
    let answer = py.detach(|| match callback.is_some() || long_wait {
        true => on_another_thread(solver, callback, &halt, job),
        false => Ok(job(polling(solver, Arc::clone(&halt)))),
    });
    match halt.0.get() {
        Some(Some(exception)) => Err(exception.clone_ref(py)),
        _ => answer,
    }
}

/// A solver that looks at the signals when it reports on this thread. It costs no extra thread.
fn polling(solver: Solver, halt: Arc<Halt>) -> Solver {
    let (caller, last_look) = (thread::current().id(), Mutex::new(Instant::now()));
    solver.observer(move |_| {
        if thread::current().id() == caller {
            let mut last_look = last_look.lock().unwrap_or_else(PoisonError::into_inner);
            if last_look.elapsed() >= POLL {
                halt.consult(|_| Ok(true));
                *last_look = Instant::now();
            }
        }
        halt.flow()
    })
}

/// Leaves this thread free to serve signals and the callback until the job ends.
fn on_another_thread<R: Send>(
    solver: Solver,
    callback: Option<&Py<PyAny>>,
    halt: &Arc<Halt>,
    job: impl FnOnce(Solver) -> R + Send,
) -> PyResult<R> {
    let (sender, reports) = mpsc::channel::<(Progress, mpsc::Sender<()>)>();
    let (shared_halt, wanted) = (Arc::clone(halt), callback.is_some());
    let solver = solver.observer(move |progress| {
        if wanted {
            // Waiting until the receipt is dropped makes a stop take effect at this iteration.
            let (receipt, served) = mpsc::channel();
            let _ = sender.send((*progress, receipt));
            let _ = served.recv();
        }
        shared_halt.flow()
    });
    thread::scope(move |scope| {
        let solving = thread::Builder::new().spawn_scoped(scope, || job(solver))?;
        loop {
            match (reports.recv_timeout(POLL), callback) {
                (Ok((progress, _receipt)), Some(callback)) => halt
                    .consult(|py| callback.bind(py).call1((Report::from(progress),))?.is_truthy()),
                // The job has dropped the solver, and the sender with it.
                (Err(RecvTimeoutError::Disconnected), _) => break,
                _ => halt.consult(|_| Ok(true)),
            }
        }
        Ok(solving.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}
