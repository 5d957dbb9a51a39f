//! One start of alternating least squares: its momentum, and how it ends.

use hoscf_traits::Wide;

use super::update::Fit;
use crate::methods::{Attempt, Context};
use crate::numeric::vector::{add_scaled, dot};
use crate::types::{Algorithm, Iterate};

/// Momentum begins once a sweep moves more than this share of the one before, and not before so
/// many sweeps. On most real data it never does.
const SLOW: f64 = 0.4;
const PLAIN_SWEEPS: usize = 3;

/// A weight must have been watched for this many sweeps before it is said to grow without limit.
const WATCHED: usize = 32;

/// A start, with its fit and the momentum that it has gathered.
pub struct AlsStart<W> {
    pub attempt: Attempt<W>,
    pub fit: Fit,
    /// [`Fit::known`] after each sweep.
    pub fits: Vec<f64>,
    /// How far the last sweep moved the factors, on the scale of a residual.
    pub step: f64,
    /// Sweeps still to come that take unknown entries for zeros. They are drawn to the main term,
    /// where least squares from a random start is often drawn off to infinity.
    pub warm_up: usize,
    previous: Vec<W>,
    /// Sweeps since the momentum was last stopped.
    streak: usize,
}

impl<W: Wide> AlsStart<W> {
    pub fn new(factors: Vec<W>, warm_up: usize) -> Self {
        let (attempt, fit, fits) = (Attempt::new(factors), Fit::default(), Vec::new());
        Self { attempt, fit, fits, step: 1.0, warm_up, previous: Vec::new(), streak: 0 }
    }

    /// Where the next sweep begins: ahead of the factors, as in Nesterov's method.
    pub(super) fn ahead(&self, context: &Context<'_>) -> Vec<W> {
        let mut ahead = self.attempt.point.factors.clone();
        if self.streak > 0 {
            let mut x = difference(&ahead, &self.previous);
            let momentum = self.streak as f64 / (self.streak + 3) as f64;
            x.iter_mut().zip(&ahead).for_each(|(x, &factor)| *x = *x * momentum + factor);
            if context.settings.nonnegative {
                x.iter_mut().filter(|x| x.re() < 0.0).for_each(|x| *x = W::zero());
            }
            context.modes.split(&x, &mut ahead);
        }
        ahead
    }

    /// Takes the end of a sweep that began at `ahead`, unless momentum has made the fit worse.
    pub(super) fn arrive(&mut self, context: &Context<'_>, ahead: &[W], end: Vec<W>, fit: Fit) {
        if self.streak > 0 && fit.known < self.fit.known - context.noise(self.fit.known.abs()) {
            self.streak = 0;
        } else {
            let pull = difference(&end, ahead);
            let step = 0.5 * (dot(&pull, &pull) / context.modes.order() as f64).sqrt();
            let overshot = dot(&pull, &difference(&end, &self.attempt.point.factors)) < 0.0;
            let slow = step > SLOW * self.step && self.fits.len() >= PLAIN_SWEEPS;
            let pushes = context.settings.algorithm == Algorithm::Auto && !overshot;
            self.streak = if pushes && (slow || self.streak > 0) { self.streak + 1 } else { 0 };
            self.previous = std::mem::replace(&mut self.attempt.point.factors, end);
            // A step of the warm-up says nothing of convergence.
            (self.fit, self.step) = (fit, if self.warm_up > 0 { 1.0 } else { step });
        }
        self.warm_up = self.warm_up.saturating_sub(1);
        self.fits.push(self.fit.known);
        self.attempt.advance(Iterate { value: self.fit.weight.max(0.0), residual: self.step });
    }

    /// The term's mean square on the known entries over that on all entries, but at most 1. It is
    /// small if the term's weight lies where nothing is known.
    pub fn exposure(&self, density: f64) -> f64 {
        ((self.fit.known / self.fit.weight).powi(2) / density).min(1.0)
    }

    /// Whether λ has risen about as much in the last half of the sweeps as in the quarter before.
    /// On the way to a limit each doubling would add less and less.
    pub fn keeps_growing(&self) -> bool {
        let history = &self.attempt.history;
        history.len() >= WATCHED && {
            let [early, middle, last] = [4, 2, 1].map(|k| history[history.len() / k - 1].value);
            middle > early && last - middle >= 0.75 * (middle - early)
        }
    }
}

impl<W> From<AlsStart<W>> for Attempt<W> {
    fn from(start: AlsStart<W>) -> Self {
        start.attempt
    }
}

fn difference<W: Wide>(x: &[W], y: &[W]) -> Vec<W> {
    let mut difference = x.to_vec();
    add_scaled(&mut difference, -W::one(), y);
    difference
}
