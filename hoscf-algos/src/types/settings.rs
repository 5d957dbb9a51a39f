//! What the builder has been told.

use std::sync::Arc;

use hoscf_traits::{Backend, Complex64};

use super::{Algorithm, Init, Observer, Which};

#[derive(Clone)]
pub struct Settings {
    pub backend: Arc<dyn Backend>,
    pub algorithm: Algorithm,
    pub init: Init,
    /// The factors to start each of the first terms from.
    pub given: Vec<Vec<Vec<Complex64>>>,
    /// The factors that the call will judge, if it is that kind of call.
    pub judged: Option<Vec<Vec<Complex64>>>,
    pub starts: Option<usize>,
    pub seed: u64,
    pub tolerance: Option<f64>,
    pub max_iterations: usize,
    pub memory_limit: u64,
    pub address_limit: u64,
    pub observer: Option<Arc<Observer>>,
    /// A multiple of the default.
    pub proof_budget: f64,
    /// That of a fit, unless it is to be chosen.
    pub ridge: Option<f64>,
    /// The modes to centre across and to scale within, in the user's numbering.
    pub center: Vec<usize>,
    pub scale: Vec<usize>,
    pub missing: bool,
    pub absent: bool,
    pub nonnegative: bool,
    pub which: Which,
}

impl Settings {
    /// The defaults.
    pub fn new(backend: Arc<dyn Backend>) -> Self {
        Self {
            backend,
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
        }
    }

    /// The tighter of the two limits on memory.
    pub fn limit(&self) -> u64 {
        self.memory_limit.min(self.address_limit)
    }

    /// All the user's factors that a call for so many terms will meet. A source that leaves out
    /// directions must keep theirs.
    pub fn factors_in_use(&self, terms: usize) -> impl Iterator<Item = &Vec<Vec<Complex64>>> {
        self.given.iter().take(terms).chain(&self.judged)
    }
}
