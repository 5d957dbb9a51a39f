//! Eigenpairs of a symmetric tensor: one vector, and a value that may have a sign.
//!
//! By Banach's theorem some best approximation is symmetric, and usually every one is. So the
//! general search runs first, and Newton's method over one vector then starts from its factors.
//! That finds one end of the spectrum. The other has a search of its own.

use hoscf_traits::Wide;

use super::greedy::{Goal, fit};
use super::symmetry::{Flaw, require_symmetric};
use super::term::make_peak_positive;
use crate::methods::{Attempt, Context, Objective, Problem};
use crate::numeric::vector::{add_scaled, inner, phase, set_direction};
use crate::search::{Maximum, Outcome, drop_signs, search, search_maxima, stack_of};
use crate::source::Form;
use crate::types::{Error, RankOne, Status, Symmetric, Which};

/// Random vectors to try when the general answer is far from symmetric.
const FALLBACK_STARTS: usize = 64;

/// Fits up to `rank` symmetric terms, each the eigenpair that the settings ask for of what is left.
pub fn fit_symmetric<W: Wide>(
    problem: &mut Problem<W>,
    rank: usize,
) -> Result<Vec<Symmetric<W>>, Error> {
    let (flaw, negative) =
        (require_symmetric(problem)?, problem.context.settings.which == Which::Smallest);
    let goal = Goal { may_run_dry: true, noise: flaw.norm, ..Goal::terms(rank) };
    let terms = fit(problem, goal, &|problem| search_symmetric(problem, flaw))?.terms;
    Ok(terms.into_iter().map(|term| eigenpair(term, negative, flaw)).collect())
}

/// Whether eigenvalues have signs that the vector cannot absorb.
pub fn has_signs<W: Wide>(context: &Context<'_>) -> bool {
    !W::COMPLEX && context.modes.visible().len().is_multiple_of(2)
}

pub fn search_symmetric<W: Wide>(
    problem: &mut Problem<W>,
    flaw: Flaw,
) -> Result<Outcome<W>, Error> {
    let (context, which) = (problem.context, problem.context.settings.which);
    let given = context.settings.given.get(context.place.term);
    if context.modes.visible().len() == 1 {
        return search(problem);
    } else if !has_signs::<W>(&context) {
        return largest_in_magnitude(problem, flaw);
    } else if let Some(factors) = given.filter(|_| which != Which::Magnitude) {
        return Ok(one_end(problem, which, vec![stack_of(context.modes, factors)?]));
    }

    let outcome = largest_in_magnitude(problem, flaw)?;
    let (value, negative) = (outcome.best.value(), outcome.best.point.overlap.re() < 0.0);
    // Eigenpairs of opposite signs hold the sum of their squares in ‖A‖², or more.
    let may_tie = 1.999 * value * value <= problem.context.size.norm.powi(2) && given.is_none();
    Ok(match which {
        Which::Largest if negative => one_end(problem, which, Vec::new()),
        Which::Smallest if !negative => one_end(problem, which, Vec::new()),
        Which::Magnitude if negative && may_tie && !context.watch.cancelled() => {
            let rival = one_end(problem, Which::Largest, Vec::new());
            let least = value * (1.0 - context.default_tolerance()) - flaw.norm.min(1e-4 * value);
            let ties =
                rival.best.status == Status::Converged && rival.best.point.overlap.re() >= least;
            if ties { rival } else { outcome }
        }
        _ => outcome,
    })
}

