//! Sums over all the ways to deal an edge's d nodes out to the d modes.
//!
//! Such a sum is the permanent of the matrix of each mode's factor at each node. Dealing to one
//! mode after another, only the set of nodes dealt so far matters, so it takes d·2ᵈ⁻¹ products and
//! not d!·d. Nothing is subtracted, so it rounds no worse than the plain sum.

use std::ops::{Add, Mul};

pub trait Ring: Copy + Add<Output = Self> + Mul<Output = Self> {}

impl<T: Copy + Add<Output = T> + Mul<Output = T>> Ring for T {}

/// For each set of nodes, as bits, the sum over the ways to deal it to that many modes.
pub struct Deals<T> {
    sums: Vec<T>,
    order: usize,
    zero: T,
}

impl<T: Ring> Deals<T> {
    pub fn new(order: usize, zero: T, one: T) -> Self {
        Self { sums: vec![one; 1 << order], order, zero }
    }

    /// `rows` has, for each mode in turn, its factor at each node. If it is a mode short, the set
    /// of all nodes is left out.
    #[inline]
    pub fn deal(&mut self, rows: &[T]) {
        let end = self.sums.len() - usize::from(rows.len() < self.order * self.order);
        for set in 1..end {
            let row = &rows[(set.count_ones() as usize - 1) * self.order..][..self.order];
            let term = |node: usize| self.sums[set ^ 1 << node] * row[node];
            self.sums[set] = members(set).map(term).fold(self.zero, T::add);
        }
    }

    pub fn of_all(&self) -> T {
        self.sums[self.sums.len() - 1]
    }

    pub fn without(&self, node: usize) -> T {
        self.sums[(self.sums.len() - 1) ^ 1 << node]
    }

    /// The derivative of the permanent by each entry of its matrix, given the deals to the modes
    /// from the first and from the last.
    pub fn minors(&self, backwards: &Self, minors: &mut [T]) {
        let all = self.sums.len() - 1;
        minors.fill(self.zero);
        for set in 0..all {
            let row = &mut minors[set.count_ones() as usize * self.order..][..self.order];
            for node in members(all ^ set) {
                row[node] = row[node] + self.sums[set] * backwards.sums[all ^ set ^ 1 << node];
            }
        }
    }
}

#[inline]
fn members(mut set: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// A value and its derivative in one direction.
#[derive(Clone, Copy)]
pub struct Dual<T>(pub T, pub T);

impl<T: Ring> Add for Dual<T> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<T: Ring> Mul for Dual<T> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, self.0 * other.1 + self.1 * other.0)
    }
}

/// One number for each of several points, which are worked on together.
#[derive(Clone, Copy)]
pub struct Lanes<T, const N: usize>(pub [T; N]);

impl<T: Ring, const N: usize> Add for Lanes<T, N> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] + other.0[lane]))
    }
}

impl<T: Ring, const N: usize> Mul for Lanes<T, N> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] * other.0[lane]))
    }
}

/// How many distinct orderings these ascending nodes have.
pub fn orderings(nodes: impl Iterator<Item = usize>) -> f64 {
    let (mut count, mut run, mut previous) = (1.0, 0.0, None);
    for (node, place) in nodes.zip(1..) {
        run = if previous.replace(node) == Some(node) { run + 1.0 } else { 1.0 };
        count = count * f64::from(place) / run;
    }
    count
}
