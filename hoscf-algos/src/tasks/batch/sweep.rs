//! HOPM on one small tensor, from a start in each SIMD lane.
//!
//! The tensor is a matrix whose rows are its first modes and whose columns are the rest. A sweep
//! multiplies it by each side's Kronecker product in turn, and updates the other side's modes from
//! the result. Factors are held conjugated, as weights, so that contractions are plain products.

use hoscf_traits::Wide;

use super::lanes::{
    Lanes, Numbers, dot, normalise_conjugate, product, shared_dot, shared_multiply, squares,
};
use crate::numeric::lanes::vectorised;
use crate::numeric::vector::reals;

pub struct LaneSweep {
    /// Real numbers to an entry: 1, or 2 if complex.
    parts: usize,
    sides: [Side; 2],
    /// The tensor contracted with the other side.
    half: Vec<Lanes>,
    /// λ of each start after the last sweep.
    pub values: Lanes,
}

/// The highest λ of any start, now and if the next sweep gains as much as the last.
pub struct Outlook {
    pub highest: f32,
    pub expected: f32,
}

struct Side {
    dims: Vec<usize>,
    len: usize,
    /// The tensor, with a row for each index of this side.
    matrix: Vec<f32>,
    weights: Vec<Lanes>,
    /// The Kronecker product of all the weights, then of all but the first mode's, and so on.
    products: Vec<Lanes>,
}

impl LaneSweep {
    /// For tensors of order 2 or more.
    pub fn new(dims: &[usize], complex: bool) -> Self {
        let (parts, volume) = (1 + usize::from(complex), dims.iter().product::<usize>());
        let size = |dims: &[usize]| dims.iter().product::<usize>();
        let sum_of_sides = |&split: &usize| size(&dims[..split]) + size(&dims[split..]);
        let (left, right) = dims.split_at((1..dims.len()).min_by_key(sum_of_sides).unwrap_or(1));
        let lanes = |count: usize| vec![Lanes::ZERO; parts * count];
        let sides = [left, right].map(|dims| Side {
            dims: dims.to_vec(),
            len: size(dims),
            matrix: vec![0.0; parts * volume],
            weights: lanes(dims.iter().sum()),
            products: lanes((0..dims.len()).map(|first| size(&dims[first..])).sum()),
        });
        Self { parts, half: lanes(size(left).max(size(right))), sides, values: Lanes::ZERO }
    }

    /// Takes a tensor in C order, whose largest entry is about 1.
    pub fn load<W: Wide>(&mut self, entries: &[W]) {
        let ([left, right], parts) = (&mut self.sides, size_of::<W>() / size_of::<f64>());
        left.matrix.iter_mut().zip(reals(entries)).for_each(|(copy, &x)| *copy = x as f32);
        for (i, row) in left.matrix.chunks_exact(parts * right.len).enumerate() {
            for (j, entry) in row.chunks_exact(parts).enumerate() {
                right.matrix[parts * (j * left.len + i)..][..parts].copy_from_slice(entry);
            }
        }
    }

    /// Takes the weights of all modes, one after another.
    pub fn start(&mut self, weights: &[Lanes]) {
        let (left, right) = weights.split_at(self.sides[0].weights.len());
        self.sides[0].weights.copy_from_slice(left);
        self.sides[1].weights.copy_from_slice(right);
        self.values = Lanes::ZERO;
        match self.parts {
            1 => vectorised(
                #[inline(always)]
                || self.multiply_out::<1>(),
            ),
            _ => vectorised(
                #[inline(always)]
                || self.multiply_out::<2>(),
            ),
        }
    }

    pub fn sweep(&mut self) -> Outlook {
        match self.parts {
            1 => vectorised(
                #[inline(always)]
                || self.sweep_in::<1>(),
            ),
            _ => vectorised(
                #[inline(always)]
                || self.sweep_in::<2>(),
            ),
        }
    }