fn largest_in_magnitude<W: Wide>(
    problem: &mut Problem<W>,
    flaw: Flaw,
) -> Result<Outcome<W>, Error> {
    let (context, general) = (problem.context, search(problem)?);
    // An estimate may be low, and the search for one end of the spectrum must shift past both.
    if !context.size.knows_norm() {
        problem.context.size.norm = context.size.norm.max(1.5 * general.best.value());
    }
    let length = context.modes.dims()[0];
    let (first, others) = general.best.point.factors.split_at(length);
    let mixtures = others.chunks(length).flat_map(|other| {
        [1.0, -1.0].map(|sign| {
            let mut mixture = first.to_vec();
            add_scaled(&mut mixture, phase(inner(other, first)) * sign, other);
            mixture
        })
    });
    let random = (0..FALLBACK_STARTS).map(|stream| context.aside(stream).gaussian(length));

    let source = &mut Form { whole: &mut *problem.source, sign: 1.0, shift: 0.0 };
    let form = &mut Problem { source, context };
    let mut polish = |guess: &[W]| {
        let mut vector = first.to_vec();
        set_direction(&mut vector, guess);
        let mut attempt = Attempt::new(vector.repeat(context.modes.order()));
        Objective::Modulus.finish(form, &mut attempt);
        if context.size.nonnegative {
            drop_signs(form, &mut attempt, true);
        }
        attempt
    };
    let goal = general.best.value() * (1.0 - context.default_tolerance()) - flaw.norm;
    let rank = |end: &Attempt<W>| {
        (end.status != Status::IterationLimit && end.status != Status::Stalled, end.value())
    };
    let mut best = polish(first);
    for guess in mixtures.chain(random) {
        if best.value() >= goal || best.status == Status::Cancelled {
            break;
        }
        let end = polish(&guess);
        if rank(&end) > rank(&best) {
            best = end;
        }
    }
    Ok(general.refined(&context, flaw.norm, |attempt| {
        attempt.history.append(&mut best.history);
        *attempt = Attempt { history: std::mem::take(&mut attempt.history), ..best };
    }))
}

fn one_end<W: Wide>(problem: &mut Problem<W>, which: Which, informed: Vec<Vec<W>>) -> Outcome<W> {
    maxima_of_form(problem, which, 1, informed).swap_remove(0).outcome
}

/// The best local maxima of A·vᵈ, of its negative or of its modulus. Each overlap is A·vᵈ itself.
pub fn maxima_of_form<W: Wide>(
    problem: &mut Problem<W>,
    which: Which,
    top: usize,
    informed: Vec<Vec<W>>,
) -> Vec<Maximum<W>> {
    let mut context = problem.context;
    let objective = match which {
        Which::Magnitude => Objective::Modulus,
        _ => Objective::Signed { shift: 2.0 * context.size.norm },
    };
    let (sign, shift) = (if which == Which::Smallest { -1.0 } else { 1.0 }, objective.shift());
    context.removed += shift;
    let source = &mut Form { whole: &mut *problem.source, sign, shift };
    let mut maxima = search_maxima(&mut Problem { source, context }, objective, top, informed);
    for Attempt { point, history, .. } in maxima.iter_mut().map(|found| &mut found.outcome.best) {
        point.overlap = (point.overlap - W::from_parts(shift, 0.0)) * sign;
        history.iter_mut().for_each(|state| state.value = (state.value - shift).abs());
    }
    maxima
}

/// Reads the one vector and signed value off an answer whose factors differ only in phase. At odd
/// order the sign is free, and the value is `negative` if asked to be.
pub fn eigenpair<W: Wide>(rank_one: RankOne<W>, negative: bool, flaw: Flaw) -> Symmetric<W> {
    let (order, mut vector) = (rank_one.factors.len(), rank_one.factors[0].clone());
    make_peak_positive(&mut vector);
    let turn = rank_one.factors.iter().fold(W::one(), |turn, u| turn * phase(inner(&vector, u)));
    let value = rank_one.value * absorb_phase(&mut vector, order, turn, negative);
    Symmetric { value, vector, asymmetry: flaw.relative, rank_one }
}

/// Moves `turn`, the phase of the overlap with the power of `vector`, into the vector as far as it
/// goes. Returns the sign that the eigenvalue is left with.
pub fn absorb_phase<W: Wide>(vector: &mut [W], order: usize, turn: W, negative: bool) -> f64 {
    if W::COMPLEX {
        let (sin, cos) = (turn.im().atan2(turn.re()) / order as f64).sin_cos();
        vector.iter_mut().for_each(|entry| *entry *= W::from_parts(cos, sin));
        1.0
    } else if order % 2 == 1 {
        let sign = if negative { -1.0 } else { 1.0 };
        vector.iter_mut().for_each(|entry| *entry *= turn * sign);
        sign
    } else {
        turn.re()
    }
}
