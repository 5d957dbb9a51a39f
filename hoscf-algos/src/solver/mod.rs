//! The builder through which everything is asked.

mod admission;
mod batch;
mod choose;
mod fit;
mod model;
mod needs;
mod operands;
mod prepared;
#[cfg(feature = "probe")]
pub mod probe;
mod prove;
mod questions;
mod run;
mod sharded;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use hoscf_traits::{Backend, Complex64, Scalar};
pub use operands::{
    CpTensor, EdgeTensor, NarrowTensor, Operand, SparseIndex, SparseTensor, TensorTrain,
    TuckerTensor,
};

use crate::numeric::cores::default_threads;
use crate::numeric::team::Team;
use crate::types::Settings;
use crate::{Algorithm, Init, Progress, Which};

/// A back end and settings, ready to solve any number of tensors.
///
/// Settings are checked when they are used. One seed and thread count always give the same bits,
/// and other thread counts agree to rounding. Worker threads start when first needed and last as
/// long as the solver and its clones, so keep it if you solve often.
#[derive(Clone)]
#[must_use]
pub struct Solver {
    settings: Settings,
    threads: Option<usize>,
    team: Arc<OnceLock<Team>>,
}

impl Solver {
    /// A solver on `backend`, with the default settings.
    pub fn new(backend: impl Backend + 'static) -> Self {
        let settings = Settings {
            backend: Arc::new(backend),
            algorithm: Algorithm::default(),
            init: Init::default(),
            given: Vec::new(),
            judged: None,
            starts: None,
            seed: 0,
            tolerance: None,
            max_iterations: 500,
            memory_limit: u64::MAX,
            address_limit: u64::MAX,
            observer: None,
            proof_budget: 1.0,
            ridge: None,
            center: Vec::new(),
            scale: Vec::new(),
            missing: false,
            absent: false,
            nonnegative: false,
            which: Which::default(),
        };
        Self { settings, threads: None, team: Arc::default() }
    }

    /// The method. The default is [`Algorithm::Auto`].
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.settings.algorithm = algorithm;
        self
    }

    /// How starts are drawn. The default is [`Init::Gaussian`].
    pub fn init(mut self, init: Init) -> Self {
        self.settings.init = init;
        self
    }

    /// Makes these vectors, one for each mode and of any non-zero length, the only start.
    pub fn start_from<T: Scalar>(self, factors: &[impl AsRef<[T]>]) -> Self {
        self.start_terms_from([factors])
    }

    /// As [`start_from`](Self::start_from), for each of the first terms of
    /// [`greedy`](Self::greedy). Later terms draw their starts as usual.
    pub fn start_terms_from<T: Scalar, F: AsRef<[T]>>(
        mut self,
        terms: impl IntoIterator<Item = impl AsRef<[F]>>,
    ) -> Self {
        self.settings.given = terms.into_iter().map(|term| widened(term.as_ref())).collect();
        self
    }

    /// How many starts to try; the best one that converges is kept. By default
    /// [`Algorithm::Auto`] chooses, and the other methods try one.
    pub fn starts(mut self, starts: usize) -> Self {
        self.settings.starts = Some(starts);
        self
    }

    /// The seed of the random starts. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// The residual to stop at; zero runs every iteration. The default is 1e-8, or 1e-5 for a
    /// tensor in single precision.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = Some(tolerance);
        self
    }

    /// The most iterations from one start. The default is 500.
    pub fn max_iterations(mut self, iterations: usize) -> Self {
        self.settings.max_iterations = iterations;
        self
    }

    /// The number of threads, the caller's included. The default is `RAYON_NUM_THREADS`, or
    /// else `OMP_NUM_THREADS`, or else the cores that the process may use when the solver first runs.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), team: Arc::default(), ..self }
    }

    /// Keeps a solve's work space under this many bytes. It then uses fewer threads, holds fewer
    /// starts at a time and skips large bounds; if that is not enough, it is refused before it
    /// allocates. The tensor itself does not count. By default there is no limit.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.settings.memory_limit = bytes;
        self
    }

    /// As [`memory_limit`](Self::memory_limit), but also counts what is reserved and hardly
    /// touched: threads' stacks and heaps, and the back end's buffers. Those count against
    /// `ulimit -v` and `ulimit -d`, and not against a machine's or a container's memory.
    pub fn address_limit(mut self, bytes: u64) -> Self {
        self.settings.address_limit = bytes;
        self
    }

    /// Calls `observer` after every iteration, from any of the solver's threads. If it breaks, the
    /// best answer so far is returned with [`Status::Cancelled`](crate::Status::Cancelled).
    pub fn observer(
        mut self,
        observer: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.settings.observer = Some(Arc::new(observer));
        self
    }

    /// The back end.
    pub fn backend(&self) -> &dyn Backend {
        &*self.settings.backend
    }

    /// The most threads that a solve uses.
    pub fn thread_count(&self) -> usize {
        self.team().size()
    }

    fn team(&self) -> &Team {
        self.team.get_or_init(|| Team::new(self.threads.unwrap_or_else(default_threads)))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("backend", &self.backend().name())
            .field("algorithm", &self.settings.algorithm)
            .field("threads", &self.thread_count())
            .finish_non_exhaustive()
    }
}

fn widened<T: Scalar>(factors: &[impl AsRef<[T]>]) -> Vec<Vec<Complex64>> {
    factors
        .iter()
        .map(|factor| factor.as_ref().iter().map(|entry| entry.cast()).collect())
        .collect()
}
