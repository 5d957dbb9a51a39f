//! Anderson mixing, which speeds up an iteration x ← G(x) that converges linearly.

use std::collections::VecDeque;

use hoscf_traits::Wide;

use super::hermitian::Semidefinite;
use super::vector::{add_scaled, dot};

/// Successive changes are nearly dependent, and their Gram matrix needs this much.
const DAMPING: f64 = 1e-10;

/// One application of G.
struct Visit<W> {
    /// G(x).
    image: Vec<W>,
    /// G(x) − x.
    change: Vec<W>,
    /// The inner product of that with the change of each earlier visit, and last with itself.
    products: VecDeque<f64>,
}

pub struct Anderson<W> {
    depth: usize,
    visits: VecDeque<Visit<W>>,
}

impl<W: Wide> Anderson<W> {
    /// It remembers `depth` visits, at two vectors each.
    pub fn new(depth: usize) -> Self {
        Self { depth, visits: VecDeque::new() }
    }

    pub fn forget(&mut self) {
        self.visits.clear();
    }

    /// Notes that G has taken `from` to `image`. Replaces `from` by the combination of the images
    /// so far whose combined change is least, and returns whether that is other than `image`.
    pub fn mix(&mut self, from: &mut [W], image: &[W]) -> bool {
        if self.visits.len() == self.depth {
            self.visits.pop_front();
            self.visits.iter_mut().for_each(|visit| _ = visit.products.pop_front());
        }
        let change: Vec<W> = image.iter().zip(&*from).map(|(&to, &from)| to - from).collect();
        let changes = self.visits.iter().map(|visit| &visit.change).chain([&change]);
        let products = changes.map(|other| dot(other, &change)).collect();
        self.visits.push_back(Visit { image: image.to_vec(), change, products });

        let count = self.visits.len();
        let product = |i: usize, j: usize| self.visits[i.max(j)].products[i.min(j)];
        let gram: Vec<f64> = (0..count * count).map(|at| product(at / count, at % count)).collect();
        let (mut system, mut shares) = (Semidefinite::new(count), vec![1.0; count]);
        system.factor(&gram, DAMPING);
        system.solve_row(&mut shares);
        let total: f64 = shares.iter().sum();
        if count == 1 || !total.is_normal() {
            from.copy_from_slice(image);
            return false;
        }
        from.fill(W::zero());
        for (visit, share) in self.visits.iter().zip(shares) {
            add_scaled(from, W::from_parts(share / total, 0.0), &visit.image);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::Anderson;

    #[test]
    fn a_linear_iteration_in_two_unknowns_ends_after_three_visits() {
        let (mut anderson, mut x) = (Anderson::new(4), [0.0, 0.0]);
        for _ in 0..3 {
            let image = [0.9 * x[0] + 0.1, 0.5 * x[1] + 1.0];
            anderson.mix(&mut x, &image);
        }
        assert!((x[0] - 1.0).abs() + (x[1] - 2.0).abs() < 1e-4, "{x:?}");
    }
}
