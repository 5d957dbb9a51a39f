//! Signs that the modes of a table are not those that its writer meant.

use std::collections::{HashMap, HashSet};

use crate::error::{Error, Result, printable};
use crate::{Format, Input, Labels, SparseArray};

/// So many labels of a mode are followed through the table.
const FOLLOWED: usize = 1000;

/// A remark on a column that another fixes, as a subject fixes its group. As a mode it splits the
/// tensor into blocks, of which a term fits only one.
pub(crate) fn fixed_column(array: &SparseArray, labels: &[Labels]) -> Option<String> {
    let mut modes = 0..array.indices.len();
    let (by, fixed) = modes.find_map(|mode| Some((mode, fixed_by(&array.indices, mode)?)))?;
    let [by, fixed] = [by, fixed].map(|mode| describe(labels, mode));
    Some(format!(
        "{fixed} seems to be fixed by {by}, but was read as a mode of its own; \
         to leave it out, name the others with --modes"
    ))
}

fn fixed_by(indices: &[Vec<u32>], mode: usize) -> Option<usize> {
    let mut others: Vec<_> = (0..indices.len()).filter(|&other| other != mode).collect();
    let (mut first_entries, mut returns) = (HashMap::new(), 0);
    for (entry, &index) in indices[mode].iter().enumerate() {
        if let Some(&first) = first_entries.get(&index) {
            returns += 1;
            others.retain(|&other| indices[other][entry] == indices[other][first]);
        } else if first_entries.len() < FOLLOWED {
            first_entries.insert(index, entry);
        }
        if others.is_empty() {
            return None;
        }
        // A constant column would keep the search going to the end.
        if entry == FOLLOWED {
            others.retain(|&other| indices[other].iter().any(|&i| i != indices[other][0]));
        }
    }
    let varies = |&other: &usize| {
        first_entries.values().any(|&first| indices[other][first] != indices[other][0])
    };
    let is_no_accident = returns > 2 && 2 * returns >= first_entries.len();
    others.into_iter().find(varies).filter(|_| is_no_accident)
}

fn describe(labels: &[Labels], mode: usize) -> String {
    match labels.get(mode).and_then(Labels::name) {
        Some(name) => format!("'{}'", printable(name)),
        None => format!("mode {}", mode + 1),
    }
}

impl Input {
    /// Checks that an index means the same in the last `order` modes, as it must if they are to be
    /// solved as symmetric. Returns a remark, safe to print, if that is in doubt.
    ///
    /// # Errors
    /// If the rows of a table gave one label different indices in two of the modes.
    pub fn check_shared_labels(&self, order: usize) -> Result<Option<String>, Error> {
        let lists = self.labels.iter().enumerate().skip(self.labels.len().saturating_sub(order));
        let mut lists = lists.filter_map(|(mode, labels)| Some((mode, labels.list()?)));
        let Some((first, ours)) = lists.next() else { return Ok(None) };
        let Some((mode, theirs)) = lists.find(|&(_, theirs)| theirs != ours) else {
            return Ok(None);
        };
        let differing = || ours.iter().zip(theirs).filter(|(one, other)| one != other);
        let moved: HashSet<_> = differing().take(FOLLOWED).map(|(one, _)| one).collect();
        let is_moved =
            ours.len() != theirs.len() || theirs.iter().any(|label| moved.contains(label));
        let [one, other] = [first, mode].map(|mode| describe(&self.labels, mode));
        let cause = format!(
            "--symmetric pairs modes index by index, but {one} and {other} have different labels"
        );
        let advice = "if each row is an edge, read it with --edges";
        match (self.format == Format::Table, is_moved) {
            (true, true) => Err(Error::Unsupported(format!("{cause}; {advice}"))),
            (true, false) => Ok(Some(format!("{cause}; {advice}"))),
            (false, _) => Ok(is_moved.then_some(cause)),
        }
    }
}
