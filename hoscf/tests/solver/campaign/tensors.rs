//! Tensors of every kind in which something of size 1 hides behind an offset.

use hoscf::{
    Complex64, CpTensor, Layout, NarrowTensor, Operand, Scalar, Tensor, TensorTrain, TuckerTensor,
};
use rand::Rng;

use super::precise::{Precise, indices, number, sum};
use crate::naive::{Array, Random, Vector, gaussian};
use crate::stored::samples::Listed;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Dense,
    Sparse,
    Cp,
    Tucker,
    Train,
    /// Dense, and too large for the campaign's budget unless the checker folds it.
    Large,
    Narrow,
}

const SHAPES: [&[usize]; 6] = [&[3; 3], &[6; 3], &[2, 3, 4], &[7, 5], &[2; 4], &[8, 2, 1, 7]];

/// The user's numbers, which the scalar type holds exactly.
pub enum Given {
    Dense(Array),
    Sparse(Array),
    Cp(Vector, Vec<Array>),
    Tucker(Array, Vec<Array>),
    Train(Vec<Array>),
}

fn held<T: Scalar>(mut array: Array) -> Array {
    array.entries.iter_mut().for_each(|entry| *entry = entry.cast::<T>().cast());
    array
}

impl Given {
    /// It is symmetric if its shape allows.
    pub fn draw<T: Scalar>(rng: &mut Random, kind: Kind, offset: f64) -> Self {
        let shape = SHAPES[rng.random_range(0..SHAPES.len())];
        let symmetric = shape.iter().all(|&length| length == shape[0]) && rng.random();
        let noise = Array::gaussian::<T>(rng, shape);
        let noisy = Array::from_fn(shape, |index| {
            let mut index = index.to_vec();
            if symmetric {
                index.sort_unstable();
            }
            offset + noise.at(&index)
        });
        let (weights, factors) = cancelling_terms::<T>(rng, shape, offset, symmetric);
        match kind {
            Kind::Dense => Self::Dense(held::<T>(noisy)),
            Kind::Sparse => {
                let kept = |i: &[usize]| noisy.at(i) * f64::from(!i.contains(&1));
                Self::Sparse(held::<T>(Array::from_fn(shape, kept)))
            }
            Kind::Narrow => {
                let bfloat = |i: &[usize]| (noisy.at(i).re as f32).to_bits() & 0xffff_0000;
                Self::Dense(Array::from_fn(shape, |i| f64::from(f32::from_bits(bfloat(i)))))
            }
            Kind::Cp => Self::Cp(weights, factors),
            Kind::Tucker => {
                let noise = Array::gaussian::<T>(rng, &vec![weights.len(); shape.len()]);
                let entry = |i: &[usize]| match i.iter().all(|&r| r == i[0]) {
                    true => weights[i[0]],
                    false => noise.at(i) * if symmetric { 0.0 } else { 0.1 },
                };
                Self::Tucker(held::<T>(Array::from_fn(&noise.shape, entry)), factors)
            }
            Kind::Train => Self::Train(in_a_gauge::<T>(rng, &weights, &factors)),
            Kind::Large => {
                let noise = Array::gaussian::<T>(rng, &[24, 24, 25]);
                let size = |i: &[usize]| 0.55f64.powi(i.iter().sum::<usize>() as i32) + 1e-3;
                let corner = |i: &[usize]| i.iter().all(|&i| i < 3);
                let entry = |i: &[usize]| noise.at(i) * if corner(i) { 1.0 } else { size(i) };
                Self::Dense(held::<T>(Array::from_fn(&noise.shape, |i| offset + entry(i))))
            }
        }
    }

    pub fn precise(&self) -> Precise {
        let rows =
            |parts: &[Array], axis: usize| Vec::from_iter(parts.iter().map(|p| p.shape[axis]));
        let term = |weight: Complex64, factors: &[Array], index: &[usize], columns: &[usize]| {
            let parts = factors.iter().zip(index).zip(columns);
            parts.fold(number(weight), |term, ((u, &i), &r)| term * number(u.at(&[i, r])))
        };
        match self {
            Self::Dense(array) | Self::Sparse(array) => {
                Precise::from_fn(&array.shape, |index| number(array.at(index)))
            }
            Self::Cp(weights, factors) => Precise::from_fn(&rows(factors, 0), |index| {
                sum(weights.iter().zip(0..).map(|(&w, r)| term(w, factors, index, &[r; 4])))
            }),
            Self::Tucker(core, factors) => {
                let all = indices(&core.shape);
                Precise::from_fn(&rows(factors, 0), |index| {
                    sum(all.iter().map(|columns| term(core.at(columns), factors, index, columns)))
                })
            }
            Self::Train(cores) => Precise::from_fn(&rows(cores, 1), |index| {
                cores.iter().zip(index).fold(vec![number(1.0)], |row, (core, &i)| {
                    let column = |b| (0..).map(move |a| number(core.at(&[a, i, b])));
                    let entry = |b| sum(row.iter().zip(column(b)).map(|(x, y)| x * y));
                    (0..core.shape[2]).map(entry).collect()
                })[0]
            }),
        }
    }

