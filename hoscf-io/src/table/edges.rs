//! Rows that each name the nodes of an edge, in any order.

use hoscf_traits::Complex64;

use super::vocabulary::Vocabulary;
use super::{Cells, Columns, TableOptions, trimmed};
use crate::error::{Error, Result, printable};
use crate::{Input, Labels, SparseArray};

/// What has been noticed in the rows so far.
#[derive(Default)]
pub(super) struct Edges {
    /// How many rows repeat an edge with its weight, and the line of the first.
    repeats: Option<(u64, u64)>,
    /// The first line whose last node is also an earlier one of its edge.
    first_loop: Option<u64>,
}

pub(super) struct Row<'a, 'b> {
    pub nodes: &'a mut [u32],
    pub label: &'a dyn Fn(usize) -> &'b str,
    pub weight: Complex64,
    pub line: u64,
    pub unit: &'static str,
}

impl Edges {
    /// Many lists give each edge in both directions, so a repeat counts once unless `adds_up`.
    pub fn push(&mut self, row: Row<'_, '_>, adds_up: bool, cells: &mut Cells) -> Result<()> {
        let Row { nodes, label, weight, line, unit } = row;
        let refuse = |cause: &str| Err(Error::malformed(format!("{unit} {line}"), cause));
        if (0..nodes.len()).any(|mode| trimmed(label(mode)).is_empty()) {
            return refuse("a node is missing; every edge must have the same number of nodes");
        } else if !weight.is_finite() {
            return refuse("the weight is missing or not finite");
        }
        if nodes.split_last().is_some_and(|(last, others)| others.contains(last)) {
            self.first_loop.get_or_insert(line);
        }
        nodes.sort_unstable();
        if adds_up {
            return cells.add(nodes, weight).map(drop);
        }
        match cells.insert(nodes, weight)? {
            None => {}
            Some(earlier) if earlier == weight => self.repeats.get_or_insert((0, line)).0 += 1,
            Some(_) => {
                let nodes: Vec<_> = (0..nodes.len()).map(|mode| printable(label(mode))).collect();
                return refuse(&format!(
                    "the edge ({}) is repeated with another weight, and edges have no direction; \
                     add such rows up with --sum",
                    nodes.join(", ")
                ));
            }
        }
        Ok(())
    }

    /// Adds where the weights came from, and what else the rows could have meant.
    pub fn describe(
        self,
        mut input: Input,
        columns: &Columns,
        options: &TableOptions,
        unit: &str,
    ) -> Input {
        let could_end_in_weights =
            columns.value.is_none() && columns.modes.len() > 2 && options.modes.is_empty();
        let advice = "if the last column holds weights, use --value";
        input.values_from = Some(match columns.value {
            Some(column) => columns.describe(column),
            None if options.tally || options.sum => "counts of rows".into(),
            None if could_end_in_weights => format!("a weight of 1 for each edge ({advice})"),
            None => "a weight of 1 for each edge".into(),
        });
        if let Some(line) = self.first_loop.filter(|_| could_end_in_weights) {
            input.doubt(format!("the edge in {unit} {line} has a node twice; {advice}"));
        }
        if let Some((count, line)) = self.repeats {
            input.doubt(format!(
                "repeated edges were taken once ({count}, from {unit} {line}); to add them up, use --sum"
            ));
        }
        input
    }
}

/// The edges with their nodes numbered in sorted order, and the labels of each mode.
pub(super) fn finish(
    mut cells: Cells,
    nodes: Vocabulary,
    complex: bool,
) -> Result<(SparseArray, Vec<Labels>)> {
    let ((sorted, places), order) = (nodes.into_sorted(), cells.indices.len());
    let mut edge = vec![0; order];
    for entry in 0..cells.indices[0].len() {
        edge.iter_mut()
            .zip(&cells.indices)
            .for_each(|(node, list)| *node = places[list[entry] as usize]);
        edge.sort_unstable();
        cells.indices.iter_mut().zip(&edge).for_each(|(list, &node)| list[entry] = node);
    }
    let array = cells.finish(vec![sorted.len(); order], complex)?;
    Ok((array, vec![Labels::listed(Some("node".into()), sorted); order]))
}
