//! From a [`SparseTensor`] to the entries of its source. One process takes the same steps as many.

use hoscf_traits::{Layout, Scalar, Wide};

use super::room::reserve_factors;
use super::{Call, Needs, Operand, SparseTensor};
use crate::numeric::rounding::gamma;
use crate::numeric::vector::dot;
use crate::source::{
    Collective, Magnitude, Modes, OneRank, Rounding, Scale, Sparse, SparseEntries, SparseKnown,
    Storage, Used, View, agree, arrange, is_unknown, require_disjoint, unite,
};
use crate::types::Settings;
use crate::{Error, Solver};

/// The widest block of starts that a search sweeps on a sparse tensor.
const WIDEST_BLOCK: usize = 16;

/// One rank's part of a sparse tensor, admitted and ready for its source.
pub(in crate::solver) struct Arranged<W> {
    /// Without their empty slices.
    pub modes: Modes,
    /// Listed zeros stay.
    pub entries: SparseEntries<W>,
    /// Of the whole tensor.
    pub size: Magnitude,
    /// The bytes that are left for optional work.
    pub spare: u64,
}

impl<T: Scalar> Operand for SparseTensor<'_, T> {
    type Scalar = T;

    fn open(&self, call: Call<'_, T::Wide>) -> Result<(), Error> {
        let Settings { missing, absent, .. } = call.solver.settings;
        self.require_finite(missing, &OneRank)?;
        let Arranged { modes, entries, size, spare } =
            self.arranged(call.solver, call.needs, &OneRank)?;
        call.spare.set(spare);
        let resources = call.resources(&modes);
        resources.watch.count_pass();
        if absent || missing && self.values.iter().any(|&value| is_unknown(value)) {
            let volume = self.shape().iter().map(|&length| length as f64).product();
            let mut source = SparseKnown::new(entries, volume, absent, resources)?;
            let size = Magnitude { norm: source.norm(), nonnegative: false, ..size };
            call.run_incomplete(&mut source, resources, size);
        } else {
            call.run(&mut Sparse::new(&entries, resources), resources, size);
        }
        Ok(())
    }

    fn view(&self) -> Result<View<'_, T::Wide>, Error> {
        let read = |entry: usize, index: &mut [usize]| -> T::Wide {
            index.iter_mut().zip(&self.indices).for_each(|(i, indices)| *i = indices.get(entry));
            self.values[entry].cast()
        };
        let (count, read) = (self.values.len(), Box::new(read));
        let storage = Storage::Listed { count, absent: false, read };
        Ok(View { shape: self.shape().to_vec(), storage })
    }
}

