//! Random tensors in each kind of storage, beside their entries by the definition.

use hoscf::{
    Complex64, CpTensor, Layout, Operand, Scalar, SparseTensor, Tensor, TensorTrain, TuckerTensor,
};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::naive::{Array, Random, complex, gaussian};

pub trait Sample: Sized {
    type Scalar: Scalar;

    /// Where `shape` leaves room, the tensor is zero in some directions of each mode.
    fn draw(rng: &mut Random, shape: &[usize]) -> Self;

    /// The same tensor as `terms`, whose weights are in their factors.
    fn of_terms(terms: &[Vec<Vec<Complex64>>]) -> Self;

    fn dense(&self) -> Array;

    fn operand(&self) -> impl Operand<Scalar = Self::Scalar>;
}

pub fn sum_of(terms: &[Vec<Vec<Complex64>>]) -> Array {
    let terms = terms.iter().map(|factors| Array::outer(factors));
    terms.reduce(|sum, term| sum.plus(1.0, &term)).unwrap()
}

/// Each mode's factors as the columns of a matrix.
fn matrices(terms: &[Vec<Vec<Complex64>>]) -> Vec<Array> {
    let shape = |mode: usize| [terms[0][mode].len(), terms.len()];
    (0..terms[0].len()).map(|m| Array::from_fn(&shape(m), |i| terms[i[1]][m][i[0]])).collect()
}

fn in_both_layouts<T: Scalar>(parts: &[Array]) -> Vec<Tensor<'static, T>> {
    let layouts = [Layout::C, Layout::Fortran].into_iter().cycle();
    parts.iter().zip(layouts).map(|(part, layout)| part.stored(layout)).collect()
}

pub struct Listed<T> {
    pub shape: Vec<usize>,
    pub indices: Vec<Vec<usize>>,
    pub values: Vec<T>,
}

impl<T: Scalar> Listed<T> {
    /// The entries that are not zero, in no order.
    pub fn of(array: &Array) -> Self {
        let mut offsets: Vec<_> = (0..array.entries.len()).collect();
        offsets.retain(|&offset| array.entries[offset] != Complex64::ZERO);
        offsets.shuffle(&mut crate::naive::random(0));
        let indices = |mode: usize| {
            let stride: usize = array.shape[mode + 1..].iter().product();
            offsets.iter().map(|offset| offset / stride % array.shape[mode]).collect()
        };
        let values = offsets.iter().map(|&offset| array.entries[offset].cast()).collect();
        let indices = (0..array.shape.len()).map(indices).collect();
        Self { shape: array.shape.clone(), indices, values }
    }

    pub fn tensor(&self) -> SparseTensor<'_, T> {
        SparseTensor::new(&self.shape, &self.indices, &self.values).unwrap()
    }
}

impl<T: Scalar> Sample for Listed<T> {
    type Scalar = T;

    fn draw(rng: &mut Random, shape: &[usize]) -> Self {
        let mut full = Array::gaussian::<T>(rng, shape);
        full.entries[1..].iter_mut().for_each(|x| *x *= f64::from(rng.random_bool(0.4)));
        let emptied = |index: &[usize]| index.contains(&2);
        Self::of(&Array::from_fn(shape, |i| full.at(i) * f64::from(!emptied(i))))
    }

    fn of_terms(terms: &[Vec<Vec<Complex64>>]) -> Self {
        Self::of(&sum_of(terms))
    }

    fn dense(&self) -> Array {
        let mut array = Array::from_fn(&self.shape, |_| 0.0);
        for (e, value) in self.values.iter().enumerate() {
            let index = self.indices.iter().zip(&self.shape);
            array.entries[index.fold(0, |offset, (list, n)| offset * n + list[e])] = value.cast();
        }
        array
    }

    fn operand(&self) -> impl Operand<Scalar = T> {
        self.tensor()
    }
}

pub struct Cp<T> {
    pub weights: Vec<T>,
    pub factors: Vec<Array>,
}

impl<T: Scalar> Sample for Cp<T> {
    type Scalar = T;

    fn draw(rng: &mut Random, shape: &[usize]) -> Self {
        let weights = gaussian::<T>(rng, 4).into_iter().map(Scalar::cast).collect();
        let factors = shape.iter().map(|&length| Array::gaussian::<T>(rng, &[length, 4])).collect();
        Self { weights, factors }
    }

    fn of_terms(terms: &[Vec<Vec<Complex64>>]) -> Self {
        Self { weights: vec![T::one(); terms.len()], factors: matrices(terms) }
    }

