//! Seeded operands, laid out so that a stray read or write shows.

use crate::{Complex64, Scalar};

/// Entries on each side of an operand: more than any vector register holds.
const MARGIN: usize = 32;

/// A linear congruential generator, which spares the crate a dependency.
#[derive(Default)]
pub struct Random(u64);

impl Random {
    /// Uniform on [-1, 1).
    pub fn real(&mut self) -> f64 {
        (self.advance() >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    fn scalar<T: Scalar>(&mut self) -> T {
        T::from_parts(self.real(), self.real())
    }

    fn advance(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        self.0
    }
}

/// A slice that starts at a random alignment inside a larger allocation.
pub struct Padded<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Scalar> Padded<T> {
    /// A box of random entries, with NaN in its gaps and margins.
    pub fn strided(random: &mut Random, dims: [usize; 3], strides: [usize; 2]) -> Self {
        let span = (dims[0] - 1) * strides[0] + (dims[1] - 1) * strides[1] + dims[2];
        let mut padded = Self::filled(random, span, T::from_parts(f64::NAN, f64::NAN));
        for i in 0..dims[0] {
            for j in 0..dims[1] {
                let row = &mut padded.get_mut()[i * strides[0] + j * strides[1]..][..dims[2]];
                row.fill_with(|| random.scalar());
            }
        }
        padded
    }

    /// Random entries between margins of NaN.
    pub fn vector(random: &mut Random, length: usize) -> Self {
        Self::strided(random, [1, 1, length], [length; 2])
    }

    pub fn get(&self) -> &[T] {
        &self.storage[self.start..self.storage.len() - MARGIN]
    }

    fn get_mut(&mut self) -> &mut [T] {
        let end = self.storage.len() - MARGIN;
        &mut self.storage[self.start..end]
    }

    fn filled(random: &mut Random, length: usize, fill: T) -> Self {
        let start = MARGIN + (random.advance() >> 60) as usize;
        Self { storage: vec![fill; start + length + MARGIN], start }
    }
}

/// An output that starts non-zero, beside what plain loops say it must become.
pub struct Sums<T> {
    found: Padded<T>,
    expected: Vec<Expected>,
}

struct Expected {
    value: Complex64,
    terms: f64,
    /// The sum of the terms' sizes, which rounding errors scale with.
    size: f64,
}

impl<T: Scalar> Sums<T> {
    pub fn new(random: &mut Random, length: usize) -> Self {
        // The margins are finite, because adding to NaN would leave no trace.
        let mut found = Padded::filled(random, length, T::one());
        found.get_mut().fill_with(|| random.scalar());
        let start = |x: &T| Expected { value: x.cast(), terms: 1.0, size: x.modulus() };
        Self { expected: found.get().iter().map(start).collect(), found }
    }

    pub fn output(&mut self) -> &mut [T] {
        self.found.get_mut()
    }

    /// Records that entry `index` must gain `a·b`.
    pub fn gains(&mut self, index: usize, a: T, b: T) {
        let term = a.cast::<Complex64>() * b.cast::<Complex64>();
        let sum = &mut self.expected[index];
        sum.value += term;
        sum.terms += 1.0;
        sum.size += term.l1_norm();
    }

    pub fn verify(&self, case: &str) {
        for (index, (found, sum)) in self.found.get().iter().zip(&self.expected).enumerate() {
            let tolerance = (8.0 + sum.terms.sqrt()) * T::EPSILON * sum.size;
            assert!(
                (found.cast::<Complex64>() - sum.value).norm() <= tolerance,
                "{case} in {}: entry {index} is {found:?}, expected {:?}",
                T::NAME,
                sum.value.cast::<T>(),
            );
        }
        let Padded { storage, start } = &self.found;
        let mut margins = storage[..*start].iter().chain(&storage[storage.len() - MARGIN..]);
        assert!(margins.all(T::is_one), "{case} in {}: wrote outside the output", T::NAME);
    }
}
