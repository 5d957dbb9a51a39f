//! The source of an implicit tensor. Each call of the user's function counts as a pass.

use hoscf_traits::{Scalar, Wide};

use super::calls::Calls;
use super::operator::Implicit;
use super::samples::{SAMPLES, Samples, bilinear};
use crate::numeric::double_double::extended;
use crate::numeric::vector::{add_scaled, conjugated, norm, scale};
use crate::source::terms::squares_beside;
use crate::source::{
    Costs, Coupling, FactorMatrices, Magnitude, Modes, ReadsEntries, Resources, Rounding, Source,
    UNSHARED_BLOCK,
};
use crate::types::Error;

/// The cost of a product is not known. It is taken for that of the dense tensor, up to this.
const DEAREST_PASS: f64 = 1e8;

/// The step of a central difference: the cube root of the precision, which leaves ten digits.
const STEP: f64 = 6e-6;

pub struct ImplicitSource<'a, T: Scalar> {
    calls: Calls<'a, T>,
    samples: Samples<T::Wide>,
    /// The scaled norm, if the user knows it.
    norm: Option<f64>,
    /// The first error. It cancels the solve, and no call follows it.
    failure: Option<Error>,
}

impl<'a, W: Wide, T: Scalar<Wide = W>> ImplicitSource<'a, T> {
    /// The samples; and a block of points conjugated, in the user's type, and as products in both.
    pub fn bytes(modes: &Modes) -> u64 {
        modes.stacks_bytes::<W>(2 * SAMPLES + 4 * UNSHARED_BLOCK + 8)
    }

    /// The operator must have two modes or more.
    pub fn open(
        operator: &'a dyn Implicit<Scalar = T>,
        resources: Resources<'a>,
    ) -> Result<(Self, Magnitude), Error> {
        let given = operator.norm();
        if let Some(bad) = given.filter(|norm| !(0.0..f64::INFINITY).contains(norm)) {
            return Err(Error::setting("the norm", format!("finite and not negative, not {bad}")));
        }
        let mut calls = Calls::new(operator, resources);
        let samples = Samples::take(&mut calls)?;
        let (scale, estimate) = (calls.scale, samples.squares_beside(resources.modes, &[]).sqrt());
        let norm = given.map(|norm| scale.apply(norm));
        if norm.is_some_and(|norm| (norm == 0.0) != (estimate == 0.0) || norm > 1e100) {
            return Err(wrong_norm());
        }
        // Nothing is known of the user's rounding, so a dominant term is at best strong evidence.
        let rounding = match norm {
            Some(_) => {
                Rounding { single: T::EPSILON.sqrt(), ..Rounding::new::<W>(resources.modes, 0.0) }
            }
            None => Rounding::UNKNOWN,
        };
        let size = Magnitude {
            scale,
            norm: norm.unwrap_or(estimate),
            epsilon: T::EPSILON,
            rounding,
            nonnegative: false,
        };
        Ok((Self { calls, samples, norm, failure: None }, size))
    }

    pub fn finish(self) -> Result<(), Error> {
        self.failure.map_or(Ok(()), Err)
    }

    /// Sets `output` to what `call` gives, or to zero once any has failed.
    fn fill(&mut self, output: &mut [W], call: impl FnOnce(&Self) -> Result<Vec<W>, Error>) {
        output.fill(W::zero());
        if self.failure.is_none() {
            match call(self) {
                Ok(found) => output.copy_from_slice(&found),
                Err(error) => {
                    self.calls.resources.watch.cancel();
                    self.failure = Some(error);
                }
            }
        }
    }

    /// A product, held to the user's norm. One with a zero vector takes no call.
    fn product(&self, stack: &[W], mode: usize) -> Result<Vec<W>, Error> {
        let others = self.modes().parts().enumerate().filter(|&(other, _)| other != mode);
        let lengths: f64 = others.map(|(_, part)| norm(&stack[part])).product();
        if lengths == 0.0 {
            return Ok(vec![W::zero(); self.modes().dims()[mode]]);
        }
        let product = self.calls.product(stack, mode)?;
        // A norm that was written down to a few digits may be a little low.
        match self.norm.is_some_and(|most| norm(&product) > 1.001 * most * lengths) {
            true => Err(wrong_norm()),
            false => Ok(product),
        }
    }

    fn products(&self, stacks: &[W], width: usize, mode: usize) -> Result<Vec<W>, Error> {
        if width > 1
            && let Some(products) = self.calls.products(stacks, width, mode)?
        {
            return Ok(products);
        }
        let column = |point: usize| {
            self.product(&Vec::from_iter(stacks[point..].iter().step_by(width).copied()), mode)
        };
        let columns = (0..width).map(column).collect::<Result<Vec<_>, _>>()?;
        Ok(FactorMatrices::new(&columns).rows(0..self.modes().dims()[mode]).to_vec())
    }

