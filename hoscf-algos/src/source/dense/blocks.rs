//! Products with a J whose pair blocks are stored.

use hoscf_traits::{Matrix, Wide};

use crate::numeric::team::{Team, cut, deserved};
use crate::numeric::vector::dot;
use crate::source::{Modes, Resources};

/// `y = (d − 1)·J·x`, reading each block once for both its places in J.
pub fn multiply<W: Wide>(resources: Resources<'_>, blocks: &[W], x: &[W], y: &mut [W]) {
    let (modes, kernels) = (resources.modes, W::kernels(resources.backend));
    let add_share = |thread: usize, threads: usize, y: &mut [W]| {
        for m in 0..modes.order() - 1 {
            let (part, (start, stride)) = (modes.part(m), modes.block(m, m + 1));
            let mine = cut(&part, thread, threads);
            if !mine.is_empty() {
                let entries = &blocks[start + (mine.start - part.start) * stride..];
                let (upper, lower) = y.split_at_mut(part.end);
                kernels.contract_matrix(
                    Matrix::new(entries, mine.len(), stride, stride),
                    [&x[mine.clone()], &x[part.end..]],
                    [&mut upper[mine], lower],
                );
            }
        }
    };
    y.fill(W::zero());
    let threads = threads(modes, resources.team.size());
    if threads < 2 {
        return add_share(0, 1, y);
    }
    let mut jobs: Vec<_> = (0..threads).map(|thread| (thread, Vec::new())).collect();
    resources.team.run(&mut jobs, |(thread, share)| {
        share.resize(y.len(), W::zero());
        add_share(*thread, threads, share);
    });
    resources.team.add_up(y, &Vec::from_iter(jobs.into_iter().map(|(_, share)| share)));
}

/// Each thread needs a y of its own, which must be small beside its share of the blocks.
fn threads(modes: &Modes, most: usize) -> usize {
    deserved(modes.blocks_len().saturating_mul(2), most)
        .min(modes.blocks_len() / modes.stack_len() / 4)
}

/// The Frobenius norm of the blocks.
pub fn norm<W: Wide>(team: &Team, blocks: &[W]) -> f64 {
    let threads = team.share(blocks.len());
    if threads < 2 {
        return dot(blocks, blocks).sqrt();
    }
    let parts = blocks.chunks(blocks.len().div_ceil(threads));
    let mut jobs: Vec<_> = parts.map(|part| (part, 0.0)).collect();
    team.run(&mut jobs, |(part, squares)| *squares = dot(part, part));
    jobs.iter().map(|(_, squares)| squares).sum::<f64>().sqrt()
}

/// What [`multiply`] allocates.
pub fn bytes<W>(modes: &Modes, most_threads: usize) -> u64 {
    threads(modes, most_threads) as u64 * super::accumulator::bytes::<W>([modes.stack_len()])
}

/// `y = [0 B; Bᵀ 0]·x` for the block B of the modes `m < n`.
pub fn multiply_one<W: Wide>(
    resources: Resources<'_>,
    blocks: &[W],
    [m, n]: [usize; 2],
    x: &[W],
    y: &mut [W],
) {
    let ((start, stride), dims) = (resources.modes.block(m, n), resources.modes.dims());
    let block = Matrix::new(&blocks[start..], dims[m], dims[n], stride);
    y.fill(W::zero());
    let ((p, q), (rows, cols)) = (x.split_at(dims[m]), y.split_at_mut(dims[m]));
    W::kernels(resources.backend).contract_matrix(block, [p, q], [rows, cols]);
}
