//! Products at a few random points. They test the user's functions, and show the tensor's size.

use hoscf_traits::{Scalar, Wide};

use super::calls::Calls;
use crate::numeric::Draw;
use crate::numeric::vector::{add_scaled, conjugated, dot, inner, norm, reals, scale};
use crate::source::{Modes, Scale};
use crate::types::Error;

/// The points. With four, the estimate of a norm of order 3 is seldom out by a factor of four.
pub const SAMPLES: usize = 4;

/// Gaussian stacks, each with its product in the first mode.
pub struct Samples<W> {
    pairs: Vec<[Vec<W>; 2]>,
}

/// Σ xᵢyᵢ, with no conjugate.
pub fn bilinear<W: Wide>(x: &[W], y: &[W]) -> W {
    inner(&conjugated(x), y)
}

impl<W: Wide> Samples<W> {
    /// Also sets the scale of `calls`, and refuses functions that are not those of a tensor.
    pub fn take<T: Scalar<Wide = W>>(calls: &mut Calls<'_, T>) -> Result<Self, Error> {
        let (modes, mut draw) = (calls.resources.modes, Draw::new(0, [usize::MAX; 3]));
        let mut pairs = Vec::new();
        for _ in 0..SAMPLES {
            // Entries of variance 1, which the user's type holds exactly.
            let size = if W::COMPLEX { 0.5f64.sqrt() } else { 1.0 };
            let entries = draw.gaussian::<W>(modes.stack_len()).into_iter();
            let stack: Vec<W> = entries.map(|entry| (entry * size).cast::<T>().cast()).collect();
            let product = calls.product(&stack, 0)?;
            pairs.push([stack, product]);
        }
        let parts = pairs.iter().flat_map(|[_, product]| reals(product));
        calls.scale = Scale::of(parts.fold(0.0, |peak: f64, part| peak.max(part.abs())));
        let products = pairs.iter_mut().flat_map(|[_, product]| product);
        products.for_each(|entry| *entry = calls.scale.apply(*entry));

        let samples = Self { pairs };
        let tolerance = T::EPSILON.powf(0.4) * samples.squares_beside(modes, &[]).sqrt();
        samples.require_multilinear(calls, tolerance)?;
        samples.require_extras_to_agree(calls, tolerance)?;
        Ok(samples)
    }

    /// An estimate of the squared norm of the tensor minus the stacks `terms`. Its mean is that
    /// figure, and it vanishes with it.
    pub fn squares_beside(&self, modes: &Modes, terms: &[W]) -> f64 {
        let squares = |[stack, product]: &[Vec<W>; 2]| {
            let mut rest = product.clone();
            for term in terms.chunks(modes.stack_len()) {
                let others =
                    modes.parts().skip(1).map(|part| bilinear(&term[part.clone()], &stack[part]));
                add_scaled(&mut rest, others.fold(-W::one(), W::mul), &term[modes.part(0)]);
            }
            dot(&rest, &rest)
        };
        self.pairs.iter().map(squares).sum::<f64>() / SAMPLES as f64
    }

    /// Each mode's product, times that mode's vector, must be one and the same number. A product is
    /// shown another vector in its own mode, so that number is linear in the vector. If the numbers
    /// agree at a random point they agree everywhere, and are then linear in every vector.
    fn require_multilinear<T: Scalar<Wide = W>>(
        &self,
        calls: &Calls<'_, T>,
        tolerance: f64,
    ) -> Result<(), Error> {
        let (modes, [stack, product]) = (calls.resources.modes, &self.pairs[0]);
        let mut point = stack.clone();
        point[modes.part(0)].copy_from_slice(&self.pairs[1][0][modes.part(0)]);
        let whole = bilinear(product, &point[modes.part(0)]);
        for (mode, part) in modes.parts().enumerate().skip(1) {
            let mut shown = point.clone();
            shown[part.clone()].copy_from_slice(&self.pairs[1][0][part.clone()]);
            let other = bilinear(&calls.product(&shown, mode)?, &point[part]);
            if (other - whole).modulus() > tolerance {
                return Err(Error::Malformed(self.diagnosis(calls, mode, tolerance)?));
            }
        }
        Ok(())
    }

    /// Why the product in `mode` disagrees with that in the first.
    fn diagnosis<T: Scalar<Wide = W>>(
        &self,
        calls: &Calls<'_, T>,
        mode: usize,
        tolerance: f64,
    ) -> Result<String, Error> {
        let (modes, stack) = (calls.resources.modes, &self.pairs[0][0]);
        let factor = W::from_parts(-2.0, 1.0);
        for asked in [0, mode] {
            let product = calls.product(stack, asked)?;
            for (changed, part) in modes.parts().enumerate() {
                let mut moved = stack.clone();
                moved[part].iter_mut().for_each(|entry| *entry *= factor);
                let mut change = calls.product(&moved, asked)?;
                add_scaled(
                    &mut change,
                    if changed == asked { -W::one() } else { -factor },
                    &product,
                );
                if norm(&change) > tolerance {
                    let flaw = if changed == asked {
                        "must be linear in the others, and ignore"
                    } else {
                        "is not linear in"
                    };
                    return Ok(format!(
                        "its product in mode {asked} {flaw} vector {changed} (counting from 0)"
                    ));
                }
            }
        }
        Ok(format!(
            "its products in modes 0 and {mode} (counting from 0) are not those of one tensor, or are \
             not linear in each vector to the precision of its type"
        ))
    }

    /// The derivative along the point itself, with mode m's vector weighed by m + 1, is a known
    /// multiple of each product.
    fn require_extras_to_agree<T: Scalar<Wide = W>>(
        &self,
        calls: &Calls<'_, T>,
        tolerance: f64,
    ) -> Result<(), Error> {
        let (modes, [[stack, product], [other, other_product], ..]) =
            (calls.resources.modes, &self.pairs[..])
        else {
            unreachable!("there are several samples")
        };
        let require = |what: &str, mut found: Vec<W>, expected: &[W], size: f64| {
            add_scaled(&mut found, -W::from_parts(size, 0.0), expected);
            let cause = || format!("its {what} and its product are not those of one tensor");
            if norm(&found) <= size * tolerance { Ok(()) } else { Err(Error::Malformed(cause())) }
        };
        let side_by_side =
            |a: &[W], b: &[W]| Vec::from_iter(a.iter().zip(b).flat_map(|(&a, &b)| [a, b]));
        if let Some(both) = calls.products(&side_by_side(stack, other), 2, 0)? {
            require("products", both, &side_by_side(product, other_product), 1.0)?;
        }
        let mut direction = stack.clone();
        modes
            .parts()
            .zip(1..)
            .for_each(|(part, weight)| scale(&mut direction[part], weight.into()));
        if let Some(derivative) = calls.derivative(stack, &direction)? {
            let weights = modes.order() * (modes.order() + 1) / 2;
            for (mode, part) in modes.parts().enumerate() {
                let size = (weights - mode - 1) as f64;
                require(
                    "derivative",
                    derivative[part].to_vec(),
                    &calls.product(stack, mode)?,
                    size,
                )?;
            }
        }
        Ok(())
    }
}
