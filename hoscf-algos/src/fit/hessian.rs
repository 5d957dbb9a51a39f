//! The objective's gradient and second derivatives at one model.
//!
//! With Γₙ the matrix of mode n's normal equations, the gradient is Uₙ·Γₙ − MTTKRPₙ. The
//! Gauss–Newton matrix JᴴJ needs only R×R matrices (Sorber, Van Barel and De Lathauwer 2013). The
//! Hessian also needs each term's pair blocks of the tensor.

use hoscf_traits::{Backend, Op, Wide};

use super::grams::{Grams, Seen};
use super::model::{Model, State};
use super::target::Target;
use super::tuning;
use crate::numeric::hermitian::Semidefinite;
use crate::numeric::lanes::vectorised;
use crate::numeric::small::add_product;
use crate::numeric::trust_region;
use crate::numeric::vector::{conjugated, dot};
use crate::source::{FactorMatrices, Modes, Resources};

/// For each term and each pair of modes, the tensor contracted with that term's other factors.
pub trait PairBlocks<W> {
    /// Forms them at `factors`, and sets `mttkrp` to that of every mode.
    fn build(&mut self, factors: &FactorMatrices<W>, mttkrp: &mut [W]);

    /// Adds to `sum` the derivative of every mode's MTTKRP along `direction`.
    fn add_derivative(&mut self, direction: &[W], sum: &mut [W]);

    /// The same tensor, if a sweep of it costs little beside a step of Newton's method.
    fn cheap_sweeps(&mut self) -> Option<&mut dyn Target<W>> {
        None
    }
}

/// A model's first derivatives.
pub struct Slope<W> {
    grams: Grams<W>,
    /// Γₙ for each mode.
    normals: Vec<Vec<W>>,
    /// The gradient, negated.
    pub descent: Vec<W>,
    pub state: State,
}

impl<W: Wide> Slope<W> {
    /// `mttkrp` is that of every mode, at the model's factors, and `norm` is the tensor's.
    pub fn new(resources: Resources<'_>, norm: f64, model: &Model<W>, mttkrp: Vec<W>) -> Self {
        let (Resources { modes, backend, .. }, factors) = (resources, &model.factors);
        let (grams, width) = (Grams::new(backend, modes, factors), factors.width());
        let overlap = dot(factors.rows(modes.part(0)), &mttkrp[..modes.dims()[0] * width]);
        let normals: Vec<_> =
            (0..modes.order()).map(|n| grams.product(&[n], model.ridge)).collect();
        let (mut descent, mut steepest) = (mttkrp, 0.0_f64);
        for (mode, part) in modes.parts().enumerate() {
            let rows = &mut descent[part.start * width..part.end * width];
            let negated: Vec<W> = normals[mode].iter().map(|&entry| -entry).collect();
            add_product(
                backend,
                Op::Plain,
                (factors.rows(part.clone()), part.len()),
                &negated,
                rows,
            );
            steepest = steepest.max(grams.unit_gradient_norm(mode, rows));
        }
        let seen = Seen { overlap, squares: None };
        let state = grams.state(seen, steepest, norm, model.ridge, 1.0);
        Self { grams, normals, descent, state }
    }
}

/// Products with the Hessian or, without pair blocks, with JᴴJ.
///
/// Moving a term's scale from one mode to another changes nothing, so both are singular. A penalty
/// on such moves is added, which leaves the step unchanged in every other direction.
pub struct Hessian<'a, 'b, W> {
    modes: &'a Modes,
    backend: &'a dyn Backend,
    factors: &'a FactorMatrices<W>,
    conjugates: Vec<W>,
    slope: &'a Slope<W>,
    blocks: Option<&'a mut (dyn PairBlocks<W> + 'b)>,
    /// For each pair of modes m < n, the product of the other modes' Gram matrices.
    pairs: Vec<([usize; 2], Vec<W>)>,
    /// The inverse of each Γₙ.
    inverses: Vec<Vec<W>>,
    /// For each mode, how the direction changes its Gram matrix, and how it changes its Γₙ.
    changes: [Vec<W>; 2],
    scratch: Vec<W>,
}

