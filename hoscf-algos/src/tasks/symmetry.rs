//! How nearly symmetric a tensor is. A swap and a rotation of the modes generate every permutation,
//! so two comparisons suffice.

use hoscf_traits::Wide;

use crate::methods::{Context, Problem};
use crate::numeric::team::{cut, pieces};
use crate::numeric::vector::{add_scaled, dot};
use crate::source::{Asymmetry, FactorMatrices, InMemory, Modes, PANEL};
use crate::types::Error;

/// Entries that should be equal may differ by this share of the largest entry: in double precision,
/// which may hold what was computed in single or printed to six digits, and in single. Computing a
/// tensor, as in whitening, can lose four or five digits.
pub const ALLOWED: [f64; 2] = [1e-4, 5e-3];

/// Random points at which a tensor without entries to look at is compared with itself.
const PROBES: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Flaw {
    /// The largest difference, relative to the largest entry.
    pub relative: f64,
    /// About the norm of the part that is not symmetric, and no less.
    pub norm: f64,
}

/// Refuses a tensor that is plainly not symmetric.
pub fn require_symmetric<W: Wide>(problem: &mut Problem<W>) -> Result<Flaw, Error> {
    let (context, modes) = (problem.context, problem.context.modes);
    if modes.visible().len() == 1 || context.size.norm == 0.0 {
        return Ok(Flaw::default());
    }
    let allowed = ALLOWED[usize::from(context.size.epsilon > f64::EPSILON)];
    let order = modes.order() as f64;
    let listed = problem.source.entries().and_then(|entries| entries.asymmetry());
    match listed.or_else(|| {
        // Entries in another basis are not the user's, and could not be named.
        let local = problem.source.in_memory().filter(|_| !modes.is_rotated())?;
        Some(compare(&*local, &context))
    }) {
        Some(Asymmetry { largest, peak, indices, .. }) if largest > allowed * peak => {
            let [first, second] = indices.map(|index| modes.user_index_of(&index));
            Err(Error::NotSymmetric { first, second })
        }
        Some(Asymmetry { largest, peak, squares, .. }) => {
            Ok(Flaw { relative: largest / peak, norm: order * squares.sqrt() })
        }
        None => match probe(problem) {
            relative if relative > allowed => {
                let found = format!("permuting its modes changes it by {relative:.1e} of its norm");
                Err(Error::setting("the tensor", format!("symmetric, but {found}")))
            }
            relative => Ok(Flaw { relative, norm: order * relative * context.size.norm }),
        },
    }
}

fn compare<W: Wide>(local: &dyn InMemory<W>, context: &Context<'_>) -> Asymmetry {
    let modes = context.modes;
    let (rows, threads) =
        (0..modes.entries() / modes.dims()[0], context.team.share(modes.entries()));
    let mut jobs: Vec<_> =
        (0..threads).map(|t| (cut(&rows, t, threads), Asymmetry::default())).collect();
    context.watch.count_pass();
    context.team.run(&mut jobs, |(share, found)| {
        for rows in pieces(share.clone(), PANEL.div_ceil(modes.dims()[0])) {
            compare_rows(local, modes, rows, found);
        }
    });
    let both = |a: Asymmetry, b: Asymmetry| {
        let (peak, squares) = (a.peak.max(b.peak), a.squares + b.squares);
        Asymmetry { peak, squares, ..if b.largest > a.largest { b } else { a } }
    };
    jobs.into_iter().map(|(_, found)| found).fold(Asymmetry::default(), both)
}

/// Takes in some fibres of the last mode.
fn compare_rows<W: Wide>(
    local: &dyn InMemory<W>,
    modes: &Modes,
    rows: std::ops::Range<usize>,
    found: &mut Asymmetry,
) {
    let (last, length) = (modes.order() - 1, modes.dims()[0]);
    let gather = |order: &[usize]| {
        let mut entries = vec![W::zero(); rows.len() * length];
        local.unfold(&order[..last], &order[last..], rows.clone(), &mut entries);
        entries
    };
    let straight: Vec<usize> = (0..=last).collect();
    let (mut swapped, mut rotated) = (straight.clone(), straight.clone());
    swapped.swap(0, 1);
    rotated.rotate_left(1);

    let ours = gather(&straight);
    found.peak = found.peak.max(largest_square(&ours).sqrt());
    for permuted in [swapped, rotated] {
        let mut differences = gather(&permuted);
        add_scaled(&mut differences, -W::one(), &ours);
        found.squares += dot(&differences, &differences);
        let square = largest_square(&differences);
        if square.sqrt() > found.largest {
            let place = differences.iter().position(|x| x.modulus_squared() == square);
            let index = modes.unravel(rows.start * length + place.unwrap_or(0));
            let mut twin = index.clone();
            permuted.iter().zip(&index).for_each(|(&mode, &i)| twin[mode] = i);
            (found.largest, found.indices) = (square.sqrt(), [index, twin]);
        }
    }
}

fn largest_square<W: Wide>(entries: &[W]) -> f64 {
    f64::from_bits(entries.iter().map(|x| x.modulus_squared().to_bits()).fold(0, u64::max))
}

/// An estimate of how much permuting the modes changes the tensor, relative to its norm.
fn probe<W: Wide>(problem: &mut Problem<W>) -> f64 {
    let (context, modes) = (problem.context, problem.context.modes);
    let (length, last) = (modes.dims()[0], modes.order() - 1);
    let draw = |k: usize| context.aside(k).gaussian(modes.stack_len());
    let stacks: Vec<Vec<W>> = (0..PROBES).map(draw).collect();
    // The gradient of `mode`, with the factors before it moved down by one.
    let mut gradient = |mode: usize| {
        let (mut moved, mut gradient) = (stacks.clone(), vec![W::zero(); length * PROBES]);
        moved.iter_mut().for_each(|stack| stack[..(mode + 1) * length].rotate_left(length));
        problem.source.mttkrp(mode, &FactorMatrices::new(&moved), &mut gradient);
        gradient
    };
    let straight = gradient(0);
    let changes = [1, last].map(|mode| {
        let mut change = gradient(mode);
        add_scaled(&mut change, -W::one(), &straight);
        (dot(&change, &change) / dot(&straight, &straight)).sqrt()
    });
    changes[0].max(changes[1])
}
