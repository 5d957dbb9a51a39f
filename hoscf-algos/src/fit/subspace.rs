//! A dense tensor projected on a few directions in each mode.
//!
//! A model that lies in those directions has the same error on the core as on the tensor, up to a
//! constant: the part of the tensor that lies outside them.

use hoscf_traits::{Backend, Layout, Op, Wide};

use super::core::Core;
use super::model::Model;
use crate::methods::Context;
use crate::numeric::small::add_product;
use crate::numeric::vector::conjugated;
use crate::source::factored::Orthonormal;
use crate::source::{FactorMatrices, Modes, Projects};

pub struct Subspace<W> {
    /// Orthonormal columns for each mode, conjugated. Columns of zeros fill what is not needed.
    bases: FactorMatrices<W>,
    /// Those of the core.
    pub modes: Modes,
    entries: Vec<W>,
}

impl<W: Wide> Subspace<W> {
    /// Projects the tensor on the first `rank` columns of each of `spanning`, in one pass. A mode
    /// that is no longer than these are many stays as it is.
    pub fn new(
        tensor: &mut dyn Projects<W>,
        context: &Context<'_>,
        spanning: &[&FactorMatrices<W>],
        rank: usize,
    ) -> Self {
        let (modes, width) = (context.modes, spanning.len() * rank);
        let mut bases = FactorMatrices::zeros(modes.stack_len(), width);
        let (mut rest, mut jobs) = (bases.rows_mut(0..modes.stack_len()), Vec::new());
        for part in modes.parts() {
            jobs.push((rest.split_off_mut(..part.len() * width).unwrap_or_default(), part));
        }
        context.team.run(&mut jobs, |(basis, part)| {
            if part.len() <= width {
                return basis.iter_mut().step_by(width + 1).for_each(|entry| *entry = W::one());
            }
            let mut span = Orthonormal::new(part.len());
            for (matrices, term) in spanning.iter().flat_map(|m| (0..rank).map(move |r| (m, r))) {
                let column = matrices.rows(part.clone())[term..].iter().step_by(matrices.width());
                span.include(context.backend, &Vec::from_iter(column.copied()));
            }
            for (index, vector) in span.vectors.chunks(part.len()).enumerate() {
                let column = basis[index..].iter_mut().step_by(width);
                column.zip(vector).for_each(|(slot, entry)| *slot = entry.conjugate());
            }
        });
        let dims: Vec<_> = modes.dims().iter().map(|&length| length.min(width)).collect();
        let modes = Modes::new(&dims, Layout::C);
        let mut entries = vec![W::zero(); modes.entries()];
        tensor.project(&bases, &mut entries);
        Self { bases, modes, entries }
    }

    pub fn core<'a>(&'a self, backend: &'a dyn Backend) -> Core<'a, W> {
        Core::new(&self.modes, &self.entries, backend)
    }

    /// The context of work on the core, which is in double precision whatever the tensor's.
    pub fn context<'a>(&'a self, whole: &Context<'a>) -> Context<'a> {
        let mut context = Context { modes: &self.modes, ..*whole };
        context.size.epsilon = f64::EPSILON;
        context
    }

    /// The part of `model` that lies in these directions, in their coordinates.
    pub fn restrict(&self, whole: &Context<'_>, model: &Model<W>) -> Model<W> {
        self.convert(whole, model, Op::Transposed)
    }

    /// A model of the core, as one of the tensor.
    pub fn lift(&self, whole: &Context<'_>, model: &Model<W>) -> Model<W> {
        self.convert(whole, model, Op::Plain)
    }

    fn convert(&self, whole: &Context<'_>, model: &Model<W>, op: Op) -> Model<W> {
        let (from, to) = match op {
            Op::Plain => (&self.modes, whole.modes),
            Op::Transposed => (whole.modes, &self.modes),
        };
        let mut factors = FactorMatrices::zeros(to.stack_len(), model.factors.width());
        for (mode, part) in whole.modes.parts().enumerate() {
            let (x, y) = (model.factors.rows(from.part(mode)), factors.rows_mut(to.part(mode)));
            let basis = self.bases.rows(part.clone());
            if part.len() <= self.bases.width() {
                y.copy_from_slice(x);
            } else if W::COMPLEX && op == Op::Plain {
                add_product(whole.backend, op, (&conjugated(basis), part.len()), x, y);
            } else {
                add_product(whole.backend, op, (basis, part.len()), x, y);
            }
        }
        model.with_factors(factors)
    }
}
