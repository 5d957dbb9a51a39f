//! The gauge of a train: the matrices that can go between its cores and leave the tensor as it is.
//!
//! Write the train as L·G·R, for one core G. A change E in G changes the tensor by L·E·R, whose norm
//! is at most Σₐ ‖Lₐ‖·‖Eₐ‖·‖R‖₂ over the columns of L and the rows of E. [`balance`] brings every
//! ‖Lₐ‖ to at most 1, and [`orthogonalise`] goes from right to left, so that R is orthonormal. The
//! errors of all rows then simply add up.

use hoscf_traits::{Backend, Wide};

use super::cores::Core;
use super::exponents::{exponent_of, peak, shift, shifted, take_exponent};
use super::orthonormal::Orthonormal;
use super::products::mode_product;
use super::train::Train;
use crate::numeric::rounding::{PADDING, gamma};
use crate::numeric::vector::norm;

/// Scales each index of each bond by a power of two, so that all that lies on its left has a norm
/// just under 1. Returns the exponent that the tensor has been divided by.
pub fn balance<W: Wide>(backend: &dyn Backend, cores: &mut [Core<W>]) -> i32 {
    // At least LᵀL̄, and the exponent taken out of each column of L. A zero column has none.
    let (mut gram, mut exponents) = (vec![W::one()], vec![Some(0)]);
    for core in cores {
        let ([rows, cols], length) = (core.ranks, core.length());
        exponents = absorb(core, &exponents);
        gram = core.pass_gram(backend, &gram);
        let mut excesses = vec![0; cols];
        for (b, excess) in excesses.iter_mut().enumerate() {
            // An error of γ·sᵢsⱼ in each entry is at most cols·γ·diag(s²), as a Hermitian matrix.
            let size: f64 = core.entries.chunks(length).skip(b).step_by(cols).map(norm).sum();
            let error = cols as f64 * gamma::<W>((length + 1) * rows) * size * size;
            gram[b * cols + b] += W::from_parts(error, 0.0);
            *excess = exponent_of(gram[b * cols + b].re().abs().sqrt()).map_or(0, |e| e + 1);
            exponents[b] = exponents[b].map(|exponent| exponent + *excess);
        }
        let cells = core.cells().zip(core.entries.chunks_mut(length));
        cells.for_each(|([_, b], cell)| shift(cell, -excesses[b]));
        for (at, entry) in gram.chunks_mut(1).enumerate() {
            shift(entry, -excesses[at / cols] - excesses[at % cols]);
        }
    }
    exponents[0].unwrap_or(0)
}

/// Multiplies each row of cells by 2 to its exponent, and returns one taken out of each column.
fn absorb<W: Wide>(core: &mut Core<W>, of_rows: &[Option<i32>]) -> Vec<Option<i32>> {
    let (length, mut of_columns, mut of_cells) = (core.length(), vec![None; core.ranks[1]], vec![]);
    for ([a, b], cell) in core.cells().zip(core.entries.chunks_mut(length)) {
        let exponent = of_rows[a].and_then(|row| Some(row + take_exponent(cell)?));
        of_columns[b] = of_columns[b].max(exponent);
        of_cells.push(exponent);
    }
    for (([_, b], cell), own) in core.cells().zip(core.entries.chunks_mut(length)).zip(of_cells) {
        match own.zip(of_columns[b]) {
            Some((own, largest)) => shift(cell, own - largest),
            None => cell.fill(W::zero()),
        }
    }
    of_columns
}

/// The train of these balanced cores, times 2^`exponent`, with the rows of each made orthonormal.
pub fn orthogonalise<W: Wide>(
    backend: &dyn Backend,
    mut cores: Vec<Core<W>>,
    mut exponent: i32,
) -> Train<W> {
    // The cores to the right have left this matrix to be multiplied in. `error` is in its units.
    let (mut carried, mut rank, mut error, mut defect) = (vec![W::one()], 1, 0.0, 0.0);
    for core in cores.iter_mut().rev() {
        let (length, multiplying) = (core.length(), gamma::<W>(core.ranks[1]));
        let sizes: Vec<f64> = carried.chunks(rank).map(norm).collect();
        for (([_, b], cell), own) in core.cells().zip(core.entries.chunks(length)).zip(&core.errors)
        {
            error += (own + multiplying * norm(cell)) * sizes[b];
        }
        let rows = mode_product(backend, &core.entries, length, &carried, rank);
        let mut basis = Orthonormal::new(rank * length);
        basis.include(backend, &rows);
        if basis.rank() == 0 {
            basis.include_spare(backend);
        }
        carried = basis.coordinates(backend, &rows);
        error += basis.errors(backend, &rows, &carried).iter().sum::<f64>();
        defect += basis.defect(backend);
        let ranks = [basis.rank(), rank];
        (rank, *core) = (ranks[0], Core::full(ranks, basis.vectors));

        let taken = exponent_of(peak(&carried).max(error)).unwrap_or(0);
        shift(&mut carried, -taken);
        (error, exponent) = (shifted(error, -taken), exponent + taken);
    }
    Train { first: carried, cores, exponent, error: PADDING * error, defect: defect.exp_m1() }
}
