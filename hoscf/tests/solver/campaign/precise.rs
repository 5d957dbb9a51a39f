//! Entries in twice the precision of `f64`, so that what cancels in a tensor cancels here too.

use hoscf::{Complex64, RankOne, Wide};
use num_complex::Complex;
use qd::Quad;

use crate::naive::{Array, factors_of, norm};

pub type Number = Complex<Quad>;

pub fn number(z: impl Into<Complex64>) -> Number {
    let z = z.into();
    Complex::new(Quad::from_f64(z.re), Quad::from_f64(z.im))
}

pub fn sum(terms: impl Iterator<Item = Number>) -> Number {
    terms.fold(number(0.0), |sum, term| sum + term)
}

fn round(z: &Number) -> Complex64 {
    Complex64::new(z.re.0 + z.re.1, z.im.0 + z.im.1)
}

/// Every index of `shape`, in C order.
pub fn indices(shape: &[usize]) -> Vec<Vec<usize>> {
    shape.iter().fold(vec![Vec::new()], |shorter, &length| {
        let longer = |index: Vec<usize>| (0..length).map(move |i| [&index[..], &[i]].concat());
        shorter.into_iter().flat_map(longer).collect()
    })
}

#[derive(Clone)]
pub struct Precise {
    shape: Vec<usize>,
    entries: Vec<Number>,
}

impl Precise {
    pub fn from_fn(shape: &[usize], entry: impl Fn(&[usize]) -> Number) -> Self {
        Self { shape: shape.to_vec(), entries: indices(shape).iter().map(|i| entry(i)).collect() }
    }

    /// Takes out the term, exactly as it was returned.
    pub fn subtract<W: Wide>(&mut self, term: &RankOne<W>) {
        let factors = factors_of(term);
        for (entry, index) in self.entries.iter_mut().zip(indices(&self.shape)) {
            let parts = factors.iter().zip(index).map(|(factor, i)| number(factor[i]));
            *entry -= parts.fold(number(term.value), |product, part| product * part);
        }
    }

    /// λ at an answer's factors, by the definition.
    pub fn value_at<W: Wide>(&self, answer: &RankOne<W>) -> f64 {
        let factors = factors_of(answer);
        let term = |(&entry, index): (&Number, Vec<usize>)| {
            factors.iter().zip(index).fold(entry, |term, (u, i)| term * number(u[i].conj()))
        };
        let overlap = round(&sum(self.entries.iter().zip(indices(&self.shape)).map(term)));
        overlap.norm() / factors.iter().map(|factor| norm(factor)).product::<f64>()
    }

    /// Each entry has one rounding, relative to itself.
    pub fn rounded(&self) -> Array {
        Array { shape: self.shape.clone(), entries: self.entries.iter().map(round).collect() }
    }
}
