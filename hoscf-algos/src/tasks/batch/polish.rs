//! Finishing one start of a small tensor by the trust region, in double precision.
//!
//! The Hessian is so small that it is factored, and conjugate gradients take over only where Newton's
//! step would leave the region. With them alone, batches from 2⁴ to 6³ take 8 to 15% longer.
//!
//! It is shifted by a multiple of the slope. That keeps the convergence quadratic, even where the
//! maxima form a manifold and it is singular.

use hoscf_traits::Wide;

use super::blocks::{Blocks, plain_dot};
use crate::methods::RADII;
use crate::numeric::trust_region::{Proposal, TrustRegion};
use crate::numeric::vector::{add_scaled, phase, reals, reals_mut, scale};

/// The shift over the slope.
const SHIFT: f64 = 0.1;

pub struct Polish<W> {
    /// The conjugates of the factors, one mode after another.
    pub weights: Vec<W>,
    pub blocks: Blocks<W>,
    previous: Vec<W>,
    slope: Vec<W>,
    /// The lower triangle of the real form of the shifted Hessian, negated.
    system: Vec<f64>,
    region: TrustRegion<f64>,
}

impl<W: Wide> Polish<W> {
    const PARTS: usize = size_of::<W>() / size_of::<f64>();

    pub fn new(dims: &[usize]) -> Self {
        let stack = vec![W::zero(); dims.iter().sum()];
        let system = vec![0.0; (Self::PARTS * stack.len()).pow(2)];
        let [first, largest] = RADII.map(|radius| radius * (dims.len() as f64).sqrt());
        let (blocks, region) = (Blocks::new(dims), TrustRegion::new(first, largest));
        Self {
            weights: stack.clone(),
            blocks,
            previous: stack.clone(),
            slope: stack,
            system,
            region,
        }
    }

    /// Climbs from `weights`, of any length but zero, and returns whether it converged.
    pub fn finish(&mut self, entries: &[W], tolerance: f64, steps: usize) -> bool {
        let first_radius = self.region.radius;
        self.measure(entries);
        for _ in 0..steps {
            if self.blocks.residual <= tolerance {
                break;
            }
            let (value, proposal) = (self.blocks.value(), self.propose());
            self.previous.copy_from_slice(&self.weights);
            add_scaled(reals_mut(&mut self.weights), 1.0, &self.region.step);
            self.measure(entries);
            if !self.region.judge(
                proposal,
                self.blocks.value() - value,
                64.0 * f64::EPSILON * value,
            ) {
                self.weights.copy_from_slice(&self.previous);
                self.measure(entries);
            }
        }
        self.region.radius = first_radius;
        self.blocks.residual <= tolerance
    }

    /// Leaves the next step in the trust region.
    fn propose(&mut self) -> Proposal {
        self.build_model();
        let step = &mut self.region.step;
        reals(&self.slope).clone_into(step);
        if solve_definite(&mut self.system, step) {
            let (length, gain) =
                (plain_dot(step, step).sqrt(), 0.5 * plain_dot(step, reals(&self.slope)));
            if length <= self.region.radius {
                return Proposal { gain, length, on_boundary: false };
            }
        }
        self.build_model();
        let slope = reals(&self.slope);
        let mut multiply = |x: &[f64], y: &mut [f64]| {
            for (i, row) in self.system.chunks_exact(x.len()).enumerate() {
                y[i] = plain_dot(&row[..=i], x);
                add_scaled(&mut y[..i], x[i], row);
            }
        };
        self.region.solve(&mut multiply, slope, SHIFT * self.blocks.slope, slope.len())
    }

    fn measure(&mut self, entries: &[W]) {
        for part in &self.blocks.parts {
            let weights = &mut self.weights[part.clone()];
            let squares: f64 = weights.iter().map(|weight| weight.modulus_squared()).sum();
            scale(weights, squares.sqrt().recip());
        }
        self.blocks.measure(entries, &self.weights);
    }

    fn build_model(&mut self) {
        let Blocks { parts, matrix, gradient, overlap, .. } = &self.blocks;
        let (len, order) = (self.weights.len(), Self::PARTS * self.weights.len());
        // Turning the tensor makes the overlap positive.
        let (turn, factor) = (phase(*overlap).conjugate(), |i: usize| self.weights[i].conjugate());
        for (i, slope) in self.slope.iter_mut().enumerate() {
            *slope = (turn * (gradient[i] - *overlap * factor(i))).conjugate();
        }
        self.system.fill(0.0);
        for rows in parts {
            for i in rows.clone() {
                let (along, across) = (factor(i), gradient[i] - *overlap * factor(i));
                for j in 0..rows.start {
                    // The pair block, projected off the weights on both sides.
                    let entry = matrix[i * len + j] - along * gradient[j] - across * factor(j);
                    let (entry, at) = (turn * entry, Self::PARTS * (i * order + j));
                    self.system[at] = -entry.re();
                    if W::COMPLEX {
                        self.system[at + 1] = entry.im();
                        self.system[at + order] = entry.im();
                        self.system[at + order + 1] = entry.re();
                    }
                }
            }
        }
        let diagonal = self.blocks.value() + SHIFT * self.blocks.slope;
        self.system.iter_mut().step_by(order + 1).for_each(|entry| *entry = diagonal);
    }
}

/// Solves by L·D·Lᵀ, in place, from the lower triangle. False unless it is positive definite.
fn solve_definite(matrix: &mut [f64], x: &mut [f64]) -> bool {
    let n = x.len();
    for k in 0..n {
        let (done, below) = matrix.split_at_mut((k + 1) * n);
        let row = &mut done[k * n..];
        if row[k].is_nan() || row[k] <= 0.0 {
            return false;
        }
        // Column k of L goes to the row's unused end, where the updates read it in order.
        let inverse = row[k].recip();
        for (i, lower) in (k + 1..).zip(below.chunks_exact_mut(n)) {
            let entry = lower[k];
            row[i] = entry * inverse;
            // The blocks on the diagonal begin as zeros.
            if entry != 0.0 {
                lower[k + 1..=i].iter_mut().zip(&row[k + 1..]).for_each(|(a, l)| *a -= entry * l);
                x[i] -= row[i] * x[k];
            }
        }
        x[k] *= inverse;
    }
    for k in (0..n).rev() {
        x[k] -= plain_dot(&x[k + 1..], &matrix[k * n + k + 1..]);
    }
    true
}
