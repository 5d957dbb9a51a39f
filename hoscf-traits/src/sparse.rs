//! The provided kernels over the stored entries of a sparse tensor.
//!
//! They are generic over the scalar alone, so all back ends share one copy. Low orders have loops
//! of their own, in which every mode's slices stay in registers.

use std::array::from_fn;
use std::ops::Range;

use crate::{MAX_ORDER, Scalar};

/// Entries that stay in the nearest cache while they serve several groups of lanes or modes.
const BATCH: usize = 256;

/// The operands of [`Contract::contract_entries`](crate::Contract::contract_entries).
#[derive(Clone, Copy)]
pub struct Contraction<'a, T> {
    pub values: &'a [T],
    pub indices: &'a [&'a [u32]],
    pub factors: &'a [&'a [T]],
    pub places: &'a [u32],
}

impl<T: Scalar> Contraction<'_, T> {
    pub fn add_to(self, sums: &mut [T], width: usize) {
        let count = self.values.len();
        if width == 1 {
            return self.add_one(sums);
        }
        vectorised(
            #[inline(always)]
            || {
                for start in (0..count).step_by(BATCH) {
                    let mut lane = 0;
                    while lane < width {
                        let batch = start..count.min(start + BATCH);
                        let lanes = 1 << (width - lane).min(8).ilog2();
                        match lanes {
                            8 => self.add_lanes::<8>(batch, width, lane, sums),
                            4 => self.add_lanes::<4>(batch, width, lane, sums),
                            2 => self.add_lanes::<2>(batch, width, lane, sums),
                            _ => self.add_lanes::<1>(batch, width, lane, sums),
                        }
                        lane += lanes;
                    }
                }
            },
        );
    }

    /// Apart from the other loops, so that its registers are its own.
    #[inline(never)]
    fn add_one(self, sums: &mut [T]) {
        self.add_lanes::<1>(0..self.values.len(), 1, 0, sums);
    }

    /// Some entries' part of the `L` columns from `lane` on.
    #[inline(always)]
    fn add_lanes<const L: usize>(
        self,
        entries: Range<usize>,
        width: usize,
        lane: usize,
        sums: &mut [T],
    ) {
        match self.indices.len() {
            1 => self.add_fused::<L, 1>(entries, width, lane, sums),
            2 => self.add_fused::<L, 2>(entries, width, lane, sums),
            3 => self.add_fused::<L, 3>(entries, width, lane, sums),
            // Only a lone point leaves registers for the slices of more modes.
            4 if L == 1 => self.add_fused::<L, 4>(entries, width, lane, sums),
            5 if L == 1 => self.add_fused::<L, 5>(entries, width, lane, sums),
            _ => self.add_by_modes::<L>(entries, width, lane, sums),
        }
    }

    #[inline(always)]
    fn add_fused<const L: usize, const N: usize>(
        self,
        entries: Range<usize>,
        width: usize,
        lane: usize,
        sums: &mut [T],
    ) {
        let (values, count) = (&self.values[entries.clone()], entries.len());
        let places = &self.places[entries.start..][..count];
        let indices: [&[u32]; N] = from_fn(|m| &self.indices[m][entries.start..][..count]);
        let factors: [&[T]; N] = from_fn(|m| &self.factors[m][lane..]);
        let sums = &mut sums[lane..];
        for e in 0..count {
            let mut product = [values[e]; L];
            for m in 0..N {
                weigh(&mut product, factors[m], indices[m][e] as usize * width);
            }
            deposit(&product, sums, places[e] as usize * width);
        }
    }

    #[inline(always)]
    fn add_by_modes<const L: usize>(
        self,
        entries: Range<usize>,
        width: usize,
        lane: usize,
        sums: &mut [T],
    ) {
        const STEP: usize = 64;
        let mut products = [[T::zero(); L]; STEP];
        for start in entries.clone().step_by(STEP) {
            let products = &mut products[..STEP.min(entries.end - start)];
            products.iter_mut().zip(&self.values[start..]).for_each(|(p, &value)| *p = [value; L]);
            for (indices, factor) in self.indices.iter().zip(self.factors) {
                for (product, &i) in products.iter_mut().zip(&indices[start..]) {
                    weigh(product, factor, i as usize * width + lane);
                }
            }
            for (product, &place) in products.iter().zip(&self.places[start..]) {
                deposit(product, sums, place as usize * width + lane);
            }
        }
    }
}

