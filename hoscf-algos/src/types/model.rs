//! A fit as a model of its data, and what was taken out of the data first.

/// What [`center`](crate::Solver::center) and [`scale`](crate::Solver::scale) took out of a tensor.
///
/// The tensor that was fitted is the user's, less every offset, and then divided by every scale.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preprocessing<W> {
    /// Each mode that was centred across, with the mean of each of its fibres. The means are an
    /// array in C order, of the tensor's shape without that mode.
    pub offsets: Vec<(usize, Vec<W>)>,
    /// Each mode that was scaled within, with the divisor of each of its slices.
    pub scales: Vec<(usize, Vec<f64>)>,
}

impl<W> Default for Preprocessing<W> {
    fn default() -> Self {
        Self { offsets: Vec::new(), scales: Vec::new() }
    }
}

impl<W> Preprocessing<W> {
    /// Whether the tensor was fitted as it stood.
    pub fn is_empty(&self) -> bool {
        self.offsets.is_empty() && self.scales.is_empty()
    }
}

/// What it takes to predict entries and to score samples: a [`Fit`](crate::Fit) without its history.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CpModel<W> {
    /// One for each term.
    pub weights: Vec<f64>,
    /// As [`Fit::factors`](crate::Fit::factors).
    pub factors: Vec<Vec<W>>,
    /// What was taken out of the data before the terms were fitted.
    pub preprocessing: Preprocessing<W>,
    /// The fit's ridge, times the share of the entries that was known. New scores bear it too.
    pub penalty: f64,
}

impl<W> CpModel<W> {
    /// A model of these terms, with no preprocessing and no penalty. It is checked when it is used.
    pub fn new(weights: Vec<f64>, factors: Vec<Vec<W>>) -> Self {
        Self { weights, factors, preprocessing: Preprocessing::default(), penalty: 0.0 }
    }

    /// The length of each mode.
    pub fn shape(&self) -> Vec<usize> {
        self.factors.iter().map(|matrix| matrix.len() / self.weights.len().max(1)).collect()
    }

    pub(crate) fn column(&self, mode: usize, term: usize) -> &[W] {
        let length = self.factors[mode].len() / self.weights.len();
        &self.factors[mode][term * length..][..length]
    }
}
