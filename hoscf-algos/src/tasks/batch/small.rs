//! One small tensor, from its entries to its answer, with nothing allocated.

use hoscf_traits::{Scalar, Wide};

use super::orbits::Orbits;
use super::search::{Found, Search};
use crate::methods::default_tolerance;
use crate::numeric::vector::{phase, reals, reals_mut};
use crate::search::tuning::BATCH_CAP;
use crate::tasks::symmetric::absorb_phase;
use crate::tasks::term::make_peak_positive;
use crate::types::{Algorithm, Init, Settings};

/// Beyond these a back end's products are faster, and so is an iterative Newton step.
const MOST_ENTRIES: usize = 4096;
const MOST_UNKNOWNS: usize = 96;

pub struct Small<W> {
    /// The tensor to solve, in C order.
    pub entries: Vec<W>,
    search: Search<W>,
    /// Given if the symmetric answer is asked for.
    orbits: Option<Orbits>,
}

/// Whether tensors of this shape are solved here under these settings.
pub fn suits<W: Wide>(dims: &[usize], settings: &Settings) -> bool {
    let unknowns = dims.iter().sum::<usize>() * size_of::<W>() / size_of::<f64>();
    let is_small = dims.iter().product::<usize>() <= MOST_ENTRIES && unknowns <= MOST_UNKNOWNS;
    let is_default = settings.algorithm == Algorithm::Auto && settings.init == Init::Gaussian;
    dims.len() >= 2 && is_small && is_default && settings.starts.unwrap_or(0) <= 8 * BATCH_CAP
}

impl<W: Wide> Small<W> {
    /// At least what one of these allocates, with the offsets that fill it.
    pub fn bytes(dims: &[usize], settings: &Settings, symmetric: bool) -> u64 {
        let (parts, order) = (size_of::<W>() / size_of::<f64>(), dims.len());
        let (volume, unknowns) =
            (dims.iter().product::<usize>(), parts * dims.iter().sum::<usize>());
        // Partial contractions in double precision and in eight lanes of single; offsets; orbits.
        let each_entry =
            parts * (order + 1) * (16 + 32) + 16 + usize::from(symmetric) * (8 * order + 128);
        // The starts and the rivals in single precision, a few vectors, and the Newton systems.
        let each_unknown = 4 * settings.starts.unwrap_or(BATCH_CAP) + 1024 + 16 * unknowns;
        (volume * each_entry + unknowns * each_unknown + 4096) as u64
    }

    /// For tensors that are stored as `T`.
    pub fn new<T: Scalar>(dims: &[usize], settings: &Settings, symmetric: bool) -> Self {
        let is_single = T::EPSILON > f64::EPSILON;
        let usual = default_tolerance(T::EPSILON);
        Self {
            entries: vec![W::zero(); dims.iter().product()],
            search: Search::new(dims, settings, settings.tolerance.unwrap_or(usual)),
            orbits: symmetric.then(|| Orbits::new(dims, is_single)),
        }
    }

    /// The value of a converged answer for finite `entries`, or `None` if the ordinary solver must
    /// take over.
    pub fn solve(&mut self) -> Option<f64> {
        let peak = reals(&self.entries).iter().fold(0.0, |peak: f64, part| peak.max(part.abs()));
        if peak == 0.0 {
            let polish = &mut self.search.polish;
            polish.weights.fill(W::zero());
            polish.blocks.parts.iter().for_each(|part| polish.weights[part.start] = W::one());
            return Some(0.0);
        }
        reals_mut(&mut self.entries).iter_mut().for_each(|part| *part /= peak);
        if self.orbits.as_ref().is_some_and(|orbits| !orbits.symmetrise(&mut self.entries)) {
            return None;
        }
        let found = self.search.run(&self.entries);
        if !found.converged {
            return None;
        }
        let value = match self.orbits {
            None => self.general_form(&found),
            Some(_) => self.symmetric_form(&found)?,
        };
        Some(value * peak).filter(|value| value.is_finite())
    }

    /// The factors of the last answer.
    pub fn factors(&self) -> impl Iterator<Item = &[W]> {
        let polish = &self.search.polish;
        polish.blocks.parts.iter().map(|part| &polish.weights[part.clone()])
    }

    /// Turns the weights into factors, with every phase moved into the last.
    fn general_form(&mut self, found: &Found<W>) -> f64 {
        let polish = &mut self.search.polish;
        let (factors, mut carried) = (&mut polish.weights, phase(found.overlap));
        factors.iter_mut().for_each(|entry| *entry = entry.conjugate());
        if let Some((last, others)) = polish.blocks.parts.split_last() {
            others
                .iter()
                .for_each(|part| carried *= make_peak_positive(&mut factors[part.clone()]));
            factors[last.clone()].iter_mut().for_each(|entry| *entry *= carried);
        }
        found.value
    }

    /// Turns the weights into copies of one vector, if that is as good, and gives the eigenvalue.
    fn symmetric_form(&mut self, found: &Found<W>) -> Option<f64> {
        let Search { polish, tolerance, steps, .. } = &mut self.search;
        let (len, order) = (polish.blocks.parts[0].len(), polish.blocks.parts.len());
        let repeat_first = |stack: &mut [W]| {
            (1..order).for_each(|mode| stack.copy_within(..len, mode * len));
        };
        // Steps from a symmetric point stay symmetric but for rounding.
        let converged = [0, *steps, 0].into_iter().any(|steps| {
            repeat_first(&mut polish.weights);
            polish.finish(&self.entries, *tolerance, steps) && steps == 0
        });
        if !converged || polish.blocks.value() < found.value * (1.0 - *tolerance) {
            return None;
        }
        let vector = &mut polish.weights[..len];
        vector.iter_mut().for_each(|entry| *entry = entry.conjugate());
        let turned = make_peak_positive(vector);
        let turn = (0..order).fold(phase(polish.blocks.overlap), |turn, _| turn * turned);
        let value = polish.blocks.value() * absorb_phase(vector, order, turn, false);
        repeat_first(&mut polish.weights);
        // A tie may have a positive eigenvalue, which is preferred.
        (value >= 0.0 || !found.tied).then_some(value)
    }
}
