//! A model's value at any entry.

use hoscf_traits::{Wide, entry_count};

use super::array::Array;
use crate::numeric::vector::{add_scaled, inner, reals};
use crate::source::{Scale, advance};
use crate::types::{CpModel, Error};

/// A model with its weights at a scale that keeps their squares in range.
pub struct Terms<'a, W> {
    pub model: &'a CpModel<W>,
    pub shape: Vec<usize>,
    pub scale: Scale,
    pub weights: Vec<f64>,
}

impl<'a, W: Wide> Terms<'a, W> {
    /// For work beside a tensor of this `norm`.
    pub fn new(model: &'a CpModel<W>, norm: f64) -> Self {
        let scale = Scale::of(model.weights.iter().copied().fold(norm, f64::max).min(f64::MAX));
        let weights = model.weights.iter().map(|&weight| scale.apply(weight)).collect();
        Self { model, shape: model.shape(), scale, weights }
    }

    /// One term's factor entry at `index` in `mode`.
    #[inline]
    pub fn entry(&self, mode: usize, index: usize, term: usize) -> W {
        self.model.factors[mode][term * self.shape[mode] + index]
    }

    /// The product of one term's factors at `index`, in the modes but those `left_out`.
    #[inline]
    pub fn product(&self, index: &[usize], term: usize, left_out: [usize; 2]) -> W {
        let others = index.iter().enumerate().filter(|(mode, _)| !left_out.contains(mode));
        others.fold(W::one(), |product, (mode, &i)| product * self.entry(mode, i, term))
    }

    /// Sets `run` to the scaled model from `index` on, along `mode`.
    pub fn predict(&self, index: &[usize], mode: usize, run: &mut [W]) {
        run.fill(W::zero());
        for (term, &weight) in self.weights.iter().enumerate() {
            let column = &self.model.factors[mode][term * self.shape[mode] + index[mode]..];
            add_scaled(run, self.product(index, term, [mode; 2]) * weight, column);
        }
    }

    /// The matrix of the normal equations of a complete slice of `mode`, for terms of weight 1.
    pub fn normal_matrix(&self, mode: usize) -> Vec<W> {
        let mut product = vec![W::one(); self.weights.len().pow(2)];
        for other in (0..self.shape.len()).filter(|&other| other != mode) {
            let gram = gram(&self.model.factors[other], self.shape[other]);
            product.iter_mut().zip(gram).for_each(|(entry, factor)| *entry *= factor);
        }
        product
    }

    /// The sum of the terms, in the units of their weights.
    pub fn to_array(&self, available: u64) -> Result<Array<W>, Error> {
        let mut array = Array::of_value(&self.shape, W::zero(), available)?;
        let last = self.shape.len() - 1;
        let (mut index, slower) = (vec![0; last + 1], Vec::from_iter((0..last).rev()));
        for fibre in array.entries.chunks_exact_mut(self.shape[last]) {
            self.predict(&index, last, fibre);
            for entry in fibre {
                *entry = W::from_parts(self.scale.undo(entry.re()), self.scale.undo(entry.im()));
            }
            advance(&mut index, &self.shape, &slower);
        }
        Ok(array)
    }
}

/// Σᵢ uᵢ·conj(vᵢ) for each pair of the `vectors`, which lie end to end.
pub fn gram<W: Wide>(vectors: &[W], length: usize) -> Vec<W> {
    let each = || vectors.chunks_exact(length);
    each().flat_map(|u| each().map(move |v| inner(v, u))).collect()
}

/// Refuses a model whose parts do not go together.
pub fn require_model<W: Wide>(model: &CpModel<W>) -> Result<(), Error> {
    let CpModel { weights, factors, preprocessing, penalty } = model;
    let (rank, shape) = (weights.len(), model.shape());
    let finite = |values: &[W]| reals(values).iter().all(|x| x.is_finite());
    let is_size = |x: &f64| (0.0..f64::INFINITY).contains(x);
    let is_matrix = |u: &Vec<W>| !u.is_empty() && u.len().is_multiple_of(rank) && finite(u);
    let are_offsets = |(mode, means): &(usize, Vec<W>)| {
        let fibres = entry_count(&shape).ok().zip(shape.get(*mode)).map(|(all, n)| all / n);
        fibres == Some(means.len()) && finite(means)
    };
    let are_scales = |(mode, scales): &(usize, Vec<f64>)| {
        shape.get(*mode) == Some(&scales.len()) && scales.iter().all(|x| is_size(x) && *x > 0.0)
    };
    let (name, expected) = if rank == 0 || !weights.iter().chain([penalty]).all(is_size) {
        ("a model's weights and penalty", "finite and not negative, for at least one term")
    } else if factors.is_empty() || !factors.iter().all(is_matrix) {
        ("a model's factors", "finite matrices with a column for each weight")
    } else if !preprocessing.offsets.iter().all(are_offsets) {
        ("a model's offsets", "finite, one for each fibre of their mode")
    } else if !preprocessing.scales.iter().all(are_scales) {
        ("a model's scales", "positive, one for each slice of their mode")
    } else {
        return Ok(());
    };
    Err(Error::setting(name, expected))
}
