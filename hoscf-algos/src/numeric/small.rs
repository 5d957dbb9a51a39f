//! The back end's matrix product, on plain row-major slices.

use hoscf_traits::{Backend, Matrix, Op, Wide};

use super::vector::conjugated;

/// `y += op(A)·X`, where A has `rows` rows.
pub fn add_product<W: Wide>(
    backend: &dyn Backend,
    op: Op,
    (a, rows): (&[W], usize),
    x: &[W],
    y: &mut [W],
) {
    let cols = a.len() / rows;
    let width = x.len() / if op == Op::Plain { cols } else { rows };
    W::kernels(backend).matmul(op, Matrix::new(a, rows, cols, cols), x, width, y);
}

/// Aᵀ·conj(B), where both have `rows` rows.
pub fn cross_gram<W: Wide>(backend: &dyn Backend, a: &[W], b: &[W], rows: usize) -> Vec<W> {
    let mut gram = vec![W::zero(); a.len() / rows * (b.len() / rows)];
    match W::COMPLEX {
        true => add_product(backend, Op::Transposed, (a, rows), &conjugated(b), &mut gram),
        false => add_product(backend, Op::Transposed, (a, rows), b, &mut gram),
    }
    gram
}
