//! The higher-order power method: each factor in turn becomes the tensor contracted with the rest.

use hoscf_traits::Wide;

use super::{Breakdown, Method, Point, Problem, move_to};
use crate::numeric::lanes;
use crate::numeric::vector::phase;
use crate::source::{FactorMatrices, Modes};
use crate::types::Iterate;

/// Every factor from the previous iteration's.
pub struct JacobiHopm;

impl<W: Wide> Method<W> for JacobiHopm {
    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown> {
        move_to(problem, point, &point.gradient.clone())
    }
}

/// Sweeps need no J, but the residual does. So it is estimated from how far each sweep moves, and
/// measured only when it may be within the tolerance.
#[derive(Default)]
pub struct Hopm {
    /// The true residual over the estimate, when last measured.
    calibration: Option<f64>,
}

/// Measure when the estimate is within this factor of the tolerance: before calibration, and after.
const MEASURE_WITHIN: [f64; 2] = [100.0, 1.2];

impl<W: Wide> Method<W> for Hopm {
    fn begin(&mut self, _: &mut Problem<W>, _: &mut Point<W>) {}

    fn step(&mut self, problem: &mut Problem<W>, point: &mut Point<W>) -> Result<(), Breakdown> {
        sweep_point(problem, point);
        if point.value() == 0.0 {
            return Err(Breakdown);
        }
        let estimate = point.residual;
        point.residual *= self.calibration.unwrap_or(1.0);
        let reach = MEASURE_WITHIN[usize::from(self.calibration.is_some())];
        if point.residual <= reach * problem.context.tolerance() {
            problem.measure(point);
            self.calibration = Some((point.residual / estimate).min(1.0));
        }
        Ok(())
    }
}

/// One sweep of one point. Its residual becomes an estimate.
pub fn sweep_point<W: Wide>(problem: &mut Problem<W>, point: &mut Point<W>) {
    let mut matrices = FactorMatrices::single(std::mem::take(&mut point.factors));
    let state = Climb::sweep(problem, &mut matrices)[0];
    point.factors = matrices.stack(0);
    point.estimate(state);
}

/// The square of a smaller one underflows.
const SMALLEST_GRADIENT: f64 = 1e-150;

/// The update of a sweep, and what it has seen of each point.
pub struct Climb<'a, W> {
    modes: &'a Modes,
    overshoot: f64,
    values: Vec<f64>,
    /// The sum over the modes of the square of how far each was from stationary.
    defects: Vec<f64>,
    scratch: [Vec<W>; 3],
}

impl<'a, W: Wide> Climb<'a, W> {
    pub fn new(modes: &'a Modes, width: usize) -> Self {
        let scratch = std::array::from_fn(|_| vec![W::zero(); width]);
        Self { modes, overshoot: 0.0, values: vec![0.0; width], defects: vec![0.0; width], scratch }
    }

    /// Makes each factor go past its gradient, by this fraction of the way there. Up to 1, that
    /// still brings it closer.
    pub fn overshooting(self, overshoot: f64) -> Self {
        Self { overshoot, ..self }
    }

    /// Sweeps every point of `matrices`, and returns their [`states`](Self::states).
    pub fn sweep(problem: &mut Problem<W>, matrices: &mut FactorMatrices<W>) -> Vec<Iterate> {
        let mut climb = Climb::new(problem.context.modes, matrices.width());
        problem.source.sweep(matrices, &mut |mode, gradient, matrices| {
            climb.update(mode, gradient, matrices)
        });
        climb.states()
    }

    /// Turns each factor of `mode` to its gradient, unless that is zero.
    pub fn update(&mut self, mode: usize, gradient: &[W], matrices: &mut FactorMatrices<W>) {
        let factors = matrices.rows_mut(self.modes.part(mode));
        let [keep, take, sums] = &mut self.scratch;
        lanes::inner(factors, gradient, keep);
        lanes::inner(gradient, gradient, sums);
        self.values.iter_mut().zip(&*sums).for_each(|(value, sum)| *value = sum.re().sqrt());
        if self.overshoot > 0.0 {
            sums.iter_mut().zip(&*keep).for_each(|(sum, &along)| *sum -= along * along.conjugate());
        } else {
            // That difference would lose the small defects which plain sweeps go on to.
            let mut defect = factors.to_vec();
            take.fill(-W::one());
            lanes::blend(&mut defect, keep, gradient, take);
            lanes::inner(&defect, &defect, sums);
        }
        for (k, value) in self.values.iter().enumerate() {
            self.defects[k] += sums[k].re().max(0.0);
            (keep[k], take[k]) = if *value > SMALLEST_GRADIENT {
                let (back, cosine) = (self.overshoot, keep[k].modulus() / *value);
                let length = (1.0 + 2.0 * back * (1.0 + back) * (1.0 - cosine)).sqrt();
                let forward = (1.0 + back) / (length * *value);
                (phase(keep[k]) * (-back / length), W::from_parts(forward, 0.0))
            } else {
                (W::one(), W::zero())
            };
        }
        lanes::blend(factors, keep, gradient, take);
    }

    /// Each point's λ, and an estimate of its residual.
    pub fn states(&self) -> Vec<Iterate> {
        let state = |(&value, defect): (&f64, &f64)| {
            // ‖J‖_F is about λ or more.
            let residual = (defect / self.modes.order() as f64).sqrt() / (2.0 * value);
            Iterate { value, residual: residual.min(1.0) }
        };
        self.values.iter().zip(&self.defects).map(state).collect()
    }
}