    pub fn lend<T: Scalar>(&self, layout: Layout, job: &mut dyn FnMut(&dyn Operand<Scalar = T>)) {
        let stored = |parts: &[Array]| -> Vec<Tensor<T>> {
            parts.iter().map(|part| part.stored(layout)).collect()
        };
        match self {
            Self::Dense(array) => job(&array.stored::<T>(layout)),
            Self::Sparse(array) => job(&Listed::<T>::of(array).tensor()),
            Self::Cp(weights, factors) => {
                let weights: Vec<T> = weights.iter().map(|weight| weight.cast()).collect();
                job(&CpTensor::new(&weights, stored(factors)).unwrap());
            }
            Self::Tucker(core, factors) => {
                job(&TuckerTensor::new(core.stored(layout), stored(factors)).unwrap());
            }
            Self::Train(cores) => job(&TensorTrain::new(stored(cores)).unwrap()),
        }
    }

    pub fn lend_narrow(&self, job: &mut dyn FnMut(&dyn Operand<Scalar = f64>)) {
        let Self::Dense(array) = self else { unreachable!() };
        let bits =
            Vec::from_iter(array.entries.iter().map(|z| ((z.re as f32).to_bits() >> 16) as u16));
        job(&NarrowTensor::from_bf16_bits(&bits, &array.shape, Layout::C).unwrap());
    }
}

/// Two terms of weight ±`offset` whose factors are 1/`offset` apart, and two of weight about 1.
fn cancelling_terms<T: Scalar>(
    rng: &mut Random,
    shape: &[usize],
    offset: f64,
    symmetric: bool,
) -> (Vector, Vec<Array>) {
    let mut weights = gaussian::<T>(rng, 4);
    (weights[0], weights[1]) = (offset.cast::<T>().cast(), (-offset).cast::<T>().cast());
    let mut factors: Vec<Array> = Vec::new();
    for &length in shape {
        let drawn = Array::gaussian::<T>(rng, &[length, 4]);
        let entry = |i: &[usize]| match i[1] {
            1 => drawn.at(&[i[0], 0]) + drawn.at(i) / offset,
            _ => drawn.at(i),
        };
        let same = factors.first().filter(|_| symmetric).cloned();
        factors.push(same.unwrap_or_else(|| held::<T>(Array::from_fn(&drawn.shape, entry))));
    }
    (weights, factors)
}

/// A train of the terms, with each strand of each bond scaled by its own large or small number.
fn in_a_gauge<T: Scalar>(rng: &mut Random, weights: &Vector, factors: &[Array]) -> Vec<Array> {
    let (order, digits) = (factors.len(), if T::EPSILON > f64::EPSILON { 8.0 } else { 130.0 });
    let mut strands = |bond: usize| match bond.is_multiple_of(order) {
        true => vec![1.0],
        false => Vec::from_iter((0..4).map(|_| 10f64.powf(rng.random_range(-digits..digits)))),
    };
    // Powers of two, or the terms would no longer cancel in single precision.
    let exactly = |sizes: Vec<f64>| Vec::from_iter(sizes.iter().map(|x| x.log2().round().exp2()));
    let gauges: Vec<_> = (0..=order).map(|bond| exactly(strands(bond))).collect();
    let core = |m: usize| {
        let (left, right) = (&gauges[m], &gauges[m + 1]);
        held::<T>(Array::from_fn(&[left.len(), factors[m].shape[0], right.len()], |i| {
            let (r, kept) = (i[0].max(i[2]), m == 0 || m + 1 == order || i[0] == i[2]);
            let weight = if m == 0 { weights[r] } else { f64::from(kept).into() };
            weight * factors[m].at(&[i[1], r]) * (right[i[2]] / left[i[0]])
        }))
    };
    (0..order).map(core).collect()
}
