//! The form v ↦ sign·A·vᵈ + shift, as a source.
//!
//! Where all the factors are one vector, averaging over the modes gives exactly the derivatives of
//! A's symmetric part, which is never formed. No other point may be asked about. The shift is
//! constant on the sphere, so it moves no maximum; it keeps the form positive, since the methods
//! climb its modulus.

use hoscf_traits::Wide;

use super::{Costs, Coupling, FactorMatrices, Modes, Source, SuggestsStarts};
use crate::numeric::vector::{add_scaled, scale};

pub struct Form<'a, W> {
    pub whole: &'a mut dyn Source<W>,
    /// 1 and 0 for a complex tensor.
    pub sign: f64,
    pub shift: f64,
}

impl<W: Wide> Form<'_, W> {
    /// Turns a product with the tensor's J at `x` into the form's.
    fn restate(&self, x: &[W], y: &mut [W]) {
        let (mean, others) = y.split_at_mut(self.modes().dims()[0]);
        others.chunks(mean.len()).for_each(|part| add_scaled(mean, W::one(), part));
        scale(mean, self.sign / self.modes().order() as f64);
        add_scaled(mean, W::from_parts(self.shift, 0.0), x);
        others.chunks_mut(mean.len()).for_each(|part| part.copy_from_slice(mean));
    }
}

impl<W: Wide> Source<W> for Form<'_, W> {
    fn modes(&self) -> &Modes {
        self.whole.modes()
    }

    fn costs(&self) -> Costs {
        self.whole.costs()
    }

    fn build(&mut self, j: &mut Coupling<W>) {
        self.whole.build(j);
    }

    fn multiply(&mut self, j: &Coupling<W>, x: &[W], y: &mut [W]) {
        self.whole.multiply(j, x, y);
        self.restate(x, y);
    }

    fn gradient(&mut self, j: &Coupling<W>, gradient: &mut [W]) {
        self.whole.gradient(j, gradient);
        self.restate(&j.weights, gradient);
    }

    /// The shift is left out.
    fn blocks_norm(&mut self, j: &Coupling<W>) -> f64 {
        self.whole.blocks_norm(j)
    }

    /// Not averaged, so off by the tensor's asymmetry: good for a warm-up only.
    fn mttkrp(&mut self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]) {
        self.whole.mttkrp(mode, matrices, gradient);
        scale(gradient, self.sign);
        add_scaled(
            gradient,
            W::from_parts(self.shift, 0.0),
            matrices.rows(self.modes().part(mode)),
        );
    }

    fn starts(&mut self) -> Option<&mut dyn SuggestsStarts<W>> {
        self.whole.starts()
    }
}
