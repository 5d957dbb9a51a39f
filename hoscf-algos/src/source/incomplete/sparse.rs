//! A sparse tensor whose NaN values are unknown, and perhaps all that it does not list. Values and
//! mask are both ordinary sparse sources.

use std::collections::HashMap;

use hoscf_traits::Wide;

use super::interface::{Incomplete, WeightedUpdate, is_unknown, set_squares, squares_of};
use super::normals::{JointUpdate, PairProducts};
use super::parts::{most_parts, parts_by_asking, parts_by_joining};
use crate::numeric::vector::dot;
use crate::source::{
    Deflated, FactorMatrices, ReadsEntries, Resources, Source, Sparse, SparseEntries,
    SuggestsStarts,
};
use crate::types::{Coverage, Error};

/// Wider blocks gain nothing on a sparse tensor.
const WIDEST_BLOCK: usize = 8;

/// A weight that is found by subtracting from 1, and is below this, is only rounding.
const ROUNDING: f64 = 1e-10;

pub struct SparseKnown<'a, W> {
    resources: Resources<'a>,
    /// With `absent`, what is left of the known entries. Otherwise the entries as listed, with the
    /// sum of `terms` where they are unknown, so that deflating leaves zeros there.
    values: SparseEntries<W>,
    terms: Vec<W>,
    /// Ones: with `absent` where entries are known, and otherwise where they are not.
    marks: SparseEntries<f64>,
    /// The same in the field of the values, once a joint sweep has needed them.
    wide_marks: Option<SparseEntries<W>>,
    /// Which of `values` those are.
    marked: Vec<u32>,
    absent: bool,
    missing: f64,
}

impl<'a, W: Wide> SparseKnown<'a, W> {
    /// The user's tensor has `volume` entries. With `absent`, those not listed are unknown.
    pub fn new(
        mut values: SparseEntries<W>,
        volume: f64,
        absent: bool,
        resources: Resources<'a>,
    ) -> Result<Self, Error> {
        let is_marked = |&entry: &u32| is_unknown(values.values[entry as usize]) != absent;
        let marked: Vec<u32> = (0..values.count() as u32).filter(is_marked).collect();
        let count = marked.len() as f64;
        if count == if absent { 0.0 } else { volume } {
            return Err(Error::NoData);
        }
        let chosen = |column: &Vec<u32>| marked.iter().map(|&e| column[e as usize]).collect();
        let columns = values.columns.iter().map(chosen).collect();
        let marks = SparseEntries { columns, values: vec![1.0; marked.len()] };
        values.values.iter_mut().filter(|x| is_unknown(**x)).for_each(|x| *x = W::zero());
        let missing = if absent { volume - count } else { count };
        Ok(Self {
            resources,
            values,
            terms: Vec::new(),
            marks,
            wide_marks: None,
            marked,
            absent,
            missing,
        })
    }

    /// The norm of the known entries, before any term is subtracted.
    pub fn norm(&self) -> f64 {
        dot(&self.values.values, &self.values.values).sqrt()
    }

    fn parts(&self, m: usize, n: usize) -> usize {
        let (modes, columns) = (self.resources.modes, &self.marks.columns);
        let lengths = [m, n].map(|mode| modes.dims()[mode]);
        if self.absent {
            return parts_by_joining(lengths, [&columns[m], &columns[n]]);
        }
        // Two indices are linked unless every entry that has both is unknown.
        let shared = modes.fused_len((0..modes.order()).filter(|&mode| mode != m && mode != n));
        if self.marked.len() < shared {
            return 1;
        }
        let mut unknown = HashMap::new();
        for (&i, &j) in columns[m].iter().zip(&columns[n]) {
            *unknown.entry((i as usize, j as usize)).or_insert(0) += 1;
        }
        parts_by_asking(lengths, |i, j| unknown.get(&(i, j)) != Some(&shared))
    }
}

