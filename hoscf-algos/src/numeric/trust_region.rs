//! A trust region, whose steps come from truncated conjugate gradients (Steihaug's method).
//!
//! An iteration is [`solve`](TrustRegion::solve), a trial of the step, and
//! [`judge`](TrustRegion::judge). Complex vectors count as their real forms.

use hoscf_traits::Wide;

use super::vector::{add_scaled, dot};

/// The radius shrinks if a step achieves less than this share of the predicted gain.
const POOR: f64 = 0.25;
/// It grows if a step to the boundary achieves more than this share.
const GOOD: f64 = 0.75;

/// The model ⟨slope, s⟩ − ½⟨s, B·s⟩ of what the step s gains. To minimise a function, take its
/// negated gradient as the slope and its Hessian as B.
pub trait Model<W: Wide> {
    /// Sets `product` to B·`direction`.
    fn curvature(&mut self, direction: &[W], product: &mut [W]);

    /// Multiplies `x` by M⁻¹, for some positive definite M that is like B. Steps are then measured
    /// in the norm of M.
    fn precondition(&mut self, _x: &mut [W]) {}
}

impl<W: Wide, F: FnMut(&[W], &mut [W])> Model<W> for F {
    fn curvature(&mut self, direction: &[W], product: &mut [W]) {
        self(direction, product);
    }
}

/// What is known of a step before it is tried.
#[derive(Clone, Copy, Default)]
pub struct Proposal {
    /// What the model predicts that it gains.
    pub gain: f64,
    pub length: f64,
    pub on_boundary: bool,
}

/// It keeps its vectors from one step to the next, so that a tiny problem allocates only once.
pub struct TrustRegion<W> {
    pub radius: f64,
    largest_radius: f64,
    /// The last step that was solved for.
    pub step: Vec<W>,
    /// The model's slope at the step, before and after preconditioning.
    slopes: [Vec<W>; 2],
    direction: Vec<W>,
    product: Vec<W>,
}

impl<W: Wide> TrustRegion<W> {
    pub fn new(radius: f64, largest_radius: f64) -> Self {
        let (step, slopes, direction, product) = Default::default();
        Self { radius, largest_radius, step, slopes, direction, product }
    }

    /// Sets [`step`](Self::step) by climbing the model until its slope has fallen to `enough`, the
    /// boundary is met, or `most_products` with B have been spent.
    pub fn solve(
        &mut self,
        model: &mut impl Model<W>,
        first_slope: &[W],
        enough: f64,
        most_products: usize,
    ) -> Proposal {
        let Self { radius, step, slopes: [slope, preconditioned], direction, product, .. } = self;
        let real = |x: f64| W::from_parts(x, 0.0);
        first_slope.clone_into(slope);
        for vector in [&mut *step, direction, product] {
            vector.clear();
            vector.resize(slope.len(), W::zero());
        }
        // Inner products in the norm of M, which is never at hand, follow from recurrences.
        let (mut step_step, mut step_direction, mut direction_direction) = (0.0, 0.0, 0.0);
        let (mut proposal, mut rate_before) = (Proposal::default(), f64::INFINITY);
        for _ in 0..most_products {
            if proposal.on_boundary || dot(slope, slope) <= enough * enough {
                break;
            }
            preconditioned.clone_from(slope);
            model.precondition(preconditioned);
            let rate = dot(slope, preconditioned);
            if rate.is_nan() || rate <= 0.0 {
                break;
            }
            let kept = rate / std::mem::replace(&mut rate_before, rate);
            direction.iter_mut().zip(&*preconditioned).for_each(|(d, &z)| *d = *d * kept + z);
            step_direction *= kept;
            direction_direction = rate + kept * kept * direction_direction;

            model.curvature(direction, product);
            let bend = dot(direction, product);
            let room = (*radius * *radius - step_step).max(0.0);
            let to_boundary = ((step_direction.powi(2) + direction_direction * room).sqrt()
                - step_direction)
                / direction_direction;
            proposal.on_boundary = bend * to_boundary <= rate;
            let distance = if proposal.on_boundary { to_boundary } else { rate / bend };

            proposal.gain += distance * (rate - 0.5 * distance * bend);
            add_scaled(step, real(distance), direction);
            add_scaled(slope, real(-distance), product);
            step_step += distance * (2.0 * step_direction + distance * direction_direction);
            step_direction += distance * direction_direction;
        }
        Proposal { length: step_step.sqrt(), ..proposal }
    }

    /// Adapts the radius to a step that has gained `actual`, and returns whether to keep the step.
    /// Where both gains are lost in `noise`, as they are near the optimum, the step is trusted.
    pub fn judge(&mut self, proposal: Proposal, actual: f64, noise: f64) -> bool {
        let noise = noise + f64::MIN_POSITIVE;
        let agreement = (actual + noise) / (proposal.gain + noise);
        if agreement.is_nan() || agreement < POOR {
            self.radius = POOR * proposal.length.min(self.radius);
        } else if agreement > GOOD && proposal.on_boundary {
            self.radius = self.largest_radius.min(2.0 * self.radius);
        }
        agreement > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CURVATURES: [f64; 3] = [1.0, 10.0, 100.0];
    const SLOPE: [f64; 3] = [1.0, -2.0, 3.0];

    /// B is diagonal, and M is its square root.
    struct Diagonal;

    impl Model<f64> for Diagonal {
        fn curvature(&mut self, direction: &[f64], product: &mut [f64]) {
            (0..3).for_each(|i| product[i] = CURVATURES[i] * direction[i]);
        }

        fn precondition(&mut self, x: &mut [f64]) {
            (0..3).for_each(|i| x[i] /= CURVATURES[i].sqrt());
        }
    }

    #[test]
    fn a_step_has_the_length_and_the_gain_that_it_is_said_to_have() {
        for radius in [0.1, 0.8, 1.0, 9.0] {
            let mut region = TrustRegion::new(radius, radius);
            let proposal = region.solve(&mut Diagonal, &SLOPE, 1e-12, 3);
            let sum = |term: &dyn Fn(usize, f64) -> f64| -> f64 {
                region.step.iter().enumerate().map(|(i, &s)| term(i, s)).sum()
            };
            let length = sum(&|i, s| CURVATURES[i].sqrt() * s * s).sqrt();
            let gain = sum(&|i, s| SLOPE[i] * s - 0.5 * CURVATURES[i] * s * s);
            assert!((proposal.length - length).abs() + (proposal.gain - gain).abs() < 1e-12);
            assert_eq!(proposal.on_boundary, radius < 9.0);
            let expected = if radius < 9.0 { length - radius } else { gain - 0.745 };
            assert!(expected.abs() < 1e-12);
        }
    }

    #[test]
    fn upward_curvature_leads_to_the_boundary() {
        let mut region = TrustRegion::new(2.0, 2.0);
        let mut upward = |x: &[f64], y: &mut [f64]| y[0] = -x[0];
        assert!(region.solve(&mut upward, &[1e-3], 0.0, 5).on_boundary);
        assert!((region.step[0] - 2.0).abs() < 1e-12);
    }
}
