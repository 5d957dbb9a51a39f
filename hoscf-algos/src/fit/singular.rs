//! A matrix has no unique terms, so a fit of one keeps to those of its singular vectors.

use hoscf_traits::Wide;

use super::model::Model;
use crate::numeric::vector::{add_scaled, dot, inner, norm, phase, scale};
use crate::source::Modes;

/// Jacobi's method converges quadratically, and needs about half of these.
const MOST_SWEEPS: usize = 20;

/// Makes the terms orthogonal in both of the modes that may be longer than 1. Their sum stays.
pub fn orthogonalise<W: Wide>(model: &mut Model<W>, modes: &Modes) {
    let mut parts: Vec<_> = modes.parts().collect();
    parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
    let (left, right, mut terms) = (parts[0].clone(), parts[1].clone(), model.terms());
    for term in &mut terms {
        for single in &parts[2..] {
            let weight = std::mem::replace(&mut term[single.start], W::one());
            term[right.clone()].iter_mut().for_each(|entry| *entry *= weight);
        }
    }
    // Gram and Schmidt's method on the left, whose inverse goes to the right.
    for at in 0..terms.len() {
        let (done, [term, ..]) = terms.split_at_mut(at) else { continue };
        for other in done {
            let along = inner(&other[left.clone()], &term[left.clone()]);
            add_scaled(&mut term[left.clone()], -along, &other[left.clone()]);
            add_scaled(&mut other[right.clone()], along, &term[right.clone()]);
        }
        let length = norm(&term[left.clone()]);
        scale(&mut term[left.clone()], if length > 0.0 { length.recip() } else { 0.0 });
        scale(&mut term[right.clone()], length);
    }
    // Jacobi's rotations on the right, which keep the left orthonormal.
    for _ in 0..MOST_SWEEPS {
        let mut has_turned = false;
        for (i, j) in (0..model.rank).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (before, after) = terms.split_at_mut(j);
            let (p, q) = (&mut before[i], &mut after[0]);
            let (x, y) = (&p[right.clone()], &q[right.clone()]);
            let (xx, yy, xy) = (dot(x, x), dot(y, y), inner(x, y));
            if xy.modulus_squared() <= (16.0 * f64::EPSILON).powi(2) * xx * yy {
                continue;
            }
            let (sine, cosine) = (0.5 * (2.0 * xy.modulus() / (xx - yy)).atan()).sin_cos();
            for (part, turn) in [(&right, phase(xy)), (&left, phase(xy).conjugate())] {
                for (a, b) in p[part.clone()].iter_mut().zip(&mut q[part.clone()]) {
                    (*a, *b) = (
                        *a * cosine + turn.conjugate() * *b * sine,
                        *b * cosine - turn * *a * sine,
                    );
                }
            }
            has_turned = true;
        }
        if !has_turned {
            break;
        }
    }
    model.factors = Model::new(terms).factors;
}