    /// The derivative of one mode's product along `x`. The product rule takes a call for each other
    /// mode that moves, and a central difference takes two in all.
    fn derivative(&self, stack: &[W], x: &[W], mode: usize) -> Result<Vec<W>, Error> {
        let others = self.modes().parts().enumerate().filter(|&(other, _)| other != mode);
        let moving: Vec<_> =
            others.map(|(_, part)| part).filter(|part| norm(&x[part.clone()]) > 0.0).collect();
        let mut sum = vec![W::zero(); self.modes().dims()[mode]];
        if moving.len() <= 2 || T::EPSILON > f64::EPSILON {
            for part in moving {
                let mut point = stack.to_vec();
                point[part.clone()].copy_from_slice(&x[part]);
                add_scaled(&mut sum, W::one(), &self.product(&point, mode)?);
            }
            return Ok(sum);
        }
        let step = STEP / norm(x);
        for sign in [W::one(), -W::one()] {
            let mut point = stack.to_vec();
            add_scaled(&mut point, sign * step, x);
            add_scaled(&mut sum, sign, &self.product(&point, mode)?);
        }
        scale(&mut sum, 0.5 / step);
        Ok(sum)
    }
}

fn wrong_norm() -> Error {
    Error::Malformed("the norm that was given cannot be that of its products".into())
}

impl<W: Wide, T: Scalar<Wide = W>> Source<W> for ImplicitSource<'_, T> {
    fn modes(&self) -> &Modes {
        self.calls.resources.modes
    }

    fn costs(&self) -> Costs {
        Costs::unshared(self.modes().volume().min(DEAREST_PASS) as usize)
    }

    fn mttkrp(&mut self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]) {
        let weights = conjugated(matrices.rows(0..self.modes().stack_len()));
        self.fill(gradient, |source| source.products(&weights, matrices.width(), mode));
    }

    fn multiply(&mut self, j: &Coupling<W>, x: &[W], y: &mut [W]) {
        // A source that wraps this one finds its gradient so, and λ needs every digit.
        if x == j.weights {
            self.gradient(j, y);
            return scale(y, (self.modes().order() - 1) as f64);
        }
        self.fill(y, |source| {
            if let Some(all) = source.calls.derivative(&j.weights, x)? {
                return Ok(all);
            }
            let parts =
                (0..source.modes().order()).map(|mode| source.derivative(&j.weights, x, mode));
            Ok(parts.collect::<Result<Vec<_>, _>>()?.concat())
        });
    }

    fn multiply_block(&mut self, j: &Coupling<W>, [m, n]: [usize; 2], x: &[W], y: &mut [W]) {
        let (mut point, (of_m, of_n)) = (j.weights.clone(), x.split_at(self.modes().dims()[m]));
        point[self.modes().part(m)].copy_from_slice(of_m);
        point[self.modes().part(n)].copy_from_slice(of_n);
        self.fill(
            y,
            |source| Ok([source.product(&point, m)?, source.product(&point, n)?].concat()),
        );
    }

    fn gradient(&mut self, j: &Coupling<W>, gradient: &mut [W]) {
        for (mode, part) in self.calls.resources.modes.parts().enumerate() {
            self.fill(&mut gradient[part], |source| source.product(&j.weights, mode));
        }
    }

    fn entries(&mut self) -> Option<&mut dyn ReadsEntries<W>> {
        Some(self)
    }
}

impl<W: Wide, T: Scalar<Wide = W>> ReadsEntries<W> for ImplicitSource<'_, T> {
    /// With the norm this is ‖A‖² − 2·Re⟨A, T⟩ + ‖T‖², which near an exact fit is all rounding. The
    /// samples decide within that rounding, and decide alone without the norm.
    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        let modes = self.calls.resources.modes;
        let estimate = self.samples.squares_beside(modes, terms);
        let Some(norm) = self.norm else { return estimate };
        let (mut sum, mut product) = (extended(norm * norm), vec![W::zero(); modes.dims()[0]]);
        for weights in terms.chunks(modes.stack_len()).map(conjugated) {
            self.fill(&mut product, |source| source.product(&weights, 0));
            sum -= extended(2.0 * bilinear(&product, &weights[modes.part(0)]).re());
        }
        let (squares, rounding) =
            (squares_beside(modes, terms, sum), 32.0 * T::EPSILON * norm * norm);
        estimate.max(squares - rounding).min(squares + rounding)
    }
}