impl<T: Scalar> SparseTensor<'_, T> {
    /// Refuses infinite values, and NaN unless it means `missing`. The lowest rank that has one names it.
    pub(in crate::solver) fn require_finite(
        &self,
        missing: bool,
        ranks: &dyn Collective,
    ) -> Result<(), Error> {
        let (mut counts, mut first) = ([0; 2], None);
        let finite = |value: &T| value.re().is_finite() && value.im().is_finite();
        let allowed = |value: &T| finite(value) || missing && is_unknown(*value);
        for (entry, value) in self.values.iter().enumerate().filter(|(_, value)| !allowed(value)) {
            counts[usize::from(!value.re().is_nan() && !value.im().is_nan())] += 1;
            first.get_or_insert(entry);
        }
        let all = ranks.all_gather(&counts);
        let total = |kind: usize| all[kind..].iter().step_by(2).sum::<u64>() as usize;
        let refusal = first.map(|entry| {
            let first = self.indices.iter().map(|indices| indices.get(entry)).collect();
            Error::NotFinite { nans: total(0), infinities: total(1), first }
        });
        agree(ranks, refusal.map_or(Ok(()), Err))
    }

    pub(in crate::solver) fn arranged(
        &self,
        solver: &Solver,
        needs: Needs,
        ranks: &dyn Collective,
    ) -> Result<Arranged<T::Wide>, Error> {
        let (shape, count) = (self.shape(), self.values.len());
        let terms = if ranks.rank() == 0 { needs.terms.min(count.max(1)) } else { 0 };
        let factors = agree(ranks, reserve_factors::<T::Wide>(solver, needs, shape, terms))?;
        let used = self.used(solver, needs, ranks);
        let dims: Vec<_> = used.iter().map(Used::count).collect();
        let modes = Modes::new(&dims, Layout::C).within(used.iter().map(Used::basis).collect());

        let own = Sparse::<T::Wide>::bytes(&modes, count, solver.thread_count(), WIDEST_BLOCK);
        // The mask is a second sparse tensor.
        let own = own.saturating_mul(if solver.settings.missing { 2 } else { 1 });
        let needs = Needs { own_bytes: factors.saturating_add(own), dense: false, ..needs };
        let admitted = solver.admit::<T::Wide>(&modes, needs).and_then(|spare| {
            let numbered = dims.iter().chain([&count]).all(|&n| u32::try_from(n).is_ok());
            let cause = "a process can hold at most 2³² − 1 entries, and as many slices a mode";
            if numbered { Ok(spare) } else { Err(Error::Malformed(cause.into())) }
        });
        let spare = agree(ranks, admitted)?;

        // A vector has been given a first mode of length 1.
        let mut columns = vec![vec![0; count]; modes.order() - shape.len()];
        for (indices, used) in self.indices.iter().zip(used) {
            let renumber = used.renumbering();
            columns.push((0..count).map(|entry| renumber(indices.get(entry))).collect());
        }
        let on_all =
            |mine: f64| ranks.all_gather(&[mine.to_bits()]).into_iter().map(f64::from_bits);
        let larger = |peak: f64, value: &T| peak.max(value.re().abs().max(value.im().abs()));
        let scale = Scale::of(
            on_all(self.values.iter().filter(|x| !is_unknown(**x)).fold(0.0, larger))
                .fold(0.0, f64::max),
        );
        let entries = agree(ranks, arrange(columns, self.values, &modes, scale))?;
        require_disjoint(ranks, &entries, &modes)?;

        let norm = on_all(squares(&entries.values)).sum::<f64>().sqrt();
        let signs = ranks.all_gather(&[entries.is_nonnegative().into()]);
        let nonnegative = !T::COMPLEX && !signs.contains(&0);
        // A sum may run over all entries. Squares are added in runs of 256, and then in pairs.
        let listed: u64 = ranks.all_gather(&[count as u64]).iter().sum();
        let rounding = Rounding::new::<T::Wide>(&modes, gamma::<T::Wide>(listed as usize));
        let rounding = Rounding { norm: gamma::<f64>(512 + ranks.size()), ..rounding };
        let size = Magnitude { scale, norm, epsilon: T::EPSILON, nonnegative, rounding };
        Ok(Arranged { modes, entries, size, spare })
    }

    /// The slices to keep: those with an entry, or on which a given start has weight.
    fn used(&self, solver: &Solver, needs: Needs, ranks: &dyn Collective) -> Vec<Used> {
        let mut used: Vec<_> = self.shape().iter().map(|&length| Used::none(length)).collect();
        for (mode, (used, indices)) in used.iter_mut().zip(&self.indices).enumerate() {
            (0..self.values.len()).for_each(|entry| used.insert(indices.get(entry)));
            for factor in solver.settings.factors_in_use(needs.terms).map(|term| &term[mode]) {
                (0..factor.len()).filter(|&i| factor[i] != 0.0.into()).for_each(|i| used.insert(i));
            }
            unite(ranks, used.words_mut());
            if used.count() == 0 {
                used.insert_spare();
            }
        }
        if needs.symmetric {
            let mut shared = used[0].clone();
            used.iter().for_each(|used| shared.include(used));
            // An empty slice is an eigenvector, and its 0 may be the smallest eigenvalue.
            shared.insert_spare();
            used.fill(shared);
        }
        used
    }
}

/// Summed in halves, so that the rounding does not grow with the length.
pub(super) fn squares<W: Wide>(values: &[W]) -> f64 {
    let (first, second) = values.split_at(values.len() / 2);
    if values.len() <= 256 { dot(values, values) } else { squares(first) + squares(second) }
}
