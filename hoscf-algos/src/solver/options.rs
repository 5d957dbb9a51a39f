//! The solver's settings as plain data, for files of configuration.

use serde::{Deserialize, Serialize};

use super::Solver;
use crate::types::{Algorithm, Init, Which};

/// Settings for [`Solver::options`], under the names that the command and Python give them. One that
/// is left out is not changed, and an unknown name is an error.
///
/// ```
/// let options: hoscf::Options = serde_json::from_str(r#"{"algorithm": "newton", "max_iter": 50}"#)?;
/// let tensor = hoscf::Tensor::new(vec![3.0, 0.0, 0.0, 2.0], &[2, 2], hoscf::Layout::C)?;
/// let report = serde_json::to_value(hoscf::solver().options(&options).solve(&tensor)?)?;
/// assert!((report["lambda"].as_f64().unwrap() - 3.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// As [`Solver::algorithm`].
    pub algorithm: Option<Algorithm>,
    /// As [`Solver::init`].
    pub init: Option<Init>,
    /// As [`Solver::starts`].
    pub starts: Option<usize>,
    /// As [`Solver::seed`].
    pub seed: Option<u64>,
    /// As [`Solver::tolerance`].
    pub tol: Option<f64>,
    /// As [`Solver::max_iterations`].
    pub max_iter: Option<usize>,
    /// As [`Solver::threads`].
    pub threads: Option<usize>,
    /// As [`Solver::which`].
    pub which: Option<Which>,
    /// As [`Solver::missing`].
    pub missing: Option<bool>,
    /// As [`Solver::absent`].
    pub absent: Option<bool>,
    /// As [`Solver::nonnegative`].
    pub nonnegative: Option<bool>,
    /// As [`Solver::proof_budget`].
    pub proof_budget: Option<f64>,
    /// As [`Solver::ridge`].
    pub ridge: Option<f64>,
    /// As [`Solver::center`].
    pub center: Option<Vec<usize>>,
    /// As [`Solver::scale`].
    pub scale: Option<Vec<usize>>,
}

impl Solver {
    /// Takes each of the [`Options`] that is set.
    pub fn options(mut self, options: &Options) -> Self {
        self = options.algorithm.into_iter().fold(self, Self::algorithm);
        self = options.init.into_iter().fold(self, Self::init);
        self = options.starts.into_iter().fold(self, Self::starts);
        self = options.seed.into_iter().fold(self, Self::seed);
        self = options.tol.into_iter().fold(self, Self::tolerance);
        self = options.max_iter.into_iter().fold(self, Self::max_iterations);
        self = options.threads.into_iter().fold(self, Self::threads);
        self = options.which.into_iter().fold(self, Self::which);
        self = options.missing.into_iter().fold(self, Self::missing);
        self = options.absent.into_iter().fold(self, Self::absent);
        self = options.nonnegative.into_iter().fold(self, Self::nonnegative);
        self = options.ridge.into_iter().fold(self, Self::ridge);
        self = options.center.iter().cloned().fold(self, Self::center);
        self = options.scale.iter().cloned().fold(self, Self::scale);
        options.proof_budget.into_iter().fold(self, Self::proof_budget)
    }
}
