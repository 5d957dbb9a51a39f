//! What a method works with: the problem, and a point on the product of spheres with its J.

use hoscf_traits::Wide;

use super::Context;
use crate::numeric::vector::{add_scaled, dot, inner, norm, phase};
use crate::source::{Coupling, Gram, Modes, Source, Unfolding};
use crate::types::{Iterate, Stage};

pub struct Problem<'a, W> {
    pub source: &'a mut dyn Source<W>,
    pub context: Context<'a>,
}

/// Unit factors, and what [`Problem::measure`] has found there.
#[derive(Clone)]
pub struct Point<W> {
    pub factors: Vec<W>,
    pub j: Coupling<W>,
    /// For each mode, the tensor contracted with all the other factors.
    pub gradient: Vec<W>,
    /// The tensor contracted with every factor. λ is its modulus.
    pub overlap: W,
    pub residual: f64,
    /// ‖J‖_F + λ, which the residual is relative to.
    pub size: f64,
    /// False while the factors have moved on from the rest, and the residual is an estimate.
    pub measured: bool,
}

impl<W: Wide> Point<W> {
    pub fn new(factors: Vec<W>) -> Self {
        let (j, gradient, overlap) = (Coupling::default(), Vec::new(), W::zero());
        Self { factors, j, gradient, overlap, residual: 1.0, size: 0.0, measured: false }
    }

    pub fn value(&self) -> f64 {
        self.overlap.modulus()
    }

    pub fn state(&self) -> Iterate {
        Iterate { value: self.value(), residual: self.residual }
    }

    /// Notes that the factors have moved, to about this state.
    pub fn estimate(&mut self, state: Iterate) {
        (self.overlap, self.residual) = (W::from_parts(state.value, 0.0), state.residual);
        self.measured = false;
    }

    /// Derives the rest from the gradient and a lower bound on the norm of the blocks.
    pub fn conclude(&mut self, modes: &Modes, blocks_norm: f64) {
        let d = modes.order() as f64;
        self.overlap = inner(&self.factors, &self.gradient) * d.recip();
        let mut defect = self.gradient.clone();
        add_scaled(&mut defect, -self.overlap, &self.factors);
        // Block (m, n) holds both modes' gradients, which share only λ.
        let from_gradient =
            (d - 1.0) * (dot(&defect, &defect) + 0.5 * d * self.overlap.modulus_squared());
        self.size = 2f64.sqrt() * blocks_norm.max(from_gradient.sqrt()) / (d - 1.0) + self.value();
        self.residual = if self.size > 0.0 { norm(&defect) / d.sqrt() / self.size } else { 0.0 };
        self.measured = true;
    }
}

impl<W: Wide> Problem<'_, W> {
    /// Builds J at the point's factors, and from it λ and the residual.
    pub fn measure(&mut self, point: &mut Point<W>) {
        point.j.weights.clear();
        point.j.weights.extend(point.factors.iter().map(|entry| entry.conjugate()));
        self.source.build(&mut point.j);
        point.gradient.resize(point.factors.len(), W::zero());
        self.source.gradient(&point.j, &mut point.gradient);
        let blocks_norm = self.source.blocks_norm(&point.j);
        point.conclude(self.context.modes, blocks_norm);
    }

    /// The map x ↦ (d − 1)·J·conj(x), turned by the phase that makes the overlap positive.
    pub fn coupling(&mut self, point: &Point<W>) -> impl FnMut(&[W], &mut [W]) {
        let (turn, mut turned) = (phase(point.overlap), Vec::new());
        move |x, y| {
            turned.clear();
            turned.extend(x.iter().map(|&x| (turn * x).conjugate()));
            self.source.multiply(&point.j, &turned, y);
        }
    }

    /// [`Unfolds::gram`](crate::source::Unfolds::gram), watched.
    pub fn gram(&mut self, unfolding: &Unfolding) -> Option<Gram<W>> {
        let context = self.context;
        self.source.unfoldings()?.gram(unfolding, &|| context.report_stage(Stage::Unfolding))
    }
}
