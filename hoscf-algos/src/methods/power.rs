//! The power method's update in the alternating sweep: each factor turns to its gradient.

use hoscf_traits::Wide;

use super::{Point, Problem};
use crate::numeric::lanes;
use crate::numeric::vector::phase;
use crate::source::{FactorMatrices, Modes, Source};
use crate::types::Iterate;

/// Sweeps every point of `matrices`, and returns its λ and an estimate of its residual.
///
/// Each factor goes past its gradient by the fraction `over_relaxation` of the way there. Up to 1,
/// that still brings it closer.
pub fn power_sweep<W: Wide>(
    modes: &Modes,
    source: &mut dyn Source<W>,
    matrices: &mut FactorMatrices<W>,
    over_relaxation: f64,
) -> Vec<Iterate> {
    let zeros = vec![0.0; matrices.width()];
    let scratch = std::array::from_fn(|_| vec![W::zero(); zeros.len()]);
    let mut power =
        PowerUpdate { modes, over_relaxation, values: zeros.clone(), defects: zeros, scratch };
    source.sweep(matrices, &mut |mode, gradient, matrices| power.update(mode, gradient, matrices));
    power.states()
}

/// One sweep of one point. Its residual becomes an estimate.
pub fn sweep_point<W: Wide>(problem: &mut Problem<W>, point: &mut Point<W>) {
    let mut matrices = FactorMatrices::single(std::mem::take(&mut point.factors));
    let state = power_sweep(problem.context.modes, problem.source, &mut matrices, 0.0)[0];
    point.factors = matrices.into_entries();
    point.estimate(state);
}

/// The square of a smaller one underflows.
const SMALLEST_GRADIENT: f64 = 1e-150;

/// The update of a sweep, and what it has seen of each point.
struct PowerUpdate<'a, W> {
    modes: &'a Modes,
    over_relaxation: f64,
    values: Vec<f64>,
    /// The sum over the modes of the square of how far each was from stationary.
    defects: Vec<f64>,
    scratch: [Vec<W>; 3],
}

impl<'a, W: Wide> PowerUpdate<'a, W> {
    /// Turns each factor of `mode` to its gradient, unless that is zero.
    fn update(&mut self, mode: usize, gradient: &[W], matrices: &mut FactorMatrices<W>) {
        let factors = matrices.rows_mut(self.modes.part(mode));
        let [keep, take, sums] = &mut self.scratch;
        lanes::inner(factors, gradient, keep);
        lanes::inner(gradient, gradient, sums);
        self.values.iter_mut().zip(&*sums).for_each(|(value, sum)| *value = sum.re().sqrt());
        if self.over_relaxation > 0.0 {
            sums.iter_mut().zip(&*keep).for_each(|(sum, &along)| *sum -= along * along.conjugate());
        } else {
            // That difference would lose the small defects which plain sweeps go on to. A factor
            // that is about to be replaced has room for its own defect.
            for (k, &value) in self.values.iter().enumerate() {
                let is_replaced = value > SMALLEST_GRADIENT;
                (keep[k], take[k]) =
                    if is_replaced { (keep[k], -W::one()) } else { (W::one(), W::zero()) };
            }
            lanes::blend(factors, keep, gradient, take);
            lanes::inner(factors, factors, sums);
        }
        for (k, value) in self.values.iter().enumerate() {
            (keep[k], take[k]) = if *value > SMALLEST_GRADIENT {
                self.defects[k] += sums[k].re().max(0.0);
                let (back, cosine) = (self.over_relaxation, keep[k].modulus() / *value);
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
    fn states(&self) -> Vec<Iterate> {
        let state = |(&value, defect): (&f64, &f64)| {
            // ‖J‖_F is about λ or more.
            let residual = (defect / self.modes.order() as f64).sqrt() / (2.0 * value);
            Iterate { value, residual: residual.min(1.0) }
        };
        self.values.iter().zip(&self.defects).map(state).collect()
    }
}
