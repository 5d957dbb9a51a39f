//! The tensor as a matrix, and the Gram matrix of its short side.

use std::ops::Range;

use hoscf_traits::{Matrix, Op, Wide};

use super::{Modes, Resources};
use crate::numeric::team::{cut, deserved, pieces};

/// The largest real form of a Gram matrix: half a gigabyte.
pub const MAX_GRAM_ORDER: usize = 8192;

/// Asked now and then during long work, from any thread: whether to go on.
pub type Proceed<'a> = dyn Fn() -> bool + Sync + 'a;

/// Fills a panel with a part of the long side. That is the panel's rows if it returns
/// [`Op::Transposed`], and else its columns.
type Fill<'a, W> = dyn Fn(Range<usize>, &mut [W]) -> Op + Sync + 'a;

/// M·Mᴴ, where M has the short side of an unfolding as its rows.
pub struct Gram<W> {
    pub entries: Vec<W>,
    /// Rounding has moved no eigenvalue by more than this.
    pub error: f64,
}

/// The modes, dealt to the two sides of a matrix.
pub struct Unfolding {
    pub short: Vec<usize>,
    pub long: Vec<usize>,
    pub short_len: usize,
    /// It saturates, which only a tensor that is not dense can make it do.
    pub long_len: usize,
}

impl Unfolding {
    /// `side` against all the other modes.
    pub fn new(modes: &Modes, side: &[usize]) -> Self {
        let others = (0..modes.order()).filter(|mode| !side.contains(mode)).collect();
        let mut sides = [side.to_vec(), others].map(|s| (modes.fused_len(s.iter().copied()), s));
        sides.sort_by_key(|&(len, _)| len);
        let [(short_len, short), (long_len, long)] = sides;
        Self { short, long, short_len, long_len }
    }

    /// How much of the long side to gather at a time.
    pub fn panel_rows(&self) -> usize {
        ((1 << 15) / self.short_len).max(256)
    }

    /// The threads that form the Gram matrix of a dense tensor, each in a matrix of its own.
    fn gram_threads(&self, modes: &Modes, most: usize) -> usize {
        let entries = modes.entries();
        let room = (entries / 4).max(1 << 24) / self.short_len.saturating_mul(self.short_len);
        deserved(entries.saturating_mul(2 + self.short_len / 16), most).min(room.max(1))
    }

    /// What forming the Gram matrix of a dense tensor allocates, the matrix included.
    pub fn gram_bytes<W>(&self, modes: &Modes, threads: usize) -> u64 {
        let [n, rows] = [self.short_len, self.panel_rows().min(self.long_len)].map(|n| n as u64);
        // The sum, a panel, the back end's copy of it, and the offsets of its rows and columns.
        let entries = n.saturating_mul(n + 2 * rows).saturating_add(2 * (n + rows) + 4096);
        entries.saturating_mul((self.gram_threads(modes, threads) * size_of::<W>()) as u64)
    }

    /// The Gram matrix of a dense tensor, in one pass over the panels that `fill` makes.
    pub fn gram_by<W: Wide>(
        &self,
        resources: Resources<'_>,
        proceed: &Proceed<'_>,
        fill: &Fill<'_, W>,
    ) -> Option<Gram<W>> {
        let (n, kernels) = (self.short_len, W::kernels(resources.backend));
        let entries = self.sum_over_threads(resources, &|share| {
            let (mut sum, mut panel) = (vec![W::zero(); n * n], Vec::new());
            // The first panel is the longest.
            for part in pieces(share, self.panel_rows()) {
                proceed().then_some(())?;
                panel.resize(part.len() * n, W::zero());
                let op = fill(part.clone(), &mut panel);
                let [rows, cols] = if op == Op::Plain { [n, part.len()] } else { [part.len(), n] };
                kernels.gram(op, Matrix::new(&panel, rows, cols, cols), &mut sum);
            }
            Some(sum)
        })?;
        // Each entry is a sum over a panel, then over the panels, and then over the threads.
        let additions = self.panel_rows().min(self.long_len)
            + self.long_len / self.panel_rows()
            + self.gram_threads(resources.modes, resources.team.size());
        let trace: f64 = entries.iter().step_by(n + 1).map(|entry| entry.re()).sum();
        Some(Gram { entries, error: (additions + 8) as f64 * f64::EPSILON * trace })
    }

    /// The Gram matrix, from the lower triangle that `of_share` gives for each thread's part of the
    /// long side.
    pub fn sum_over_threads<W: Wide>(
        &self,
        resources: Resources<'_>,
        of_share: &(dyn Fn(Range<usize>) -> Option<Vec<W>> + Sync),
    ) -> Option<Vec<W>> {
        let threads = self.gram_threads(resources.modes, resources.team.size());
        let mut jobs: Vec<_> = (0..threads).map(|thread| (thread, None)).collect();
        resources.watch.count_pass();
        resources.team.run(&mut jobs, |(thread, sum)| {
            *sum = of_share(cut(&(0..self.long_len), *thread, threads));
        });
        let mut sums = jobs.into_iter().map(|(_, sum)| sum).collect::<Option<Vec<_>>>()?;
        let mut entries = sums.swap_remove(0);
        resources.team.add_up(&mut entries, &sums);
        mirror(&mut entries, self.short_len);
        Some(entries)
    }
}

/// Completes a Hermitian matrix of order `n` from its lower triangle, a cache line's rows at a time.
fn mirror<W: Wide>(matrix: &mut [W], n: usize) {
    for rows in pieces(0..n, 8) {
        for j in 0..rows.end {
            for i in rows.start.max(j + 1)..rows.end {
                matrix[j * n + i] = matrix[i * n + j].conjugate();
            }
        }
    }
}
