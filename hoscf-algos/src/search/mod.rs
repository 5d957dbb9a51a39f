//! Many starts, and the choice among their ends.
//!
//! This page is the policy. `starts` says where to begin, `race` which starts to finish, and `rule`
//! when to stop. None of them looks at the clock or at the number of threads.

mod alternating;
mod each;
mod first;
mod landscape;
mod lap;
mod race;
mod rough;
mod rule;
mod signs;
mod spectral;
mod starts;
mod survey;
mod tally;

pub use alternating::{informed_starts, race_to_the_end};
use hoscf_traits::Wide;
pub use landscape::Landscape;
pub use lap::field_width;
pub use rule::{Rule, least_bytes};
pub use starts::{random, stack_of, start};
pub use survey::{Peaks, survey};
pub use tally::Tally;

use crate::methods::{Attempt, Context, Problem};
use crate::source::Source;
use crate::types::{Algorithm, Error, Evidence};

/// The best end of all the starts that the settings ask for.
pub fn search<W: Wide>(problem: &mut Problem<W>) -> Result<Tally<W>, Error> {
    let Context { settings, modes, place, size, .. } = problem.context;
    let auto = settings.algorithm == Algorithm::Auto;
    let mut tally = if let Some(factors) = settings.given.get(place.term) {
        Tally::new(each::run(problem, stack_of(modes, factors)?))
    } else if !auto || modes.is_matrix() || settings.starts == Some(1) {
        each::finish_all(problem, settings.starts.unwrap_or(1))?
    } else {
        prove_or_race(problem)?
    };
    if auto && size.nonnegative {
        signs::drop_signs(problem, &mut tally.best);
    }
    // A matrix has no lesser maximum.
    Ok(if auto && modes.is_matrix() { tally.settled_by(Evidence::Strong) } else { tally })
}

/// Real data mostly has one term so large that the first start proves it the best.
fn prove_or_race<W: Wide>(problem: &mut Problem<W>) -> Result<Tally<W>, Error> {
    let mut first = first::warmed_up(problem)?;
    if problem.context.settings.starts.is_none()
        && let Some(evidence) = first::finish_and_prove(problem, &mut first)
    {
        return Ok(Tally::new(first).settled_by(evidence));
    }
    Ok(rough::with_copy(problem, |problem, rough| race_in_rounds(problem, rough, first)))
}

fn race_in_rounds<W: Wide>(
    problem: &mut Problem<W>,
    mut rough: Option<&mut (dyn Source<W> + '_)>,
    first: Attempt<W>,
) -> Tally<W> {
    let context = problem.context;
    let pass_cost = rough.as_deref().unwrap_or(problem.source).costs().pass;
    let rule = Rule::for_passes::<W>(&context, pass_cost);
    let rule = if rule::is_short(problem) { rule.shortened() } else { rule };
    let informed = starts::informed(problem, rough.as_deref_mut(), &first, rule.informed_starts());
    let (mut tried, mut count) = (0, rule.first_round(1 + informed.len()));
    let mut runners: Vec<_> = informed.into_iter().map(Attempt::new).collect();
    let mut tally: Option<Tally<W>> = None;
    if first.point.measured {
        // It was finished for a proof, and sets the mark for the others.
        tally = Some(race::finish(problem, vec![first], None));
        (tried, count) = (1, count - 1);
    } else {
        runners.insert(0, first);
    }
    loop {
        let random = (tried + runners.len()..tried + count).map(|i| starts::random(&context, i));
        runners.extend(random.map(Attempt::new));
        (problem.context.place.start, problem.context.place.starts) = (tried, tried + count);
        tried += count;

        let record = tally.as_ref().map_or(0.0, |tally| tally.best.value());
        let finalists = race::sift(problem, rough.as_deref_mut(), runners, tally.as_mut());
        let so_far = race::finish(problem, finalists, tally);
        if context.settings.starts.is_none()
            && so_far.best.value() > record + context.noise(record)
            && let Some(evidence) = first::prove(problem, &so_far.best)
        {
            return so_far.out_of(tried).settled_by(evidence);
        }
        match rule.next_round(tried, so_far.hits(&context)) {
            Some(more) if !context.watch.cancelled() => count = more,
            _ => return so_far.out_of(tried),
        }
        (runners, tally) = (Vec::new(), Some(so_far));
    }
}
