//! Starts from the singular vectors of unfoldings.
//!
//! A term that is too weak for random starts to feel can still tilt the leading singular vector of
//! each mode towards its factor. The HOSVD start takes all those vectors. It is better yet to take
//! one, contract it, and look in what is left, where the term stands out more.

use hoscf_traits::{Matrix, Op, Wide};

use super::starts::random;
use crate::bounds::unfolding::fits;
use crate::methods::{Context, Problem};
use crate::numeric::krylov::{self, Effort, Target, eigenpair};
use crate::numeric::team::{cut, pieces};
use crate::numeric::vector::{conjugated, set_direction};
use crate::source::{Modes, Unfolding};
use crate::types::{Error, Stage};

/// Short modes are fused into sides of about this length, since a term tilts a longer vector more.
const SIDE: usize = 16;

/// A Gram matrix costs a pass's arithmetic for each row, so no side is longer than this.
const LONGEST_SIDE: usize = 512;

/// The sides whose vector is contracted, each giving a start of its own.
const CONTRACTED_SIDES: usize = 4;

const ROUGHLY: Effort = Effort { reduction: 1e-2, cycles: 1, ..Effort::EXACT };

/// How many spectral starts to pay for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// One side is contracted, which takes one Gram matrix.
    OneSide,
    /// The HOSVD start, which takes one for each side.
    Hosvd,
    /// A start for each side that is contracted first, and then the HOSVD start.
    EverySide,
}

pub fn starts<W: Wide>(problem: &mut Problem<W>, depth: Depth) -> Vec<Vec<W>> {
    let (context, modes) = (problem.context, problem.context.modes);
    if problem.source.in_memory().is_none() {
        return Vec::new();
    }
    let (mut stacks, mut hosvd) = (Vec::new(), random(&context, usize::MAX));
    let mut known = Vec::new();
    for unfolding in sides(modes).iter().map(|side| Unfolding::new(modes, side)) {
        let affordable = unfolding.short_len <= LONGEST_SIDE
            && unfolding.short.iter().all(|mode| !known.contains(mode))
            && fits::<W>(&context, &unfolding);
        let Some(gram) = affordable.then(|| rough_gram(problem, &unfolding)).flatten() else {
            continue;
        };
        let vector = top_eigenvector(&context, gram, ROUGHLY);
        fit(&context, &unfolding.short, &vector, &mut hosvd);
        known.extend(&unfolding.short);

        let small_rest = unfolding.long_len <= (modes.entries() / 8).max(1 << 20)
            && rest_bytes::<W>(&context, &unfolding) <= context.spare;
        if depth != Depth::Hosvd && small_rest && stacks.len() < CONTRACTED_SIDES {
            let mut factors = hosvd.clone();
            fit(
                &context,
                &unfolding.long,
                &long_vector(problem, &unfolding, &vector),
                &mut factors,
            );
            for &mode in unfolding.long.iter().filter(|mode| !known.contains(mode)) {
                hosvd[modes.part(mode)].copy_from_slice(&factors[modes.part(mode)]);
            }
            stacks.push(factors);
            if depth == Depth::OneSide {
                return stacks;
            }
        }
    }
    stacks.push(hosvd);
    stacks
}

/// The leading singular vector of one mode's unfolding, unnormalised. Zero if cancelled.
pub fn leading_vector<W: Wide>(problem: &mut Problem<W>, mode: usize) -> Result<Vec<W>, Error> {
    let (context, modes) = (problem.context, problem.context.modes);
    if problem.source.in_memory().is_none() {
        let gram = problem.source.unfoldings().and_then(|all| all.mode_gram(mode));
        let gram = gram.ok_or(Error::NotOnShards("the hosvd start"))?;
        let mut vector = context.aside(0).gaussian(modes.dims()[mode]);
        // Should this fail, the random guess is still a start.
        let _ = eigenpair(context.backend, gram, &mut vector, Target::Largest, Effort::EXACT);
        return Ok(vector);
    }
    let unfolding = Unfolding::new(modes, &[mode]);
    if !fits::<W>(&context, &unfolding) {
        let mode = modes.user_numbers(&[mode]).pop().unwrap_or(0);
        return Err(Error::UnfoldingTooLarge { mode });
    }
    let gram = problem.gram(&unfolding);
    Ok(match gram.map(|gram| top_eigenvector(&context, gram.entries, Effort::EXACT)) {
        Some(vector) if unfolding.short == [mode] => vector,
        Some(vector) => long_vector(problem, &unfolding, &vector),
        None => vec![W::zero(); modes.dims()[mode]],
    })
}

