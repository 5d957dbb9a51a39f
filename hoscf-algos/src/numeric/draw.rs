//! Random numbers that depend on a seed and some keys, and so not on threads.

use hoscf_traits::Wide;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

pub struct Draw(Pcg64Mcg);

impl Draw {
    /// Other keys give an independent stream. A search uses the term, the start and a purpose.
    pub fn new(seed: u64, keys: [usize; 3]) -> Self {
        let mix =
            |seed: u64, key: usize| Pcg64Mcg::seed_from_u64(seed).random::<u64>() ^ key as u64;
        Self(Pcg64Mcg::seed_from_u64(keys.into_iter().fold(seed, mix)))
    }

    pub fn gaussian<W: Wide>(&mut self, len: usize) -> Vec<W> {
        self.vector(len, |rng| rng.sample(StandardNormal))
    }

    /// Each real and imaginary part from [0, 1).
    pub fn uniform<W: Wide>(&mut self, len: usize) -> Vec<W> {
        self.vector(len, |rng| rng.random())
    }

    /// A whole number from 0 up to `end`, which is left out.
    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end as u64) as usize
    }

    fn vector<W: Wide>(&mut self, len: usize, sample: impl Fn(&mut Pcg64Mcg) -> f64) -> Vec<W> {
        let mut entry = || {
            let re = sample(&mut self.0);
            W::from_parts(re, if W::COMPLEX { sample(&mut self.0) } else { 0.0 })
        };
        (0..len).map(|_| entry()).collect()
    }
}
