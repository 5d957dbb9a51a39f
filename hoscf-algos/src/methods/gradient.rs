//! Gradient ascent over one vector, for many starts that share each pass.
//!
//! The plain power method need not converge on a symmetric tensor, and a shift that makes it do so
//! makes it slow. Here each start has a step length of its own (Barzilai and Borwein's), and takes
//! back a step that does not climb.

use hoscf_traits::Wide;

use super::{Attempt, Problem};
use crate::numeric::vector::{add_scaled, dot, inner, norm, phase, scale, set_direction};
use crate::source::FactorMatrices;
use crate::types::Iterate;

/// The tangent of the widest turn in one step. Wider ones would jump over small maxima.
const WIDEST_TURN: f64 = 0.7;

/// One start's gradient, projected onto the sphere, and how far to follow it.
#[derive(Clone)]
pub struct Slope<W> {
    tangent: Vec<W>,
    length: f64,
}

impl<W: Wide> Slope<W> {
    pub fn unknown() -> Self {
        Self { tangent: Vec::new(), length: f64::INFINITY }
    }

    fn trial(&mut self, vector: &[W]) -> Vec<W> {
        let (mut moved, mut trial) = (vector.to_vec(), vector.to_vec());
        self.length = self.length.min(WIDEST_TURN / norm(&self.tangent));
        add_scaled(&mut moved, W::from_parts(self.length, 0.0), &self.tangent);
        set_direction(&mut trial, &moved);
        trial
    }

    /// Moves on by `step`, to where the slope is `tangent`.
    fn follow(&mut self, step: &[W], tangent: Vec<W>) {
        let first = self.tangent.is_empty();
        let bend = if first { 0.0 } else { dot(step, &self.tangent) - dot(step, &tangent) };
        self.length = if bend > 0.0 { dot(step, step) / bend } else { f64::INFINITY };
        self.tangent = tangent;
    }
}

/// A start whose factors are all one vector, and its slope.
pub struct Ascent<'a, W> {
    pub attempt: &'a mut Attempt<W>,
    pub slope: &'a mut Slope<W>,
}

impl<W: Wide> Ascent<'_, W> {
    /// One step of each start. The source's values are the tensor's plus `shift`.
    pub fn step_together(problem: &mut Problem<W>, shift: f64, starts: &mut [Self]) {
        let (order, n) = (problem.context.modes.order(), problem.context.modes.dims()[0]);
        let trial =
            |start: &mut Self| start.slope.trial(&start.attempt.point.factors[..n]).repeat(order);
        let trials: Vec<_> = starts.iter_mut().map(trial).collect();
        let mut gradients = vec![W::zero(); n * trials.len()];
        problem.source.mttkrp(0, &FactorMatrices::new(&trials), &mut gradients);

        for (k, (Self { attempt: start, slope }, trial)) in
            starts.iter_mut().zip(trials).enumerate()
        {
            let width = gradients.len() / n;
            let mut tangent: Vec<W> = gradients[k..].iter().step_by(width).copied().collect();
            let overlap = inner(&trial[..n], &tangent);
            if overlap.modulus() < start.value() {
                slope.length /= 4.0;
                start.advance(start.point.state());
                continue;
            }
            add_scaled(&mut tangent, -overlap, &trial[..n]);
            tangent.iter_mut().for_each(|entry| *entry *= phase(overlap).conjugate());
            let size = 2.0 * (overlap.modulus() - shift).abs();
            let residual = (norm(&tangent) / size).min(1.0);

            let mut step = start.point.factors[..n].to_vec();
            scale(&mut step, -1.0);
            add_scaled(&mut step, W::one(), &trial[..n]);
            slope.follow(&step, tangent);
            start.point.factors = trial;
            start.advance(Iterate { value: overlap.modulus(), residual });
        }
    }
}
