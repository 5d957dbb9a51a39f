//! Products of small row-major arrays.

use hoscf_traits::{Backend, Matrix, Op, Wide};

/// `op(A)·X`, for A of `cols` columns and X of `width`.
pub fn product<W: Wide>(
    backend: &dyn Backend,
    op: Op,
    a: &[W],
    cols: usize,
    x: &[W],
    width: usize,
) -> Vec<W> {
    let a = Matrix::new(a, a.len() / cols, cols, cols);
    let mut y = vec![W::zero(); if op == Op::Plain { a.rows() } else { cols } * width];
    match width {
        1 => W::kernels(backend).matvec(op, a, x, &mut y),
        _ => W::kernels(backend).matmul(op, a, x, width, &mut y),
    }
    y
}

/// Replaces the middle mode of an array, which has `inner` entries after that mode, by `cols`
/// combinations of it. `matrix` has a row for each of its indices.
pub fn mode_product<W: Wide>(
    backend: &dyn Backend,
    array: &[W],
    inner: usize,
    matrix: &[W],
    cols: usize,
) -> Vec<W> {
    let slabs = array.chunks(matrix.len() / cols * inner);
    let mut combined = Vec::with_capacity(slabs.len() * cols * inner);
    slabs.for_each(|slab| {
        combined.extend(product(backend, Op::Transposed, matrix, cols, slab, inner))
    });
    combined
}