impl<'a, 'b, W: Wide> Hessian<'a, 'b, W> {
    pub fn new(
        resources: Resources<'a>,
        model: &'a Model<W>,
        slope: &'a Slope<W>,
        blocks: Option<&'a mut (dyn PairBlocks<W> + 'b)>,
    ) -> Self {
        let (Resources { modes, backend, .. }, factors) = (resources, &model.factors);
        let pairs = (0..modes.order()).flat_map(|n| (0..n).map(move |m| [m, n]));
        let pairs = pairs.map(|pair| (pair, slope.grams.product(&pair, model.ridge))).collect();
        let mut system = Semidefinite::new(factors.width());
        let inverse = |normal: &Vec<W>| {
            let (mut shifted, step) = (normal.clone(), factors.width() + 1);
            let largest = normal.iter().step_by(step).map(|entry| entry.re()).fold(0.0, f64::max);
            let shift = W::from_parts(tuning::SHIFT * largest, 0.0);
            shifted.iter_mut().step_by(step).for_each(|entry| *entry += shift);
            system.factor(&shifted, 0.0);
            system.inverse()
        };
        let inverses = slope.normals.iter().map(inverse).collect();
        let conjugates = conjugated(factors.rows(0..modes.stack_len()));
        let changes = [(); 2].map(|()| vec![W::zero(); modes.order() * factors.width().pow(2)]);
        let scratch = Vec::new();
        Self {
            modes,
            backend,
            factors,
            conjugates,
            slope,
            blocks,
            pairs,
            inverses,
            changes,
            scratch,
        }
    }

    /// Sets the change of each Γₙ to that of the penalty on moving scale among the modes.
    fn penalise_rescaling(&mut self) {
        let (order, width) = (self.modes.order(), self.factors.width());
        let ([of_grams, of_normals], Slope { grams, normals, .. }) =
            (&mut self.changes, self.slope);
        of_normals.fill(W::zero());
        for term in (0..width).filter(|&term| grams.squares(0, term) > 0.0) {
            let (diagonal, area) = (term * (width + 1), width * width);
            let growth = |m: usize| of_grams[m * area + diagonal] * grams.squares(m, term).recip();
            let mean = (0..order).map(growth).sum::<W>() * (order as f64).recip();
            for (m, normal) in normals.iter().enumerate() {
                of_normals[m * area + diagonal] = normal[diagonal] * (growth(m) - mean);
            }
        }
    }
}

impl<W: Wide> trust_region::Model<W> for Hessian<'_, '_, W> {
    fn curvature(&mut self, direction: &[W], product: &mut [W]) {
        let (backend, width) = (self.backend, self.factors.width());
        let (area, modes) = (width * width, self.modes);
        let places = || modes.parts().map(|rows| (rows.start * width..rows.end * width, rows));

        self.changes[0].fill(W::zero());
        for ((at, rows), change) in places().zip(self.changes[0].chunks_exact_mut(area)) {
            let moved = (&direction[at.clone()], rows.len());
            add_product(backend, Op::Transposed, moved, &self.conjugates[at], change);
        }
        self.penalise_rescaling();

        product.fill(W::zero());
        let [of_grams, of_normals] = &mut self.changes;
        if let Some(blocks) = &mut self.blocks {
            of_grams.chunks_exact_mut(area).for_each(|change| add_adjoint(change, width));
            blocks.add_derivative(direction, product);
            product.iter_mut().for_each(|entry| *entry = -*entry);
        }
        vectorised(
            #[inline(always)]
            || {
                for &([m, n], ref others) in &self.pairs {
                    for (from, to) in [(m, n), (n, m)] {
                        let terms = others.iter().zip(&of_grams[from * area..]);
                        let sums = of_normals[to * area..].iter_mut().zip(terms);
                        sums.for_each(|(sum, (&other, &change))| *sum += other * change);
                    }
                }
            },
        );
        for ((at, rows), (normal, change)) in
            places().zip(self.slope.normals.iter().zip(of_normals.chunks_exact(area)))
        {
            let (count, sum) = (rows.len(), &mut product[at.clone()]);
            add_product(backend, Op::Plain, (&direction[at], count), normal, sum);
            add_product(backend, Op::Plain, (self.factors.rows(rows), count), change, sum);
        }
    }

    /// By the diagonal blocks of JᴴJ, which makes the first direction that of ALS.
    fn precondition(&mut self, x: &mut [W]) {
        let width = self.factors.width();
        self.scratch.clear();
        self.scratch.extend_from_slice(x);
        x.fill(W::zero());
        for (rows, inverse) in self.modes.parts().zip(&self.inverses) {
            let at = rows.start * width..rows.end * width;
            let given = (&self.scratch[at.clone()], rows.len());
            add_product(self.backend, Op::Plain, given, inverse, &mut x[at]);
        }
    }
}

/// `matrix += matrixᴴ`.
fn add_adjoint<W: Wide>(matrix: &mut [W], order: usize) {
    for i in 0..order {
        for j in 0..=i {
            let sum = matrix[i * order + j] + matrix[j * order + i].conjugate();
            (matrix[i * order + j], matrix[j * order + i]) = (sum, sum.conjugate());
        }
    }
}
