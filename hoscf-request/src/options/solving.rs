//! The options that say what to find, and how.

use std::num::NonZeroUsize;

use hoscf::{Algorithm, BackendName, Init, Which};

use super::declare::declare;
#[cfg(feature = "clap")]
use super::words;
use super::{Ridge, Start};

declare! {
    /// What to find, and how.
    pub struct Options {
        /// How many terms; fewer are given if the fit becomes exact
        #[arg(value_name = "R", help_heading = "Question", value_parser = words::count)]
        #[verbs(Fit, Greedy)]
        rank: Option<NonZeroUsize>,
        /// The highest rank to try [default: 6]
        #[arg(value_name = "K", help_heading = "Question", value_parser = words::count)]
        #[verbs(ChooseRank)]
        max_rank: Option<NonZeroUsize>,
        /// First take the mean across this mode out of the data; by name, or by number from 1
        #[arg(value_name = "MODE", help_heading = "Question")]
        #[verbs(Fit, ChooseRank)]
        #[excludes(certify, mpi)]
        center: Vec<String>,
        /// First give each slice of this mode a root mean square of 1; it follows --center
        #[arg(value_name = "MODE", help_heading = "Question")]
        #[verbs(Fit, ChooseRank)]
        #[excludes(certify, mpi)]
        scale: Vec<String>,
        /// A penalty on the squared weights; auto takes the least that keeps terms from cancelling
        #[arg(value_name = "X", allow_hyphen_values = true, help_heading = "Question")]
        #[verbs(Fit, ChooseRank)]
        ridge: Ridge = Ridge::Auto,
        /// The most maxima to list [default: 10]
        #[arg(value_name = "K", help_heading = "Question", value_parser = words::count)]
        #[verbs(Maxima)]
        top: Option<NonZeroUsize>,
        /// The last D modes are a tensor, and the modes before them count the tensors
        #[arg(value_name = "D", help_heading = "Question", value_parser = words::count)]
        #[verbs(Batch)]
        order: Option<NonZeroUsize>,
        /// For a symmetric tensor: give one vector and a signed eigenvalue
        #[arg(help_heading = "Question")]
        #[verbs(Solve, Greedy, Maxima, Batch)]
        #[excludes(mpi)]
        symmetric: bool,
        /// With --symmetric: the eigenvalue to look for
        #[arg(value_name = "END", help_heading = "Question",
              value_parser = words::one_of(Which::ALL, Which::name))]
        #[verbs(Solve, Greedy, Maxima)]
        #[excludes(certify, complex)]
        #[needs(symmetric)]
        which: Which = Which::Magnitude,
        /// Keep to factors with no negative entry
        #[arg(help_heading = "Question")]
        #[verbs(Solve, Fit, ChooseRank, Greedy)]
        #[excludes(symmetric, certify, complex, mpi)]
        nonnegative: bool,

        /// Bound the spectral norm from above, and test the answer for a local maximum
        #[arg(help_heading = "Proof")]
        #[verbs(Solve, Fit)]
        #[excludes(mpi)]
        certify: bool,
        /// As --certify, and then try to prove that no rank-one term does better
        #[arg(help_heading = "Proof")]
        #[verbs(Solve, Greedy)]
        #[excludes(missing, nonnegative, which, mpi)]
        prove: bool,
        /// With --prove: the most work for a term, where 1 is up to half a minute of two cores
        #[arg(value_name = "X", value_parser = words::positive, allow_hyphen_values = true,
              help_heading = "Proof")]
        #[verbs(Solve, Greedy)]
        #[needs(prove)]
        proof_budget: f64 = 1.0,

        /// The method
        #[arg(value_name = "NAME", help_heading = "Method",
              value_parser = words::one_of(Algorithm::ALL, Algorithm::name))]
        #[verbs(Solve, Greedy, Maxima, Batch)]
        algorithm: Algorithm = Algorithm::Auto,
        /// How to start: gaussian, uniform, hosvd, or a result file to go on from
        #[arg(value_name = "START", help_heading = "Method", value_parser = words::start())]
        init: Start = Start::Drawn(Init::Gaussian),
        /// How many starts; the best converged one is kept [default: auto chooses, others 1]
        #[arg(value_name = "N", help_heading = "Method", value_parser = words::count)]
        starts: Option<NonZeroUsize>,
        /// The seed of the random starts
        #[arg(value_name = "N", help_heading = "Method")]
        seed: u64 = 0,
        /// Stop at this residual; 0 runs every iteration [default: 1e-8, single precision 1e-5]
        #[arg(value_parser = words::tolerance, allow_hyphen_values = true, help_heading = "Method")]
        tol: Option<f64>,
        /// The most iterations from one start
        #[arg(value_name = "N", help_heading = "Method")]
        max_iter: usize = 500,

        /// The linear-algebra library: faer, nalgebra or mkl [default: the first built in]
        #[arg(value_name = "NAME", help_heading = "Machine")]
        backend: Option<BackendName>,
        /// Worker threads [default: RAYON_NUM_THREADS, OMP_NUM_THREADS, or the usable cores]
        #[arg(value_name = "N", help_heading = "Machine", value_parser = words::count)]
        threads: Option<NonZeroUsize>,
        /// Share the file's tensor among the ranks that mpirun started
        #[arg(help_heading = "Machine")]
        #[verbs(Solve, Fit, Greedy)]
        mpi: bool,
    }
}
