//! The check that no two processes list the same entry.

use hoscf_traits::Wide;

use super::entries::{Entries, position, precedence};
use crate::Error;
use crate::source::Modes;
use crate::source::collective::{Collective, GATHERED_WORDS, agree};

/// Refuses an index that a lower rank lists too. Each rank's sorted indices go round in pieces, and
/// the others merge them with their own.
pub fn require_disjoint<W: Wide>(
    ranks: &dyn Collective,
    entries: &Entries<W>,
    modes: &Modes,
) -> Result<(), Error> {
    let (keys, count) = (precedence(modes), entries.count());
    let key = |rank: usize| {
        keys.iter().map(move |&mode| u64::from(entries.columns[mode][position(rank, count)]))
    };
    let counts = ranks.all_gather(&[count as u64]);
    let most = counts[..ranks.size() - 1].iter().max().map_or(0, |&most| most as usize);
    let piece = GATHERED_WORDS.div_ceil(ranks.size() * keys.len()).min(most.max(1));
    let (mut cursors, mut result) = (vec![0; ranks.rank()], Ok(()));
    for start in (0..most).step_by(piece) {
        let mut mine: Vec<_> = (start..count.min(start + piece)).flat_map(key).collect();
        mine.resize(piece * keys.len(), u64::MAX);
        let all = ranks.all_gather(&mine);
        for ((rank, at), theirs) in cursors.iter_mut().enumerate().zip(all.chunks(mine.len())) {
            for index in theirs.chunks(keys.len()).map(|index| index.iter().copied()) {
                while *at < count && key(*at).lt(index.clone()) {
                    *at += 1;
                }
                if result.is_ok() && *at < count && key(*at).eq(index) {
                    let index: Vec<_> = entries.index(position(*at, count) as u32).collect();
                    result = Err(Error::Malformed(format!(
                        "ranks {rank} and {} both list the index {:?} (counting from 0)",
                        ranks.rank(),
                        modes.user_index_of(&index)
                    )));
                }
            }
        }
    }
    agree(ranks, result)
}
