//! The source of a train: its contractions are products of small matrices, on one thread.

use hoscf_traits::{Op, Wide};

use super::cores::Core;
use super::products::product;
use super::train::Train;
use crate::numeric::double_double::{self, DoubleDouble};
use crate::numeric::vector::{add_scaled, conjugated};
use crate::source::terms::squares_beside;
use crate::source::{
    Costs, Coupling, FactorMatrices, Gram, ModeGram, Modes, Proceed, ReadsEntries, Resources,
    Source, SuggestsStarts, Unfolding, Unfolds, Update,
};

/// The lane-wise product with a cell costs about as much as this many multiply-adds of a matrix.
const CELL_COST: usize = 8;

pub struct Factored<'a, W> {
    train: &'a Train<W>,
    resources: Resources<'a>,
    /// The squared norm, once a distance has needed it.
    squares: Option<DoubleDouble>,
}

impl<'a, W: Wide> Factored<'a, W> {
    pub fn new(train: &'a Train<W>, resources: Resources<'a>) -> Self {
        Self { train, resources, squares: None }
    }

    /// All that a train with these cores, and its source, allocate for blocks
    /// of up to `width` points.
    pub fn bytes(cores: &[Core<W>], width: usize) -> u64 {
        let most = |size: fn(&Core<W>) -> usize| cores.iter().map(size).max().unwrap_or(0) as u64;
        let stored: usize = cores.iter().map(|core| core.entries.len()).sum();
        let cells: usize = cores.iter().map(|core| core.cell_count() + core.ranks[1]).sum();
        let passing = 3 * most(|core| core.entries.len());
        let scalars = (stored + 4 * cells * width) as u64 + passing;
        let grams = most(|core| core.ranks[1]).saturating_pow(2).saturating_mul(3);
        (scalars * size_of::<W>() as u64)
            .saturating_add(grams.saturating_mul(size_of::<DoubleDouble>() as u64))
    }

    /// One mode's matrices, summed with `weights` as they are.
    fn summed(&self, mode: usize, weights: &[W], width: usize) -> Vec<W> {
        self.train.cores[mode].times(self.resources.backend, Op::Plain, weights, width)
    }

    fn contracted(&self, mode: usize, points: &FactorMatrices<W>) -> Vec<W> {
        self.summed(mode, &conjugated(points.rows(self.modes().part(mode))), points.width())
    }

    fn first_row(&self, width: usize) -> Vec<W> {
        self.train.first.iter().flat_map(|&weight| std::iter::repeat_n(weight, width)).collect()
    }

    fn last_column(&self, width: usize) -> Vec<W> {
        vec![W::one(); self.train.cores[self.modes().order() - 1].ranks[1] * width]
    }

    /// The column on the right of each mode from `mode` on, the last mode's first.
    fn columns(&self, mode: usize, points: &FactorMatrices<W>) -> Vec<Vec<W>> {
        let mut columns = vec![self.last_column(points.width())];
        for (later, core) in self.train.cores.iter().enumerate().skip(mode + 1).rev() {
            columns.push(core.carry(
                1,
                &columns[columns.len() - 1],
                &self.contracted(later, points),
            ));
        }
        columns
    }

    fn gradient_between(&self, mode: usize, row: &[W], column: &[W], width: usize) -> Vec<W> {
        let core = &self.train.cores[mode];
        core.times(self.resources.backend, Op::Transposed, &core.between(row, column), width)
    }
}