/// What [`long_vector`] and a [`fit`] of it allocate.
fn rest_bytes<W: Wide>(context: &Context<'_>, unfolding: &Unfolding) -> u64 {
    let longest = context.modes.dims().iter().max().map_or(0, |length| SIDE * length);
    let reals = longest.min(unfolding.long_len) * size_of::<W>() / size_of::<f64>();
    let panels = unfolding.gram_bytes::<W>(context.modes, context.team.size());
    (4 * unfolding.long_len * size_of::<W>()) as u64 + krylov::bytes(reals) + panels
}

/// Runs of neighbouring modes.
fn sides(modes: &Modes) -> Vec<Vec<usize>> {
    let mut sides: Vec<Vec<usize>> = Vec::new();
    for mode in modes.in_user_order() {
        let has_room = |side: &&mut Vec<usize>| {
            let length = modes.fused_len(side.iter().copied());
            length < SIDE && length * modes.dims()[mode] <= 4 * SIDE
        };
        match sides.last_mut().filter(has_room) {
            Some(side) => side.push(mode),
            None => sides.push(vec![mode]),
        }
    }
    sides.iter_mut().for_each(|side| side.sort_unstable());
    sides
}

fn rough_gram<W: Wide>(problem: &mut Problem<W>, unfolding: &Unfolding) -> Option<Vec<W>> {
    let context = problem.context;
    if let Some(slabs) = problem.source.in_memory()?.slabs(unfolding) {
        return slabs.rough_gram(&|| context.report_stage(Stage::Unfolding));
    }
    Some(problem.gram(unfolding)?.entries)
}

fn top_eigenvector<W: Wide>(context: &Context<'_>, gram: Vec<W>, effort: Effort) -> Vec<W> {
    let n = gram.len().isqrt();
    let multiply = |x: &[W], y: &mut [W]| {
        y.fill(W::zero());
        W::kernels(context.backend).matvec(Op::Plain, Matrix::new(&gram, n, n, n), x, y);
    };
    let mut vector = context.aside(0).gaussian(n);
    // Should this fail, the random guess is still a start.
    let _ = eigenpair(context.backend, multiply, &mut vector, Target::Largest, effort);
    vector
}

/// The tensor with its short side contracted with `short`.
fn long_vector<W: Wide>(problem: &Problem<W>, unfolding: &Unfolding, short: &[W]) -> Vec<W> {
    let (context, n) = (problem.context, unfolding.short_len);
    let (weights, mut long) = (conjugated(short), vec![W::zero(); unfolding.long_len]);
    let Some(local) = problem.source.in_memory() else { return long };
    let (threads, mut rest) = (context.team.share(context.modes.entries()), &mut long[..]);
    let shares = (0..threads).map(|thread| cut(&(0..unfolding.long_len), thread, threads));
    let mut jobs: Vec<_> =
        shares.map(|rows| (rest.split_off_mut(..rows.len()).unwrap_or_default(), rows)).collect();
    context.watch.count_pass();
    let slabs = local.slabs(unfolding);
    context.team.run(&mut jobs, |(sums, share)| {
        if let Some(slabs) = &slabs {
            return slabs.contract_short(&weights, share.clone(), sums);
        }
        let mut panel = Vec::new();
        for rows in pieces(share.clone(), unfolding.panel_rows()) {
            panel.resize(rows.len() * n, W::zero());
            local.unfold(&unfolding.long, &unfolding.short, rows.clone(), &mut panel);
            let sums = &mut sums[rows.start - share.start..][..rows.len()];
            let matrix = Matrix::new(&panel, rows.len(), n, n);
            W::kernels(context.backend).matvec(Op::Plain, matrix, &weights, sums);
        }
    });
    long
}

/// Sets the factors of `group` from `entries`, a tensor over those modes, one side after another.
fn fit<W: Wide>(context: &Context<'_>, group: &[usize], entries: &[W], factors: &mut [W]) {
    let (modes, kernels) = (context.modes, W::kernels(context.backend));
    let fused = |count: usize| modes.fused_len(group[..count].iter().copied());
    let Some(count) = (1..group.len()).find(|&n| fused(n) >= SIDE || n + 1 == group.len()) else {
        if let [mode] = *group {
            set_direction(&mut factors[modes.part(mode)], entries);
        }
        return;
    };
    let (rows, cols) = (fused(count), entries.len() / fused(count));
    let matrix = Matrix::new(entries, rows, cols, cols);
    let right_of = |left: &[W]| {
        let mut right = vec![W::zero(); cols];
        kernels.matvec(Op::Transposed, matrix, &conjugated(left), &mut right);
        right
    };
    let gram = |x: &[W], y: &mut [W]| {
        y.fill(W::zero());
        kernels.matvec(Op::Plain, matrix, &conjugated(&right_of(x)), y);
    };
    let mut left = context.aside(0).gaussian(rows);
    let _ = eigenpair(context.backend, gram, &mut left, Target::Largest, ROUGHLY);
    fit(context, &group[..count], &left, factors);
    fit(context, &group[count..], &right_of(&left), factors);
}
