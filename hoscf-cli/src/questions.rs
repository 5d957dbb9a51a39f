//! The summary's lines on missing entries, signs, eigenvalues and lists of maxima.

use hoscf::{Evidence, Which};
use hoscf_request::Term;

use crate::account::Account;
use crate::evidence;
use crate::figures::{counted, number};
use crate::lines::{Lines, entries, lambda, status};

/// What the run has found out about the tensor itself.
pub fn findings(account: &Account) -> Lines {
    let (first, mut lines) = (&account.outcome.terms[0], Lines::new());
    if let Some(coverage) = first.coverage {
        let entries: f64 = account.input.shape.iter().map(|&length| length as f64).product();
        let share = number(100.0 * coverage.missing / entries, 3);
        let count = format!("{:.0} of {entries:.0} entries ({share}%)", coverage.missing);
        lines.push(("missing", format!("{count}; the error is over the others")));
    }
    if let Some(pair) = first.eigenpair.as_ref().filter(|pair| pair.asymmetry > 0.0) {
        let size = format!("to within {:.1e} of the largest entry", pair.asymmetry);
        lines.push(("symmetric", format!("{size}; the symmetric part was solved")));
    }
    lines
}

/// A doubt that the exit status does not show.
pub fn unconnected(term: &Term) -> Option<String> {
    let parts = term.coverage.map(|coverage| coverage.parts).filter(|&parts| parts > 1)?;
    Some(format!(
        "the known entries fall into {parts} unconnected parts, so what the answer says of the \
         entries between them is arbitrary"
    ))
}

/// Whether the term is the best for the question asked, and what it says of the form's sign.
pub fn verdict(account: &Account, term: &Term) -> Lines {
    let (options, reading) = (&account.order.request.options, &account.order.request.reading);
    let plain = !(reading.missing || options.nonnegative) && options.which == Which::Magnitude;
    let is_matrix = account.input.shape.iter().filter(|&&length| length > 1).count() <= 2;
    let best = match term.evidence {
        Evidence::Proved if options.nonnegative && term.value == 0.0 => {
            "yes: no entry is positive, so no term without negative entries helps".into()
        }
        Evidence::Strong if plain && is_matrix && term.certificate.is_none() => {
            "it should be, since a matrix has no lesser maximum".into()
        }
        _ => evidence::verdict(term, plain && !options.mpi),
    };
    let mut lines = vec![("best?", best)];
    lines.extend(definiteness(account, term).map(|text| ("form", text)));
    lines
}

fn definiteness(account: &Account, term: &Term) -> Option<String> {
    let value = term.eigenpair.as_ref()?.value;
    let (definite, kind, beyond) = match account.order.request.options.which {
        Which::Smallest => (value > 0.0, "positive", "lower"),
        Which::Largest => (value < 0.0, "negative", "higher"),
        _ => return None,
    };
    let rounding = if account.input.is_single() { 1e-5 } else { 1e-12 };
    match (term.ratio <= rounding, definite) {
        (true, _) => Some(format!("zero here, to within rounding: {kind} semidefinite at best")),
        (false, false) => Some(format!("not {kind} definite, as this vector shows")),
        (false, true) => term
            .converged()
            .then(|| format!("{kind} definite, unless a {beyond} eigenvalue was missed")),
    }
}

/// The heading and the figure of a term in a table: its eigenvalue if it has one.
pub fn value(account: &Account, term: &Term) -> (&'static str, String) {
    match &term.eigenpair {
        Some(pair) => ("eigenvalue", lambda(account, pair.value)),
        None => ("lambda", lambda(account, term.value)),
    }
}

/// Why a greedy fit has fewer terms than were asked for.
pub fn shortfall(account: &Account) -> String {
    let (options, outcome) = (&account.order.request.options, &account.outcome);
    let terms = counted(outcome.terms.len(), "term", "terms");
    let exact = if account.input.is_single() { 1e-4 } else { 1e-7 };
    match outcome.last_term().relative_error > exact {
        true if options.nonnegative => format!("nothing positive is left after {terms}"),
        true if options.symmetric => format!("no such eigenvalue is left after {terms}"),
        _ => format!("exact after {terms}"),
    }
}

/// The table of `hoscf maxima`.
pub fn maxima(account: &Account) -> Lines {
    let terms = &account.outcome.terms;
    let row = |index: &str, value: &str, hits: &str, rest: &str| {
        format!("{index:<4}{value:<20}{hits:<6}{rest}")
    };
    let mut lines = vec![("maxima", row("#", value(account, &terms[0]).0, "hits", "status"))];
    for (index, term) in (1..).zip(terms) {
        let (hits, status) = (term.hits.to_string(), status(term));
        lines.push(("", row(&index.to_string(), &value(account, term).1, &hits, &status)));
        let vector = term.eigenpair.iter().map(|pair| entries(&pair.vector));
        let flat = term.flat.then(|| "flat: it stands for all such maxima of this value".into());
        lines.extend(vector.chain(flat).map(|text| ("", format!("    {text}"))));
    }
    let starts = terms[0].starts;
    lines.push(("starts", format!("{starts}; a maximum that none of them reached is not listed")));
    if starts > 1 && terms.iter().any(|term| term.hits == 1) {
        let more = starts.saturating_mul(4);
        lines
            .push(("try", format!("--starts {more}: some were reached once, so others may exist")));
    }
    lines
}
