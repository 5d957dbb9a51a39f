//! A box of the grid, as a tensor of its own.
//!
//! A range of a fused index is in general no box of its modes. It is padded with zeros to the
//! smallest that is, its *hull*. Only the faces feel the padding; the pass does not.

use std::ops::Range;

use hoscf_traits::Wide;

use super::grid::Span;
use super::plan::{Group, Plan};
use crate::source::Modes;

pub struct Subtensor<W> {
    pub span: Span,
    /// Where the hull starts on each axis.
    pub corner: [usize; 3],
    pub plan: Plan<W>,
}

/// The indices that fuse a group of modes.
#[derive(Clone, Copy)]
pub struct Axis<'a> {
    pub modes: &'a Modes,
    pub group: Group,
}

impl Axis<'_> {
    pub fn len(self) -> usize {
        self.modes.fused_len(self.group.modes())
    }

    /// Each mode, with the distance between its indices.
    fn strides(self) -> impl Iterator<Item = (usize, usize)> {
        self.group.modes().scan(self.len(), move |stride, mode| {
            *stride /= self.modes.dims()[mode];
            Some((mode, *stride))
        })
    }

    /// The stride of the slowest mode whose index changes within `range`.
    fn grain(self, range: &Range<usize>) -> usize {
        let changes = |stride: &usize| range.start / stride != (range.end - 1) / stride;
        self.strides().map(|(_, stride)| stride).find(changes).unwrap_or(1)
    }

    pub fn hull(self, range: &Range<usize>) -> Range<usize> {
        let grain = self.grain(range);
        range.start / grain * grain..range.end.next_multiple_of(grain)
    }

    /// `range`, in two if it is short and yet straddles a slow index. No piece then has a hull of
    /// over three times its length.
    pub fn pieces(self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + Clone {
        let grain = self.grain(&range);
        let edge =
            if range.len() < grain { range.start.next_multiple_of(grain) } else { range.end };
        [range.start..edge, edge..range.end].into_iter().filter(|piece| !piece.is_empty())
    }
}

/// The subtensors that cover `share`.
pub fn cover<W: Wide>(axes: [Axis<'_>; 3], [slabs, rows, cols]: Span) -> Vec<Subtensor<W>> {
    let mut subtensors = Vec::with_capacity(1);
    for slabs in axes[0].pieces(slabs) {
        for rows in axes[1].pieces(rows.clone()) {
            for cols in axes[2].pieces(cols.clone()) {
                subtensors.push(Subtensor::new(axes, [slabs.clone(), rows.clone(), cols]));
            }
        }
    }
    subtensors
}

impl<W: Wide> Subtensor<W> {
    fn new(axes: [Axis<'_>; 3], span: Span) -> Self {
        let hulls: Span = std::array::from_fn(|axis| axes[axis].hull(&span[axis]));
        let mut ranges = Vec::with_capacity(axes[0].modes.order());
        for (axis, hull) in axes.iter().zip(&hulls) {
            ranges.extend(axis.strides().map(|(mode, stride)| {
                let index = |fused: usize| fused / stride % axis.modes.dims()[mode];
                index(hull.start)..index(hull.end - 1) + 1
            }));
        }
        let plan = Plan::new(ranges, axes.map(|axis| axis.group));
        Self { span, corner: hulls.map(|hull| hull.start), plan }
    }
}
