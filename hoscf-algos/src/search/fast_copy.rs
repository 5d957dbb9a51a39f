//! A copy of a dense tensor on which starts run faster: its entries in single precision, or a list
//! of them if nearly all are zero. It tells maxima apart well enough to choose which to finish on
//! the tensor itself.

use std::ops::{ControlFlow, RangeInclusive};

use hoscf_traits::{Scalar, Wide};

use crate::methods::{Context, Problem};
use crate::source::{
    Dense, Entries, Half, InMemory, PANEL, Run, Scale, Source, Sparse, SparseEntries,
    UNSHARED_BLOCK, arrange, dense_bytes, read_panels, read_rows,
};

/// A smaller tensor would gain nothing from single precision, and a larger copy would be felt.
const SINGLE_ENTRIES: RangeInclusive<usize> = 1 << 8..=1 << 23;

/// A tensor is listed if it is at least this large, and at most one entry in so many is not zero.
const LISTED_ENTRIES: usize = 1 << 14;
const SPARSITY: usize = 64;

/// Fewer starts would not repay a copy.
const REPAYING_STARTS: usize = 8;

/// Calls `job` with a copy, if one is worth making and fits in half the spare memory.
pub fn with_fast_copy<W: Wide, R>(
    problem: &mut Problem<W>,
    job: impl FnOnce(&mut Problem<W>, Option<&mut (dyn Source<W> + '_)>) -> R,
) -> R {
    let (context, resources) = (problem.context, problem.context.resources());
    let wanted = context.settings.starts.is_none_or(|starts| starts >= REPAYING_STARTS);
    let local = problem.source.in_memory().filter(|_| wanted);
    let listed = local.as_deref().and_then(|local| list(&context, local));
    let single = local.filter(|_| listed.is_none()).and_then(|local| round(&context, &*local));

    let beside = |bytes: u64| Context { spare: context.spare - bytes, ..context };
    let source = &mut *problem.source;
    if let Some((entries, bytes)) = listed {
        let copy = &mut Sparse::new(&entries, resources);
        job(&mut Problem { source, context: beside(bytes) }, Some(copy))
    } else if let Some((entries, bytes)) = single {
        let runs = [Run { offset: 0, entries: &entries }];
        let copy = &mut Dense::new(Entries::new(&runs, resources, Scale::of(1.0)), resources, 0);
        job(&mut Problem { source, context: beside(bytes) }, Some(copy))
    } else {
        job(problem, None)
    }
}

/// The entries that are not zero if they are few, and the bytes that their source needs.
fn list<W: Wide>(
    context: &Context<'_>,
    local: &dyn InMemory<W>,
) -> Option<(SparseEntries<W>, u64)> {
    let (modes, most) = (context.modes, context.modes.entries() / SPARSITY);
    let panel = ((PANEL + 2 * modes.half_len(Half::Cols)) * size_of::<W>()) as u64;
    // Subtracting a term leaves few zeros.
    if modes.entries() < LISTED_ENTRIES || context.place.term > 0 || 2 * panel > context.spare {
        return None;
    }
    // Lists that grow may take twice their length.
    let bytes = |count| 2 * Sparse::<W>::bytes(modes, count, context.team.size(), UNSHARED_BLOCK);
    let (mut columns, mut values) = (vec![Vec::new(); modes.order()], Vec::new());
    let listing = read_panels(local, context.resources(), |first, panel| {
        let nonzero = || (first..).zip(panel).filter(|(_, entry)| !entry.is_zero());
        let count = values.len() + nonzero().count();
        // Dense data shows itself early, before much of it has been listed.
        let crowded = count > most.min((first + panel.len()) / 4 + most / 16);
        if crowded || u32::try_from(count).is_err() || bytes(count) > context.spare / 2 {
            return ControlFlow::Break(());
        }
        for (offset, &entry) in nonzero() {
            columns.iter_mut().zip(modes.unravel(offset)).for_each(|(to, i)| to.push(i as u32));
            values.push(entry);
        }
        ControlFlow::Continue(())
    });
    listing.continue_value()?;
    Some((arrange(columns, &values, modes, Scale::of(1.0)).ok()?, bytes(values.len())))
}

/// The entries in single precision, and the bytes that their source needs.
fn round<W: Wide>(context: &Context<'_>, local: &dyn InMemory<W>) -> Option<(Vec<W::Single>, u64)> {
    let (modes, count) = (context.modes, context.modes.entries());
    let gains = context.size.epsilon < W::Single::EPSILON || context.place.term > 0;
    if !gains || !SINGLE_ENTRIES.contains(&count) {
        return None;
    }
    let passes = dense_bytes::<W>(modes, context.team.size(), 1, false);
    let panels = context.team.share(count) * (PANEL + modes.half_len(Half::Cols));
    let bytes = (count * size_of::<W::Single>() + panels * size_of::<W>()) as u64 + passes;
    if bytes > context.spare / 2 {
        return None;
    }
    // Each thread is the first to touch its part, and so clears its own pages.
    let (mut entries, cols) =
        (vec![W::Single::from_parts(0.0, 0.0); count], modes.half_len(Half::Cols));
    let share = (count / cols).div_ceil(context.team.share(count));
    let mut shares: Vec<_> = (0..).step_by(share).zip(entries.chunks_mut(share * cols)).collect();
    context.watch.count_pass();
    context.team.run(&mut shares, |(first, part)| {
        let _ = read_rows(local, modes, *first..*first + part.len() / cols, |offset, panel| {
            let slots = part[offset - *first * cols..].iter_mut();
            slots.zip(panel).for_each(|(slot, entry)| *slot = entry.cast());
            ControlFlow::Continue(())
        });
    });
    Some((entries, bytes))
}
