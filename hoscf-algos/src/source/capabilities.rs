//! What only some sources can do. A caller that finds a capability absent does without it.

use std::ops::Range;

use hoscf_traits::Wide;

use super::{FactorMatrices, Gram, Proceed, Unfolding};

/// Knows from its storage where large terms are likely to be.
pub trait SuggestsStarts<W: Wide> {
    /// Up to `count` starts for what is left when the stacks `terms` are subtracted, the most
    /// promising first.
    fn guesses_after(&mut self, terms: &[W], count: usize) -> Vec<Vec<W>>;

    /// Unit factors to try before any other.
    fn first_start(&mut self) -> Option<Vec<W>> {
        self.guesses_after(&[], 1).pop()
    }
}

/// Sets its second argument to M·Mᴴ times its first, where M is the unfolding of one mode.
pub type ModeGram<'a, W> = dyn Fn(&[W], &mut [W]) + 'a;

/// Can be seen as a matrix, for spectral starts and for bounds.
pub trait Unfolds<W: Wide> {
    /// The Gram matrix of the short side of an unfolding. `None` if it cannot be formed at a fair
    /// cost, or if told not to proceed.
    fn gram(&mut self, unfolding: &Unfolding, proceed: &Proceed<'_>) -> Option<Gram<W>>;

    /// One mode's Gram matrix as an operator, from a source that is not in memory as an array.
    fn mode_gram(&mut self, _mode: usize) -> Option<Box<ModeGram<'_, W>>> {
        None
    }

    /// An upper bound on the spectral norm of an unfolding that needs no Gram matrix.
    fn unfolding_bound(&mut self, _unfolding: &Unfolding, _proceed: &Proceed<'_>) -> Option<f64> {
        None
    }
}

/// One unfolding M, with its short side as the rows. Its products are good enough for a start, but no
/// bound may rest on them.
pub trait Slabs<W: Wide>: Sync {
    /// M·Mᴴ, unless told not to proceed.
    fn rough_gram(&self, proceed: &Proceed<'_>) -> Option<Vec<W>>;

    /// Sets `long` to some `columns` of M, each contracted with `weights`.
    fn contract_short(&self, weights: &[W], columns: Range<usize>, long: &mut [W]);
}

/// Is dense, and can be compressed to a core in one pass.
pub trait Projects<W: Wide> {
    /// Multiplies each mode by its rows of `weights`, with no conjugate taken. A mode uses no more
    /// columns than it has rows. The `core` is in C order.
    fn project(&mut self, weights: &FactorMatrices<W>, core: &mut [W]);

    /// What this process's entries take, which work space should not rival.
    fn stored_bytes(&self) -> u64;
}

/// Can go through its entries.
pub trait ReadsEntries<W: Wide> {
    /// The squared norm of the tensor minus the outer product of each stack in `terms`.
    fn distance_squared(&mut self, terms: &[W]) -> f64;

    /// Every entry, in storage order, unless other processes hold some. Mind the volume first.
    fn expanded(&mut self) -> Option<Vec<W>> {
        None
    }

    /// The index and the value of the highest entry, if the entries are a list.
    fn highest_entry(&mut self) -> Option<(Vec<usize>, f64)> {
        None
    }

    /// How far a cubical tensor is from symmetric, if the entries are a list.
    fn asymmetry(&mut self) -> Option<Asymmetry> {
        None
    }
}

/// How the entries change when the first two modes are swapped, and when all are rotated.
#[derive(Default)]
pub struct Asymmetry {
    /// The largest change, and the indices of the two entries that differ by it.
    pub largest: f64,
    pub indices: [Vec<usize>; 2],
    /// The sum of the squares of all changes.
    pub squares: f64,
    /// The largest entry's modulus.
    pub peak: f64,
}
