//! The symmetric part of a small tensor.

use std::collections::BTreeMap;

use hoscf_traits::Wide;

use crate::tasks::symmetry::ALLOWED;

pub struct Orbits {
    /// The entries whose indices are permutations of one another, set by set.
    sets: Vec<Vec<usize>>,
    /// How far an entry may be from its set's mean, so that no two differ by more than is allowed.
    allowed: f64,
}

impl Orbits {
    /// For tensors whose modes have one length.
    pub fn new(dims: &[usize], is_single: bool) -> Self {
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        for entry in 0..dims.iter().product() {
            let digit = |mode: u32| entry / dims[0].pow(mode) % dims[0];
            let mut index: Vec<usize> = (0..dims.len() as u32).map(digit).collect();
            index.sort_unstable();
            sets.entry(index).or_default().push(entry);
        }
        Self { sets: sets.into_values().collect(), allowed: ALLOWED[usize::from(is_single)] / 2.0 }
    }

    /// Replaces `entries`, whose largest is about 1, by their symmetric part. False if that is too
    /// far from them to be sure that the ordinary solver would.
    pub fn symmetrise<W: Wide>(&self, entries: &mut [W]) -> bool {
        self.sets.iter().all(|set| {
            let mean = set.iter().map(|&i| entries[i]).sum::<W>() * (set.len() as f64).recip();
            set.iter().all(|&i| {
                let difference = std::mem::replace(&mut entries[i], mean) - mean;
                difference.modulus_squared() <= self.allowed * self.allowed
            })
        })
    }
}