    /// Copies out the real form of one start's weights.
    pub fn read(&self, lane: usize, weights: &mut [f64]) {
        let all = self.sides.iter().flat_map(|side| &side.weights);
        weights.iter_mut().zip(all).for_each(|(weight, lanes)| *weight = lanes.0[lane].into());
    }

    /// The squared cosine between each start's term and the one with these factors, in real form.
    pub fn closeness(&self, factors: &[f32]) -> Lanes {
        match self.parts {
            1 => vectorised(
                #[inline(always)]
                || self.closeness_in::<1>(factors.as_chunks().0),
            ),
            _ => vectorised(
                #[inline(always)]
                || self.closeness_in::<2>(factors.as_chunks().0),
            ),
        }
    }

    #[inline(always)]
    fn multiply_out<const PARTS: usize>(&mut self) {
        for side in &mut self.sides {
            side.multiply_out::<PARTS>();
        }
    }

    #[inline(always)]
    fn sweep_in<const PARTS: usize>(&mut self) -> Outlook {
        let before = self.values;
        let [mut side, mut other] = self.sides.each_mut();
        for _ in 0..2 {
            let half = &mut self.half.as_chunks_mut::<PARTS>().0[..side.len];
            let across = &other.products.as_chunks().0[..other.len];
            shared_multiply(side.matrix.as_chunks().0, across, half);
            self.values = side.update(half);
            side.multiply_out::<PARTS>();
            (side, other) = (other, side);
        }
        let now = &self.values.0;
        let expected = Lanes::from_fn(|lane| 2.0 * now[lane] - before.0[lane]);
        Outlook { highest: self.values.largest(), expected: expected.largest() }
    }

    #[inline(always)]
    fn closeness_in<const PARTS: usize>(&self, mut factors: &[[f32; PARTS]]) -> Lanes {
        let mut closeness = Lanes::from_fn(|_| 1.0);
        for side in &self.sides {
            let mut weights = side.weights.as_chunks().0;
            for &len in &side.dims {
                let cosine = squares(&[shared_dot(&factors[..len], weights)]);
                closeness = Lanes::from_fn(|lane| closeness.0[lane] * cosine.0[lane]);
                (factors, weights) = (&factors[len..], &weights[len..]);
            }
        }
        closeness
    }
}

impl Side {
    /// Updates each mode in turn from `half`, which is used up, and returns λ.
    #[inline(always)]
    fn update<const PARTS: usize>(&mut self, half: &mut [Numbers<PARTS>]) -> Lanes {
        let mut weights = self.weights.as_chunks_mut::<PARTS>().0;
        let (mut products, mut size) = (self.products.as_chunks::<PARTS>().0, self.len);
        for &len in &self.dims[..self.dims.len() - 1] {
            let (mode, later_weights) = weights.split_at_mut(len);
            (weights, products, size) = (later_weights, &products[size..], size / len);
            for (i, weight) in mode.iter_mut().enumerate() {
                *weight = dot(&half[i * size..], 1, &products[..size]);
            }
            normalise_conjugate(mode);
            for i in 0..size {
                half[i] = dot(&half[i..], size, mode);
            }
        }
        for (weight, sum) in weights.iter_mut().zip(half) {
            *weight = *sum;
        }
        normalise_conjugate(weights)
    }

    /// Builds the products from the back, each from the one after it.
    #[inline(always)]
    fn multiply_out<const PARTS: usize>(&mut self) {
        let (weights, products) = (self.weights.as_chunks().0, self.products.as_chunks_mut().0);
        let (mut first, mut end, mut size) = (weights.len(), products.len(), 0);
        for &len in self.dims.iter().rev() {
            first -= len;
            let (unbuilt, later) = products.split_at_mut(end);
            end -= len * size.max(1);
            for (i, weight) in weights[first..first + len].iter().enumerate() {
                if size == 0 {
                    unbuilt[end + i] = *weight;
                }
                for (entry, later) in unbuilt[end + i * size..].iter_mut().zip(&later[..size]) {
                    *entry = product::<PARTS>(weight, later);
                }
            }
            size = len * size.max(1);
        }
    }
}
