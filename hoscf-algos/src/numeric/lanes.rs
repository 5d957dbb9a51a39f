//! Loops over many vectors at once. They are the columns of a row-major matrix of `width` columns,
//! so that each has a SIMD lane of its own and none waits on a horizontal sum.

use hoscf_traits::Wide;

/// Compiles `work` for each instruction set. Without the `FnOnce` bound it would not be inlined.
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Columns that one loop holds in registers.
const GROUP: usize = 8;

/// `sums[k] = Σ_i term(x[i·x_step + k], y[i·width + k])` over the rows of `y`.
#[inline(always)]
fn sum_rows<W: Wide>(x: &[W], x_step: usize, y: &[W], sums: &mut [W], term: impl Fn(W, W) -> W) {
    let (width, rows) = (sums.len(), y.len() / sums.len());
    let (groups, rest) = sums.as_chunks_mut::<GROUP>();
    for (group, first) in groups.iter_mut().zip((0..).step_by(GROUP)) {
        let mut sums = [W::zero(); GROUP];
        for i in 0..rows {
            let (x, y) = (&x[i * x_step + first..][..GROUP], &y[i * width + first..][..GROUP]);
            for lane in 0..GROUP {
                sums[lane] += term(x[lane], y[lane]);
            }
        }
        *group = sums;
    }
    for (sum, k) in rest.iter_mut().zip(width / GROUP * GROUP..) {
        *sum = (0..rows).map(|i| term(x[i * x_step + k], y[i * width + k])).sum();
    }
}

/// ⟨x, y⟩ of each column, with x conjugated.
pub fn inner<W: Wide>(x: &[W], y: &[W], sums: &mut [W]) {
    if let [only] = sums {
        *only = super::vector::inner(x, y);
        return;
    }
    vectorised(
        #[inline(always)]
        || sum_rows(x, sums.len(), y, sums, |x, y| x.conjugate() * y),
    );
}

/// With a row-major matrix in each column of `matrices`, multiplies each, or its transpose, by its
/// own column of `weights`.
pub fn multiply<W: Wide>(
    matrices: &[W],
    transposed: bool,
    weights: &[W],
    width: usize,
    products: &mut [W],
) {
    let (summed_step, kept_step) =
        if transposed { (products.len(), width) } else { (width, weights.len()) };
    vectorised(
        #[inline(always)]
        || {
            for (kept, sums) in products.chunks_exact_mut(width).enumerate() {
                sum_rows(&matrices[kept * kept_step..], summed_step, weights, sums, |a, x| a * x);
            }
        },
    );
}

/// Sets each column of `product` to the conjugated Kronecker product of that column of `factors`.
pub fn conjugate_khatri_rao<'a, W: Wide>(
    factors: impl DoubleEndedIterator<Item = &'a [W]>,
    width: usize,
    product: &mut [W],
) {
    product[..width].fill(W::one());
    let mut done = width;
    for factor in factors.rev() {
        let (tail, rest) = product.split_at_mut(done);
        vectorised(
            #[inline(always)]
            || {
                for (run, weights) in rest.chunks_mut(done).zip(factor[width..].chunks(width)) {
                    run.copy_from_slice(tail);
                    scale_by_conjugates(run, weights);
                }
                scale_by_conjugates(tail, &factor[..width]);
            },
        );
        done *= factor.len() / width;
    }
}

#[inline(always)]
fn scale_by_conjugates<W: Wide>(x: &mut [W], weights: &[W]) {
    if let [weight] = *weights {
        return x.iter_mut().for_each(|x| *x *= weight.conjugate());
    }
    for row in x.chunks_exact_mut(weights.len()) {
        row.iter_mut().zip(weights).for_each(|(x, weight)| *x *= weight.conjugate());
    }
}

/// Column k of `y` becomes `keep[k]·y + take[k]·x`.
pub fn blend<W: Wide>(y: &mut [W], keep: &[W], x: &[W], take: &[W]) {
    vectorised(
        #[inline(always)]
        || {
            if let ([keep], [take]) = (keep, take) {
                return y.iter_mut().zip(x).for_each(|(y, &x)| *y = *keep * *y + *take * x);
            }
            let width = keep.len();
            for (y, x) in y.chunks_exact_mut(width).zip(x.chunks_exact(width)) {
                for ((y, &x), (&keep, &take)) in y.iter_mut().zip(x).zip(keep.iter().zip(take)) {
                    *y = keep * *y + take * x;
                }
            }
        },
    );
}
