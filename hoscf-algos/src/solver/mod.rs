//! The builder through which everything is asked.

mod admission;
mod batch;
mod choose;
mod fit;
mod model;
mod needs;
mod operands;
#[cfg(feature = "serde")]
mod options;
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
    CpTensor, EdgeTensor, ImplicitTensor, NarrowTensor, Operand, SparseIndex, SparseTensor,
    TensorTrain, TuckerTensor,
};
#[cfg(feature = "serde")]
pub use options::Options;

use crate::numeric::team::Team;
use crate::types::Settings;
use crate::{Algorithm, Init, Progress};

/// A back end and settings, ready to solve any number of tensors.
///
/// Settings are checked when they are used. One seed and thread count always give the same bits,
/// and other thread counts agree to rounding. Worker threads start when first needed and last as
/// long as the solver and its clones, so keep it if you solve often.
///
/// Calls from several threads at once divide the cores among them, unless [`threads`](Self::threads)
/// is set. A call from inside a rayon pool runs on that pool and starts no thread, so
/// `pool.install(|| solver.solve(&tensor))` chooses the pool.
///
/// In the examples on this page, `tensor` is 2×2×2 with 3 and 2 on its diagonal:
///
/// ```
/// let entries = vec![3.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
/// let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
/// let solver = hoscf::solver().seed(7).threads(2);
/// assert!(solver.solve(&tensor)?.converged());
/// # Ok::<(), hoscf::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Solver {
    settings: Settings,
    threads: Option<usize>,
    team: Arc<OnceLock<Team>>,
}

impl Solver {
    /// A solver on `backend`, with the default settings.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let solver = hoscf::Solver::new(hoscf::Faer::default());
    /// assert!((solver.solve(&tensor)?.value - 3.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn new(backend: impl Backend + 'static) -> Self {
        let settings = Settings::new(Arc::new(backend));
        Self { settings, threads: None, team: Arc::default() }
    }

    /// The method. The default is [`Algorithm::Auto`].
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let answer = hoscf::solver().algorithm(hoscf::Algorithm::Hoscf).solve(&tensor)?;
    /// assert_eq!(answer.starts, 1);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.settings.algorithm = algorithm;
        self
    }

    /// How starts are drawn. The default is [`Init::Gaussian`].
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let solver = hoscf::solver().init(hoscf::Init::Hosvd).starts(1);
    /// assert!((solver.solve(&tensor)?.value - 3.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn init(mut self, init: Init) -> Self {
        self.settings.init = init;
        self
    }

    /// Makes these vectors, one for each mode and of any non-zero length, the only start.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// // This start lies beside the lesser maximum.
    /// let solver = hoscf::solver().start_from(&[[0.1, 1.0]; 3]);
    /// assert!((solver.solve(&tensor)?.value - 2.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn start_from<T: Scalar>(self, factors: &[impl AsRef<[T]>]) -> Self {
        self.start_terms_from([factors])
    }

    /// As [`start_from`](Self::start_from), for each of the first terms of
    /// [`greedy`](Self::greedy). Later terms draw their starts as usual.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let solver = hoscf::solver().start_terms_from([[[0.1, 1.0]; 3], [[1.0, 0.1]; 3]]);
    /// let terms = solver.greedy(&tensor, 2)?.terms;
    /// assert!(terms[0].value < terms[1].value);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn start_terms_from<T: Scalar, F: AsRef<[T]>>(
        mut self,
        terms: impl IntoIterator<Item = impl AsRef<[F]>>,
    ) -> Self {
        self.settings.given = terms.into_iter().map(|term| widened(term.as_ref())).collect();
        self
    }

    /// How many starts to try; the best one that converges is kept. By default
    /// [`Algorithm::Auto`] chooses, and the other methods try one.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// assert_eq!(hoscf::solver().starts(20).solve(&tensor)?.starts, 20);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn starts(mut self, starts: usize) -> Self {
        self.settings.starts = Some(starts);
        self
    }

    /// The seed of the random starts. The default is 0.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let solver = hoscf::solver().starts(3).seed(42);
    /// assert_eq!(solver.solve(&tensor)?, solver.solve(&tensor)?);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// The residual to stop at; zero runs every iteration. The default is 1e-8, or 1e-5 for a
    /// tensor in single precision.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// assert!(hoscf::solver().tolerance(1e-12).solve(&tensor)?.residual <= 1e-12);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = Some(tolerance);
        self
    }

    /// The most iterations from one start. The default is 500.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let solver = hoscf::solver().algorithm(hoscf::Algorithm::Hopm).max_iterations(1);
    /// assert_eq!(solver.solve(&tensor)?.iterations, 1);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn max_iterations(mut self, iterations: usize) -> Self {
        self.settings.max_iterations = iterations;
        self
    }

    /// The number of threads, the caller's included. The default is settled when the solver first
    /// runs. It is the size of the rayon pool that calls it, or else `RAYON_NUM_THREADS`, or else
    /// `OMP_NUM_THREADS`, or else the cores that the process may use.
    ///
    /// ```
    /// assert_eq!(hoscf::solver().threads(3).thread_count(), 3);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), team: Arc::default(), ..self }
    }

    /// Keeps a solve's work space under this many bytes. It then uses fewer threads, holds fewer
    /// starts at a time and skips large bounds; if that is not enough, it is refused before it
    /// allocates. The tensor itself does not count. By default there is no limit.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let refusal = hoscf::solver().memory_limit(100).solve(&tensor);
    /// assert!(matches!(refusal, Err(hoscf::Error::Memory { .. })));
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.settings.memory_limit = bytes;
        self
    }

    /// As [`memory_limit`](Self::memory_limit), but also counts what is reserved and hardly
    /// touched: threads' stacks and heaps, and the back end's buffers. Those count against
    /// `ulimit -v` and `ulimit -d`, and not against a machine's or a container's memory.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// assert!(hoscf::solver().address_limit(4 << 30).solve(&tensor)?.converged());
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn address_limit(mut self, bytes: u64) -> Self {
        self.settings.address_limit = bytes;
        self
    }

    /// Calls `observer` after every iteration, from any of the solver's threads. If it breaks, the
    /// best answer so far is returned with [`Status::Cancelled`](crate::Status::Cancelled).
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let solver = hoscf::solver().observer(|_| std::ops::ControlFlow::Break(()));
    /// assert_eq!(solver.solve(&tensor)?.status, hoscf::Status::Cancelled);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn observer(
        mut self,
        observer: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.settings.observer = Some(Arc::new(observer));
        self
    }

    /// The back end.
    ///
    /// ```
    /// assert_eq!(hoscf::Solver::new(hoscf::Faer::default()).backend().name(), "faer");
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn backend(&self) -> &dyn Backend {
        &*self.settings.backend
    }

    /// The most threads that a solve uses.
    ///
    /// ```
    /// assert!(hoscf::solver().thread_count() >= 1);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn thread_count(&self) -> usize {
        self.team().size()
    }

    fn team(&self) -> &Team {
        self.team.get_or_init(|| self.threads.map_or_else(Team::by_default, Team::new))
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