impl<W: Wide> Source<W> for Factored<'_, W> {
    fn modes(&self) -> &Modes {
        self.resources.modes
    }

    fn costs(&self) -> Costs {
        let cores = self.train.cores.iter();
        Costs::unshared(cores.map(|core| core.cell_count() * (core.length() + CELL_COST)).sum())
    }

    /// The product rule: beside each row and column goes its derivative along x.
    fn multiply(&mut self, j: &Coupling<W>, x: &[W], y: &mut [W]) {
        let (modes, cores) = (self.resources.modes, &self.train.cores);
        let summed = |mode| [&j.weights[..], x].map(|s| self.summed(mode, &s[modes.part(mode)], 1));
        let matrices: Vec<_> = (0..modes.order()).map(summed).collect();
        let carry = |mode: usize, from: usize, [vector, slope]: &[Vec<W>; 2]| {
            let (core, [matrix, change]) = (&cores[mode], &matrices[mode]);
            let mut slope = core.carry(from, slope, matrix);
            add_scaled(&mut slope, W::one(), &core.carry(from, vector, change));
            [core.carry(from, vector, matrix), slope]
        };
        let fixed = |vector: Vec<W>| [vector.clone(), vec![W::zero(); vector.len()]];
        let mut columns = vec![fixed(self.last_column(1))];
        for mode in (1..modes.order()).rev() {
            columns.push(carry(mode, 1, &columns[columns.len() - 1]));
        }
        let mut row = fixed(self.first_row(1));
        for ((mode, core), column) in cores.iter().enumerate().zip(columns.iter().rev()) {
            let mut cells = core.between(&row[1], &column[0]);
            add_scaled(&mut cells, W::one(), &core.between(&row[0], &column[1]));
            let product = core.times(self.resources.backend, Op::Transposed, &cells, 1);
            y[modes.part(mode)].copy_from_slice(&product);
            row = carry(mode, 0, &row);
        }
        self.resources.watch.count_pass();
    }

    fn mttkrp(&mut self, mode: usize, points: &FactorMatrices<W>, gradient: &mut [W]) {
        let (width, columns) = (points.width(), self.columns(mode, points));
        let carry =
            |row: Vec<W>, m: usize| self.train.cores[m].carry(0, &row, &self.contracted(m, points));
        let row = (0..mode).fold(self.first_row(width), carry);
        gradient.copy_from_slice(&self.gradient_between(
            mode,
            &row,
            &columns[columns.len() - 1],
            width,
        ));
        self.resources.watch.count_pass();
    }

    fn sweep(&mut self, points: &mut FactorMatrices<W>, update: &mut Update<'_, W>) {
        let (width, columns) = (points.width(), self.columns(0, points));
        let mut row = self.first_row(width);
        for (mode, column) in columns.iter().rev().enumerate() {
            update(mode, &mut self.gradient_between(mode, &row, column, width), points);
            row = self.train.cores[mode].carry(0, &row, &self.contracted(mode, points));
        }
        self.resources.watch.count_pass();
    }

    fn starts(&mut self) -> Option<&mut dyn SuggestsStarts<W>> {
        Some(self)
    }

    fn unfoldings(&mut self) -> Option<&mut dyn Unfolds<W>> {
        Some(self)
    }

    fn entries(&mut self) -> Option<&mut dyn ReadsEntries<W>> {
        Some(self)
    }
}

impl<W: Wide> ReadsEntries<W> for Factored<'_, W> {
    fn distance_squared(&mut self, terms: &[W]) -> f64 {
        let (modes, train) = (self.resources.modes, self.train);
        let mut sum = *self.squares.get_or_insert_with(|| train.precise_squares());
        for term in terms.chunks(modes.stack_len()) {
            sum -= double_double::extended(2.0)
                * train.precise_overlap(modes.parts().map(|part| &term[part]));
        }
        self.resources.watch.count_pass();
        squares_beside(modes, terms, sum)
    }

    fn expanded(&mut self) -> Option<Vec<W>> {
        let mut entries = Vec::with_capacity(self.modes().entries());
        self.train.expand(0, &self.train.first, &mut entries);
        Some(entries)
    }
}

impl<W: Wide> Unfolds<W> for Factored<'_, W> {
    /// Of single modes only.
    fn gram(&mut self, unfolding: &Unfolding, _: &Proceed<'_>) -> Option<Gram<W>> {
        let &[mode] = &unfolding.short[..] else { return None };
        self.resources.watch.count_pass();
        let (backend, core) = (self.resources.backend, &self.train.cores[mode]);
        let half = self.train.half_gram(backend, mode);
        let entries = core.times(backend, Op::Transposed, &half, core.length());
        Some(Gram { entries, error: self.train.gram_error() })
    }

    fn mode_gram(&mut self, mode: usize) -> Option<Box<ModeGram<'_, W>>> {
        let (backend, core) = (self.resources.backend, &self.train.cores[mode]);
        let half = self.train.half_gram(backend, mode);
        self.resources.watch.count_pass();
        Some(Box::new(move |x, y| {
            let cells = product(backend, Op::Plain, &half, x.len(), x, 1);
            y.copy_from_slice(&core.times(backend, Op::Transposed, &cells, 1));
        }))
    }
}

impl<W: Wide> SuggestsStarts<W> for Factored<'_, W> {
    /// A CP tensor's heaviest terms, or a train's largest entries. The first few have probably
    /// become the earlier terms, and go last.
    fn guesses_after(&mut self, terms: &[W], count: usize) -> Vec<Vec<W>> {
        let (modes, Train { first, cores, .. }) = (self.modes(), self.train);
        let found = terms.len() / modes.stack_len();
        let mut guesses: Vec<Vec<W>> = if !self.train.is_cp() {
            let large = self.train.large_entries(count + found);
            large.into_iter().map(|index| modes.basis_factors(index)).collect()
        } else {
            let mut order: Vec<_> = (0..first.len()).filter(|&t| !first[t].is_zero()).collect();
            order.sort_by(|&a, &b| first[b].modulus().total_cmp(&first[a].modulus()));
            let factors = |term: usize| {
                let cells = cores.iter().map(|l| &l.entries[term * l.length()..][..l.length()]);
                cells.flatten().copied().collect()
            };
            order.into_iter().take(count + found).map(factors).collect()
        };
        let used = found.min(guesses.len());
        guesses.rotate_left(used);
        guesses.truncate(count);
        guesses
    }
}
