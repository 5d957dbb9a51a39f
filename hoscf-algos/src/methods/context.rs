//! Everything about a problem but its entries.

use hoscf_traits::Backend;

use crate::numeric::Draw;
use crate::numeric::team::Team;
use crate::source::{Magnitude, Modes, Resources};
use crate::types::{Iterate, Progress, Settings, Stage, Watch};

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub modes: &'a Modes,
    pub backend: &'a dyn Backend,
    pub team: &'a Team,
    pub watch: &'a Watch,
    /// That of the scaled tensor, less the earlier greedy terms.
    pub size: Magnitude,
    /// The largest of those terms' weights, which sets the rounding error of subtracting them.
    pub removed: f64,
    pub place: Place,
    /// The bytes that optional work may allocate, beyond the least that the call needs.
    pub spare: u64,
}

/// Which of the solve's many iterations this is.
#[derive(Clone, Copy)]
pub struct Place {
    pub term: usize,
    pub start: usize,
    /// The starts planned so far.
    pub starts: usize,
}

impl<'a> Context<'a> {
    pub fn new(
        settings: &'a Settings,
        resources: Resources<'a>,
        size: Magnitude,
        spare: u64,
    ) -> Self {
        let Resources { modes, backend, team, watch } = resources;
        let place = Place { term: 0, start: 0, starts: 1 };
        Self { settings, modes, backend, team, watch, size, removed: 0.0, place, spare }
    }

    pub fn resources(&self) -> Resources<'a> {
        Resources { modes: self.modes, backend: self.backend, team: self.team, watch: self.watch }
    }

    /// The residual to stop at.
    pub fn tolerance(&self) -> f64 {
        self.settings.tolerance.unwrap_or(self.default_tolerance())
    }

    pub fn default_tolerance(&self) -> f64 {
        default_tolerance(self.size.epsilon)
    }

    /// Whether λ is as good as zero. The spectral norm is at least the root mean square entry.
    pub fn is_negligible(&self, value: f64) -> bool {
        value <= self.size.epsilon.sqrt() * self.size.norm / self.modes.volume().sqrt()
    }

    /// How much a pass may be wrong about λ.
    pub fn noise(&self, value: f64) -> f64 {
        16.0 * self.size.epsilon * (value + self.removed)
    }

    /// How far from `value` another λ may be and still count as the same.
    pub fn tie(&self, value: f64) -> f64 {
        self.tolerance().clamp(self.default_tolerance(), 1e-4) * value + self.noise(value) / 4.0
    }

    /// The random numbers of start number `index`.
    pub fn draw_start(&self, index: usize) -> Draw {
        Draw::new(self.settings.seed, [self.place.term, index, 0])
    }

    /// Random numbers for use along the way, apart from those that draw starts.
    pub fn aside(&self, stream: usize) -> Draw {
        Draw::new(self.settings.seed, [self.place.term, self.place.start, stream + 1])
    }

    /// Tells the observer, and returns whether to go on.
    pub fn report(&self, stage: Stage, iteration: usize, state: Iterate) -> bool {
        if let Some(observer) = &self.settings.observer {
            let Place { term, start, starts } = self.place;
            let Iterate { value, residual } = state;
            let value = if stage == Stage::Fitting { value } else { self.size.scale.undo(value) };
            let passes = self.watch.passes();
            let progress =
                Progress { stage, term, start, starts, iteration, value, residual, passes };
            if observer(&progress).is_break() {
                self.watch.cancel();
            }
        }
        !self.watch.cancelled()
    }

    /// [`report`](Self::report), for work that has no λ to show.
    pub fn report_stage(&self, stage: Stage) -> bool {
        self.report(stage, 0, Iterate { value: 0.0, residual: 1.0 })
    }
}

/// The residual to stop at, for a tensor whose passes round to `epsilon`.
pub fn default_tolerance(epsilon: f64) -> f64 {
    if epsilon > f64::EPSILON { 1e-5 } else { 1e-8 }
}
