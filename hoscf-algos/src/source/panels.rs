//! Reading a dense tensor from end to end.

use std::ops::{ControlFlow, Range};

use hoscf_traits::Wide;

use super::{Half, InMemory, Modes, Resources};
use crate::numeric::team::pieces;

/// About this many entries are read at a time, which stay in the second-level cache.
pub const PANEL: usize = 1 << 13;

/// Shows `visit` the entries in storage order, some rows at a time, each time with their offset.
pub fn read_panels<W: Wide>(
    tensor: &dyn InMemory<W>,
    Resources { modes, watch, .. }: Resources<'_>,
    visit: impl FnMut(usize, &[W]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    read_rows(tensor, modes, 0..modes.half_len(Half::Rows), visit)?;
    watch.count_pass();
    ControlFlow::Continue(())
}

/// As [`read_panels`], for some indices of the first half of the modes. It counts no pass.
pub fn read_rows<W: Wide>(
    tensor: &dyn InMemory<W>,
    modes: &Modes,
    rows: Range<usize>,
    mut visit: impl FnMut(usize, &[W]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let [row_modes, col_modes] = [Half::Rows, Half::Cols].map(|h| Vec::from_iter(modes.half(h)));
    let (cols, mut panel) = (modes.half_len(Half::Cols), Vec::new());
    for rows in pieces(rows, PANEL.div_ceil(cols)) {
        panel.resize(rows.len() * cols, W::zero());
        tensor.unfold(&row_modes, &col_modes, rows.clone(), &mut panel);
        visit(rows.start * cols, &panel)?;
    }
    ControlFlow::Continue(())
}