    fn dense(&self) -> Array {
        let shape: Vec<_> = self.factors.iter().map(|factor| factor.shape[0]).collect();
        Array::from_fn(&shape, |index| {
            let term = |(r, weight): (usize, Complex64)| {
                self.factors
                    .iter()
                    .zip(index)
                    .fold(weight, |p, (factor, &i)| p * factor.at(&[i, r]))
            };
            complex(&self.weights).into_iter().enumerate().map(term).sum::<Complex64>()
        })
    }

    fn operand(&self) -> impl Operand<Scalar = T> {
        CpTensor::new(&self.weights, in_both_layouts(&self.factors)).unwrap()
    }
}

pub struct Tucker<T: Scalar> {
    core: Array,
    stored: Tensor<'static, T>,
    factors: Vec<Array>,
}

impl<T: Scalar> Tucker<T> {
    fn new(core: Array, factors: Vec<Array>) -> Self {
        Self { stored: core.stored(Layout::Fortran), core, factors }
    }
}

impl<T: Scalar> Sample for Tucker<T> {
    type Scalar = T;

    fn draw(rng: &mut Random, shape: &[usize]) -> Self {
        let ranks: Vec<_> = [3, 2, 4, 1, 2].into_iter().chain([1; 8]).take(shape.len()).collect();
        let factors = shape.iter().zip(&ranks).map(|(&n, &r)| Array::gaussian::<T>(rng, &[n, r]));
        let factors = factors.collect();
        Self::new(Array::gaussian::<T>(rng, &ranks), factors)
    }

    fn of_terms(terms: &[Vec<Vec<Complex64>>]) -> Self {
        let diagonal = |index: &[usize]| f64::from(index.iter().all(|&i| i == index[0]));
        Self::new(Array::from_fn(&vec![terms.len(); terms[0].len()], diagonal), matrices(terms))
    }

    fn dense(&self) -> Array {
        let shape: Vec<_> = self.factors.iter().map(|factor| factor.shape[0]).collect();
        Array::from_fn(&shape, |index| {
            let row = |(factor, &i): (&Array, &usize)| {
                (0..factor.shape[1]).map(|r| factor.at(&[i, r]).conj()).collect()
            };
            self.core.contract(&self.factors.iter().zip(index).map(row).collect::<Vec<_>>(), &[])[0]
        })
    }

    fn operand(&self) -> impl Operand<Scalar = T> {
        TuckerTensor::new(self.stored.clone(), in_both_layouts(&self.factors)).unwrap()
    }
}

pub struct Train<T: Scalar> {
    cores: Vec<Array>,
    stored: Vec<Tensor<'static, T>>,
}

impl<T: Scalar> Train<T> {
    pub fn new(cores: Vec<Array>) -> Self {
        Self { stored: in_both_layouts(&cores), cores }
    }
}

impl<T: Scalar> Sample for Train<T> {
    type Scalar = T;

    fn draw(rng: &mut Random, shape: &[usize]) -> Self {
        let rank = |bond: usize| if bond.is_multiple_of(shape.len()) { 1 } else { 2 + bond % 2 };
        let core = |m: usize| Array::gaussian::<T>(rng, &[rank(m), shape[m], rank(m + 1)]);
        Self::new((0..shape.len()).map(core).collect())
    }

    fn of_terms(terms: &[Vec<Vec<Complex64>>]) -> Self {
        let order = terms[0].len();
        let rank = |bond: usize| if bond.is_multiple_of(order) { 1 } else { terms.len() };
        let core = |m: usize| {
            Array::from_fn(&[rank(m), terms[0][m].len(), rank(m + 1)], |i| {
                let kept = m == 0 || m + 1 == order || i[0] == i[2];
                terms[i[0].max(i[2])][m][i[1]] * f64::from(kept)
            })
        };
        Self::new((0..order).map(core).collect())
    }

    fn dense(&self) -> Array {
        let shape: Vec<_> = self.cores.iter().map(|core| core.shape[1]).collect();
        Array::from_fn(&shape, |index| {
            let step = |row: Vec<Complex64>, (core, &i): (&Array, &usize)| {
                let entry = |b| row.iter().enumerate().map(|(a, x)| x * core.at(&[a, i, b])).sum();
                (0..core.shape[2]).map(entry).collect()
            };
            self.cores.iter().zip(index).fold(vec![Complex64::ONE], step)[0]
        })
    }

    fn operand(&self) -> impl Operand<Scalar = T> {
        TensorTrain::new(self.stored.clone()).unwrap()
    }
}
