//! A tensor minus some rank-one terms. Every contraction of a term is an outer product of its
//! factors, so the difference is never formed.

use std::ops::{DerefMut, Range};

use hoscf_traits::{Op, Wide};

use super::correction::Correction;
use super::terms::Terms;
use super::{
    Costs, Coupling, FactorMatrices, Gram, InMemory, ModeGram, Modes, Proceed, ReadsEntries,
    Resources, Source, SuggestsStarts, Unfolding, Unfolds, Update,
};
use crate::numeric::team::ALONE;
use crate::numeric::vector::add_scaled;

pub struct Deflated<'a, W, S> {
    whole: S,
    terms: Terms<'a, W>,
}

impl<'a, W: Wide, S> Deflated<'a, W, S> {
    /// `stacks` holds one stack for each term, its weight multiplied in.
    pub fn new(whole: S, stacks: &'a [W], resources: Resources<'a>) -> Self {
        Self { whole, terms: Terms { stacks, resources } }
    }
}

impl<W: Wide, S: DerefMut<Target: Source<W>>> Source<W> for Deflated<'_, W, S> {
    fn modes(&self) -> &Modes {
        self.terms.resources.modes
    }

    fn costs(&self) -> Costs {
        let whole = self.whole.costs();
        Costs { pass: whole.pass.saturating_add(self.terms.stacks.len()), ..whole }
    }

    /// Stored blocks have the terms taken out once; otherwise every product does it.
    fn build(&mut self, j: &mut Coupling<W>) {
        self.whole.build(j);
        if !j.blocks.is_empty() {
            self.terms.subtract_blocks(&j.weights, &mut j.blocks);
        }
    }

    fn multiply(&mut self, j: &Coupling<W>, x: &[W], y: &mut [W]) {
        self.whole.multiply(j, x, y);
        if j.blocks.is_empty() {
            self.terms.subtract_product(&j.weights, x, y);
        }
    }

    fn multiply_block(&mut self, j: &Coupling<W>, [m, n]: [usize; 2], x: &[W], y: &mut [W]) {
        self.whole.multiply_block(j, [m, n], x, y);
        if j.blocks.is_empty() {
            self.terms.subtract_block_product(&j.weights, [m, n], x, y);
        }
    }

    fn mttkrp(&mut self, mode: usize, matrices: &FactorMatrices<W>, gradient: &mut [W]) {
        self.whole.mttkrp(mode, matrices, gradient);
        self.terms.subtract_gradient(mode, matrices, gradient);
    }

    fn sweep(&mut self, matrices: &mut FactorMatrices<W>, update: &mut Update<'_, W>) {
        self.whole.sweep(matrices, &mut |mode, gradient, matrices| {
            self.terms.subtract_gradient(mode, matrices, gradient);
            update(mode, gradient, matrices);
        });
    }

    fn starts(&mut self) -> Option<&mut dyn SuggestsStarts<W>> {
        self.whole.starts()?;
        Some(self)
    }

    fn unfoldings(&mut self) -> Option<&mut dyn Unfolds<W>> {
        Some(self)
    }

    fn entries(&mut self) -> Option<&mut dyn ReadsEntries<W>> {
        self.whole.entries()?;
        Some(self)
    }

    fn in_memory(&self) -> Option<Box<dyn InMemory<W> + '_>> {
        Some(Box::new(Deflated { whole: self.whole.in_memory()?, terms: self.terms }))
    }
}

impl<W: Wide, S: DerefMut<Target: Source<W>>> SuggestsStarts<W> for Deflated<'_, W, S> {
    fn guesses_after(&mut self, terms: &[W], count: usize) -> Vec<Vec<W>> {
        let terms = [self.terms.stacks, terms].concat();
        self.whole.starts().map_or_else(Vec::new, |whole| whole.guesses_after(&terms, count))
    }

    /// The whole tensor's would lead to the first term again.
    fn first_start(&mut self) -> Option<Vec<W>> {
        None
    }
}

impl<W: Wide, S: DerefMut<Target: Source<W>>> Unfolds<W> for Deflated<'_, W, S> {
    fn gram(&mut self, unfolding: &Unfolding, proceed: &Proceed<'_>) -> Option<Gram<W>> {
        if let Some(rest) = self.in_memory() {
            return unfolding.gram_by(self.terms.resources, proceed, &|part, panel| {
                rest.unfold(&unfolding.long, &unfolding.short, part, panel);
                Op::Transposed
            });
        }
        let &[mode] = &unfolding.short[..] else { return None };
        let gram = self.whole.unfoldings()?.gram(unfolding, proceed)?;
        Some(Correction::new(&mut *self.whole, self.terms, mode).corrected(gram))
    }

    fn mode_gram(&mut self, mode: usize) -> Option<Box<ModeGram<'_, W>>> {
        let correction = Correction::new(&mut *self.whole, self.terms, mode);
        let whole = self.whole.unfoldings()?.mode_gram(mode)?;
        Some(Box::new(move |x, y| {
            whole(x, y);
            correction.apply(x, y);
        }))
    }
}

impl<W: Wide, S: DerefMut<Target: Source<W>>> ReadsEntries<W> for Deflated<'_, W, S> {
    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        let whole = self.whole.entries().expect("the rest offers entries only if the whole does");
        whole.distance_squared(&[self.terms.stacks, terms].concat())
    }

    fn expanded(&mut self) -> Option<Vec<W>> {
        let (mut entries, modes) = (self.whole.entries()?.expanded()?, self.terms.resources.modes);
        for term in self.terms.iter() {
            add_scaled(&mut entries, -W::one(), &modes.fuse(term, 0..modes.order()));
        }
        Some(entries)
    }
}

impl<W: Wide> InMemory<W> for Deflated<'_, W, Box<dyn InMemory<W> + '_>> {
    fn fork(&self) -> Box<dyn Source<W> + '_> {
        let resources = Resources { team: &ALONE, ..self.terms.resources };
        Box::new(Deflated::new(self.whole.fork(), self.terms.stacks, resources))
    }

    fn unfold(&self, row_modes: &[usize], col_modes: &[usize], rows: Range<usize>, out: &mut [W]) {
        let modes = self.terms.resources.modes;
        self.whole.unfold(row_modes, col_modes, rows.clone(), out);
        for term in self.terms.iter() {
            let pattern = modes.fuse(term, col_modes.iter().copied());
            for (mut fused, row) in rows.clone().zip(out.chunks_mut(pattern.len())) {
                let mut weight = -W::one();
                for part in row_modes.iter().rev().map(|&mode| modes.part(mode)) {
                    weight *= term[part.start + fused % part.len()];
                    fused /= part.len();
                }
                add_scaled(row, weight, &pattern);
            }
        }
    }
}