impl<W: Wide> Incomplete<W> for SparseKnown<'_, W> {
    fn pass_cost(&self) -> usize {
        let values = Sparse::new(&self.values, self.resources).costs().pass;
        values.saturating_add(Sparse::new(&self.marks, self.resources).costs().pass)
    }

    fn widest_block(&self) -> usize {
        WIDEST_BLOCK
    }

    fn density(&self) -> f64 {
        let share = self.marked.len() as f64 / self.resources.modes.volume();
        if self.absent { share } else { 1.0 - share }
    }

    fn coverage(&self) -> Coverage {
        let parts = most_parts(self.resources.modes.order(), |m, n| self.parts(m, n));
        Coverage { missing: self.missing, parts }
    }

    fn guesses(&mut self, count: usize) -> Vec<Vec<W>> {
        // They lead to heavy spots among zeros, and with `absent` there are no such zeros.
        let mut values = Sparse::new(&self.values, self.resources);
        if self.absent { Vec::new() } else { values.guesses_after(&self.terms, count) }
    }

    fn sweep(&mut self, matrices: &mut FactorMatrices<W>, update: &mut WeightedUpdate<'_, W>) {
        let (resources, modes) = (self.resources, self.resources.modes);
        let (mut values, mut marks) =
            (Sparse::new(&self.values, resources), Sparse::new(&self.marks, resources));
        let (mut squares, mut weights) = (squares_of(matrices, modes.stack_len()), Vec::new());
        Deflated::new(&mut values, &self.terms, resources).sweep(
            matrices,
            &mut |mode, gradient, matrices| {
                weights.resize(gradient.len(), 0.0);
                marks.mttkrp(mode, &squares, &mut weights);
                for weight in weights.iter_mut().filter(|_| !self.absent) {
                    *weight = if 1.0 - *weight > ROUNDING { 1.0 - *weight } else { 0.0 };
                }
                update(mode, gradient, Some(&weights), matrices);
                set_squares(squares.rows_mut(modes.part(mode)), matrices.rows(modes.part(mode)));
            },
        );
    }

    fn sweep_jointly(
        &mut self,
        factors: &mut FactorMatrices<W>,
        rank: usize,
        update: &mut JointUpdate<'_, W>,
    ) {
        let (resources, modes) = (self.resources, self.resources.modes);
        let marks = self.wide_marks.get_or_insert_with(|| SparseEntries {
            columns: self.marks.columns.clone(),
            values: vec![W::one(); self.marked.len()],
        });
        let (mut values, mut marks) =
            (Sparse::new(&self.values, resources), Sparse::new(marks, resources));
        let mut pairs = PairProducts::new(modes, factors, rank);
        values.sweep(factors, &mut |mode, sums, factors| {
            let mut normals = vec![W::zero(); modes.dims()[mode] * pairs.matrices.width()];
            marks.mttkrp(mode, &pairs.matrices, &mut normals);
            if !self.absent {
                let all = pairs.of_all_entries(modes, mode);
                normals
                    .iter_mut()
                    .zip(all.iter().cycle())
                    .for_each(|(gaps, &all)| *gaps = all - *gaps);
            }
            update(mode, sums, pairs.normals(&normals), factors);
            pairs.renew(modes, mode, factors);
        });
    }

    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        let kept = (self.values.values.clone(), self.terms.clone());
        let terms = terms.chunks(self.resources.modes.stack_len());
        let squares = terms.fold(0.0, |_, term| self.subtract(term));
        (self.values.values, self.terms) = kept;
        squares
    }

    fn subtract(&mut self, term: &[W]) -> f64 {
        let (modes, sign) = (self.resources.modes, if self.absent { -W::one() } else { W::one() });
        for &entry in &self.marked {
            let factors =
                modes.parts().zip(self.values.index(entry)).map(|(p, i)| term[p.start + i]);
            let change = factors.fold(sign, |product, factor| product * factor);
            self.values.values[entry as usize] += change;
        }
        if self.absent {
            return self.norm().powi(2);
        }
        self.terms.extend(term);
        Sparse::new(&self.values, self.resources).distance_squared(&self.terms)
    }
}
