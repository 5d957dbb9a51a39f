//! The summary for people.

use hoscf::{Algorithm, Status};
use hoscf_io::Format;
use hoscf_request::{Verb, Work};

use crate::account::Account;
use crate::evidence;
use crate::figures::{counted, dimensions, number};
use crate::lines::{Lines, aligned, entries, lambda, status};
use crate::{findings, fit, heaviest, proof, questions};

pub fn text(account: &Account) -> String {
    let (request, outcome) = (&account.order.request, &account.outcome);
    let mut lines = vec![("read", input(account))];
    lines.extend(account.input.values_from.clone().map(|origin| ("values", origin)));
    lines.extend(questions::findings(account));
    lines.extend(findings::preparation(outcome, &account.input).map(|steps| ("prepared", steps)));
    lines.extend(match (&outcome.joint, request.verb) {
        (Some(joint), _) => fit::summary(account, joint),
        (_, Verb::Maxima) => questions::maxima(account),
        (_, Verb::Solve) => one_term(account),
        _ => all_terms(account, request.terms()),
    });
    if let Some(unfinished) = outcome.terms.iter().find(|term| !term.converged()) {
        lines.push(("try", advice(unfinished.status, request.options.algorithm).into()));
    }
    lines.extend(heaviest::summary(account));
    lines.extend(findings::worst_lines(outcome, &account.input));
    let passes = counted(outcome.passes, "pass", "passes");
    lines.push(("work", work(account, &outcome.work, &passes)));
    aligned(&lines)
}

pub fn input<Found>(account: &Account<Found>) -> String {
    let (input, shape) = (&account.input, dimensions(&account.input.shape));
    let (one, many) =
        if input.format == Format::Edges { ("edge", "edges") } else { ("entry", "entries") };
    let listed = input.listed.map(|n| format!(", sparse with {}", counted(n, one, many)));
    let (title, listed) = (account.title(), listed.unwrap_or_default());
    format!("{title}: {}, {shape} {}{listed}", input.format, input.stored_type)
}

fn one_term(account: &Account) -> Lines {
    let term = account.outcome.last_term();
    let mut lines = vec![("lambda", lambda(account, term.value))];
    if let Some(pair) = &term.eigenpair {
        lines.extend([
            ("eigenvalue", lambda(account, pair.value)),
            ("vector", entries(&pair.vector)),
        ]);
    }
    let (error, ratio) = (number(term.relative_error, 6), number(term.ratio, 6));
    lines.push(("fit", format!("relative error {error}; lambda is {ratio} of the Frobenius norm")));
    lines.push(("status", status(term)));
    if term.starts > 1 {
        lines.push(("starts", format!("{} of {} reached this value", term.hits, term.starts)));
    }
    lines.extend(term.certificate.iter().map(|c| ("bound", lambda(account, c.upper_bound))));
    lines.extend(questions::verdict(account, term));
    lines.extend(proof::one_term(account));
    lines.extend(evidence::advice(&account.outcome.terms).map(|advice| ("try", advice)));
    lines
}

fn all_terms(account: &Account, rank: usize) -> Lines {
    let terms = &account.outcome.terms;
    let row = |index: &str, value: &str, error: &str, status: &str| {
        format!("{index:<4}{value:<20}{error:<16}{status}")
    };
    let mut lines = vec![(
        "terms",
        row("#", questions::value(account, &terms[0]).0, "relative error", "status"),
    )];
    for (index, term) in (1..).zip(terms) {
        let (value, error) = (questions::value(account, term).1, number(term.relative_error, 6));
        lines.push(("", row(&index.to_string(), &value, &error, &status(term))));
    }
    lines.extend(proof::all_terms(account));
    lines.extend(evidence::advice(terms).map(|advice| ("try", advice)));
    if terms.len() < rank && account.outcome.converged() {
        lines.push(("fit", questions::shortfall(account)));
    }
    let is_matrix = account.input.shape.iter().filter(|&&length| length > 1).count() <= 2;
    if terms.len() > 1 && !is_matrix && !account.order.request.options.symmetric {
        lines
            .push(("see also", "hoscf fit, whose terms are fitted together and leave less".into()));
    }
    lines
}

fn advice(status: Status, algorithm: Algorithm) -> &'static str {
    let safeguarded = matches!(algorithm, Algorithm::Auto | Algorithm::Newton);
    match (status, safeguarded) {
        (Status::Cancelled, _) => "--init, with a result saved by --output, to go on from there",
        (Status::Unbounded, _) => {
            "fewer terms, or more known entries: these seem to have no best fit, and what this one \
             says of the others means nothing"
        }
        (Status::Stalled, true) => "a larger --tol: rounding keeps the residual from falling",
        (Status::Stalled, false) => "--algorithm auto, or another --seed",
        (_, true) => "a larger --max-iter or --tol",
        (_, false) => "--algorithm auto, or a larger --max-iter or --tol",
    }
}

pub fn work<Found>(account: &Account<Found>, work: &Work, done: &str) -> String {
    format!(
        "{} in {} on {} ({}), {}{}: {done} in {} s",
        account.order.request.options.algorithm,
        account.input.dtype.name(),
        work.backend,
        work.kernel,
        if work.ranks > 1 { format!("{} ranks of ", work.ranks) } else { String::new() },
        counted(work.threads, "thread", "threads"),
        number(work.seconds, 3),
    )
}