/// Compiles `work` for each instruction set. Without the `FnOnce` bound it would not be inlined.
fn vectorised(work: impl FnOnce()) {
    pulp::Arch::new().dispatch(work);
}

#[inline(always)]
fn weigh<T: Scalar, const L: usize>(product: &mut [T; L], factor: &[T], at: usize) {
    let weights = &factor[at..at + L];
    for lane in 0..L {
        product[lane] *= weights[lane].conjugate();
    }
}

#[inline(always)]
fn deposit<T: Scalar, const L: usize>(product: &[T; L], sums: &mut [T], at: usize) {
    let sums = &mut sums[at..at + L];
    let added: [T; L] = from_fn(|lane| sums[lane] + product[lane]);
    sums.copy_from_slice(&added);
}

/// [`Contract::couple_entries`](crate::Contract::couple_entries).
pub fn couple<T: Scalar>(
    values: &[T],
    indices: &[&[u32]],
    weights: &[&[T]],
    x: &[&[T]],
    y: &mut [&mut [T]],
) {
    match indices.len() {
        2 => couple_fused::<T, 2>(values, indices, weights, x, y),
        3 => couple_fused::<T, 3>(values, indices, weights, x, y),
        4 => couple_fused::<T, 4>(values, indices, weights, x, y),
        5 => couple_fused::<T, 5>(values, indices, weights, x, y),
        order => {
            let [mut pairs, mut before] = [[[T::zero(); 2]; MAX_ORDER]; 2];
            for (e, &value) in values.iter().enumerate() {
                let index = |m: usize| indices[m][e] as usize;
                (0..order).for_each(|m| pairs[m] = [weights[m][index(m)], x[m][index(m)]]);
                let add = |m: usize, term| y[m][index(m)] += term;
                couple_entry(value, &pairs[..order], &mut before, add);
            }
        }
    }
}

#[inline(never)]
fn couple_fused<T: Scalar, const D: usize>(
    values: &[T],
    indices: &[&[u32]],
    weights: &[&[T]],
    x: &[&[T]],
    y: &mut [&mut [T]],
) {
    // With equal lengths, one comparison checks an index for all three vectors.
    let mut parts = y.iter_mut();
    let mut y: [&mut [T]; D] = from_fn(|_| parts.next().map(|y| &mut **y).unwrap_or_default());
    let weights: [&[T]; D] = from_fn(|m| &weights[m][..y[m].len()]);
    let x: [&[T]; D] = from_fn(|m| &x[m][..y[m].len()]);
    let indices: [&[u32]; D] = from_fn(|m| &indices[m][..values.len()]);
    for (e, &value) in values.iter().enumerate() {
        let (mut index, mut pairs) = ([0; D], [[T::zero(); 2]; D]);
        for m in 0..D {
            index[m] = indices[m][e] as usize;
            pairs[m] = [weights[m][index[m]], x[m][index[m]]];
        }
        let before = &mut [[T::zero(); 2]; D];
        couple_entry(value, &pairs, before, |m, term| y[m][index[m]] += term);
    }
}

/// The product rule in O(order): each mode needs the product of the weights on either side of it,
/// and that product's derivative along x. `pairs` has the entry's weight and x in each mode.
#[inline(always)]
fn couple_entry<T: Scalar>(
    value: T,
    pairs: &[[T; 2]],
    before: &mut [[T; 2]],
    mut add: impl FnMut(usize, T),
) {
    let last = pairs.len() - 1;
    let times = |[a, da]: [T; 2], [b, db]: [T; 2]| [a * b, da * b + a * db];
    before[1] = [value * pairs[0][0], value * pairs[0][1]];
    for m in 1..last {
        before[m + 1] = times(before[m], pairs[m]);
    }
    add(last, before[last][1]);
    let mut after = pairs[last];
    for m in (1..last).rev() {
        add(m, times(before[m], after)[1]);
        after = times(after, pairs[m]);
    }
    add(0, value * after[1]);
}
