//! A hidden tenth of the known entries, on which fits to the rest are judged.

use std::collections::HashSet;

use hoscf_traits::Wide;

use super::array::{Array, unknown};
use super::terms::Terms;
use crate::numeric::Draw;
use crate::source::{Storage, View, is_unknown, unravel};
use crate::types::{CpModel, Error};

/// One entry is hidden of each so many.
const ONE_IN: usize = 10;

/// A standard error needs a few entries.
const FEWEST_HIDDEN: usize = 3;

/// A fit is better than another if its squared error is lower by so many standard errors of the
/// paired difference, or is only this share of it. A few large entries make the first test blind.
const STANDARD_ERRORS: f64 = 2.0;
const CLEAR_SHARE: f64 = 0.25;

/// The tensor with NaN in place of the hidden entries.
pub enum Rest<W> {
    Dense(Array<W>),
    /// Each mode's indices, and the values.
    Listed(Vec<Vec<usize>>, Vec<W>),
}

pub struct HeldOut<W> {
    /// The index of each hidden entry, end to end.
    indices: Vec<usize>,
    values: Vec<W>,
    /// How many of a true tenth each stands for. That is 1, but for a sparse tensor's zeros.
    counts: Vec<f64>,
    /// The tensor's, which sets the scale of all errors.
    norm: f64,
}

impl<W: Wide> HeldOut<W> {
    /// Splits a tensor of this `norm`, and returns the bytes that both parts take.
    pub fn split(
        view: &View<'_, W>,
        norm: f64,
        seed: u64,
        available: u64,
    ) -> Result<(Self, Rest<W>, u64), Error> {
        let mut hidden = Self { indices: Vec::new(), values: Vec::new(), counts: Vec::new(), norm };
        let (mut draw, order) = (Draw::new(seed, [usize::MAX; 3]), view.shape.len());
        let entry_bytes = (size_of::<usize>() * order + size_of::<W>()) as u64;
        let (rest, bytes) = if let Storage::Listed { count, .. } = view.storage {
            // The list, and as many hidden zeros in it, in a set and among the hidden.
            let needed = 5 * count as u64 * (entry_bytes + 8);
            if needed > available {
                return Err(Error::Memory { needed, available });
            }
            (hidden.split_list(view, &mut draw), needed)
        } else {
            let mut rest = Array::copy_of(view, available)?;
            hidden.hide(&mut rest.entries, &mut draw, &|offset| unravel(offset, &view.shape));
            let bytes = rest.bytes() + hidden.values.len() as u64 * (entry_bytes + 24);
            (Rest::Dense(rest), bytes)
        };
        if hidden.values.len() < FEWEST_HIDDEN {
            let fewest = format!("at least {}, to choose a rank", FEWEST_HIDDEN * ONE_IN);
            return Err(Error::setting("the number of known entries", fewest));
        }
        Ok((hidden, rest, bytes))
    }

    /// Hides one entry at random in each group of known ones, so that few slices lose them all.
    fn hide(&mut self, entries: &mut [W], draw: &mut Draw, index: &dyn Fn(usize) -> Vec<usize>) {
        let mut group = Vec::new();
        for at in 0..entries.len() {
            group.extend((!is_unknown(entries[at])).then_some(at));
            if group.len() == ONE_IN {
                let chosen = group[draw.below(ONE_IN)];
                self.indices.extend(index(chosen));
                self.values.push(std::mem::replace(&mut entries[chosen], unknown()));
                self.counts.push(1.0);
                group.clear();
            }
        }
    }

    /// A tenth of a sparse tensor's zeros may be far more than it lists. A sample stands for them.
    fn split_list(&mut self, view: &View<'_, W>, draw: &mut Draw) -> Rest<W> {
        let (order, mut flat, mut values) = (view.shape.len(), Vec::new(), Vec::new());
        view.for_each_run(&mut |index, run| {
            flat.extend_from_slice(index);
            values.push(run[0]);
        });
        self.hide(&mut values, draw, &|entry| flat[entry * order..][..order].to_vec());
        if view.omits_zeros() {
            let volume: f64 = view.shape.iter().map(|&length| length as f64).product();
            let (listed, zeros) = (values.len(), volume - values.len() as f64);
            let draws = ((volume / ONE_IN as f64) as usize).min(listed.max(ONE_IN));
            let drawn: Vec<_> =
                (0..draws * order).map(|k| draw.below(view.shape[k % order])).collect();
            let mut taken: HashSet<_> = flat.chunks(order).collect();
            let fresh: Vec<_> = drawn.chunks(order).filter(|&index| taken.insert(index)).collect();
            let (count, fresh) = (fresh.len(), fresh.concat());
            self.values.extend(vec![W::zero(); count]);
            self.counts.extend(vec![zeros / (ONE_IN * count) as f64; count]);
            self.indices.extend(&fresh);
            flat.extend(fresh);
            values.resize(listed + count, unknown());
        }
        let column = |mode: usize| flat.iter().skip(mode).step_by(order).copied().collect();
        Rest::Listed((0..order).map(column).collect(), values)
    }

    /// The squared error at each hidden entry, in units of the tensor's squared norm. Without a
    /// model, it is that of predicting zero.
    pub fn squared_errors(&self, model: Option<&CpModel<W>>) -> Vec<f64> {
        let none = CpModel::new(Vec::new(), Vec::new());
        let terms = Terms::new(model.unwrap_or(&none), self.norm);
        let norm = if self.norm > 0.0 { terms.scale.apply(self.norm.min(f64::MAX)) } else { 1.0 };
        let error = |(index, (&value, count)): (&[usize], (&W, &f64))| {
            let mut predicted = [W::zero()];
            terms.predict(index, 0, &mut predicted);
            count * ((terms.scale.apply(value) - predicted[0]).modulus() / norm).powi(2)
        };
        let indices = self.indices.chunks_exact(self.indices.len() / self.values.len());
        indices.zip(self.values.iter().zip(&self.counts)).map(error).collect()
    }
}

/// Whether the `new` squared errors are clearly lower than the `old` ones at the same entries.
pub fn is_clearly_lower(new: &[f64], old: &[f64]) -> bool {
    let gains = || old.iter().zip(new).map(|(old, new)| old - new);
    let count = new.len() as f64;
    let mean = gains().sum::<f64>() / count;
    let variance = gains().map(|gain| (gain - mean).powi(2)).sum::<f64>() / (count - 1.0);
    mean > STANDARD_ERRORS * (variance / count).sqrt()
        || new.iter().sum::<f64>() < CLEAR_SHARE * old.iter().sum::<f64>()
}
