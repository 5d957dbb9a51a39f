//! What a fit of several terms returns.

use super::{Coverage, CpModel, Evidence, Iterate, Preprocessing, Status};

/// The approximation Σ `weights[r]` · u₁ᵣ ∘ u₂ᵣ ∘ …, whose terms were fitted together.
///
/// `W` is `f64` or `Complex64`, whatever the tensor's own precision.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit<W> {
    /// One for each term, in falling order. There are fewer than asked for if fewer fit as well.
    /// They are positive, but for a single zero where no term helps.
    pub weights: Vec<f64>,
    /// For each mode, the terms' unit vectors one after another: a matrix in column-major order.
    /// In each mode but the last, a vector's largest entry is real and positive.
    pub factors: Vec<Vec<W>>,
    /// ‖A‖_F over the known entries.
    pub norm: f64,
    /// ‖A − approximation‖_F / ‖A‖_F over the known entries; zero for the zero tensor.
    pub relative_error: f64,
    /// The largest, over the modes, of the gradient's norm at unit factors, relative to ‖A‖_F.
    pub residual: f64,
    /// How the iteration ended.
    pub status: Status,
    /// The penalty on the weights that this fit is stationary for.
    pub ridge: f64,
    /// ‖weights‖₂ / ‖approximation‖_F. It is 1 for orthogonal terms, and large if they cancel.
    pub cancellation: f64,
    /// Whether terms cancel without a ridge, or grow where entries are unknown. The tensor may then
    /// have no best fit of this rank, and fewer terms are easier to trust.
    pub degenerate: bool,
    /// Steps on the whole tensor from the start that was kept. Work on a core does not count.
    pub iterations: usize,
    /// Each of those steps, with the relative error as its value.
    pub history: Vec<Iterate>,
    /// How many starts were tried.
    pub starts: usize,
    /// How many of them reached these terms.
    pub hits: usize,
    /// What the search can say for this being the best fit. Only an exact fit, or a single term
    /// that meets a bound, is [`Evidence::Proved`].
    pub evidence: Evidence,
    /// Trips over the whole tensor, for all starts together.
    pub passes: usize,
    /// Given if [`missing`](crate::Solver::missing) is set.
    pub coverage: Option<Coverage>,
    /// What was taken out of the tensor first. The terms and all figures are of what was left.
    pub preprocessing: Preprocessing<W>,
}

impl<W> Fit<W> {
    /// Whether the status is [`Status::Converged`].
    pub fn converged(&self) -> bool {
        self.status == Status::Converged
    }

    /// A copy of the terms, for [`score`](crate::Solver::score) and its relatives.
    pub fn model(&self) -> CpModel<W>
    where
        W: Clone,
    {
        let model = CpModel::new(self.weights.clone(), self.factors.clone());
        let preprocessing = self.preprocessing.clone();
        CpModel { preprocessing, penalty: self.penalty(), ..model }
    }

    /// The ridge, times the share of the entries that is known.
    pub fn penalty(&self) -> f64 {
        let lengths = self.factors.iter().map(|matrix| (matrix.len() / self.weights.len()) as f64);
        let gaps =
            self.coverage.map_or(0.0, |coverage| coverage.missing / lengths.product::<f64>());
        self.ridge * (1.0 - gaps).max(0.0)
    }

    /// For each term its vector in each mode, as
    /// [`start_terms_from`](crate::Solver::start_terms_from) takes them.
    pub fn terms(&self) -> impl Iterator<Item = Vec<&[W]>> {
        let rank = self.weights.len();
        (0..rank).map(move |term| {
            let lengths = self.factors.iter().map(|matrix| (matrix, matrix.len() / rank));
            lengths.map(|(matrix, length)| &matrix[term * length..][..length]).collect()
        })
    }
}
