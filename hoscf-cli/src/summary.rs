//! The summary for people.

use hoscf::{Algorithm, Certificate, RankOne, Status, Wide};

use crate::args::Task;
use crate::outcome::Outcome;
use crate::terminal::plain;

/// The entries of a symmetric tensor's vector that fit on a line.
const SHOWN_ENTRIES: usize = 6;

type Lines = Vec<(&'static str, String)>;

pub fn text<W: Wide>(outcome: &Outcome<W>) -> String {
    let mut lines = vec![("read", input(outcome))];
    lines.extend(match outcome.task {
        Task::Solve { .. } => one_term(outcome),
        Task::Greedy { rank } => all_terms(outcome, rank),
    });
    if let Some(unfinished) = outcome.answer.terms.iter().find(|term| !term.converged()) {
        lines.push(("try", advice(unfinished.status, outcome.options.algorithm).into()));
    }
    lines.push(("work", work(outcome)));
    lines.iter().map(|(label, text)| format!("{label:<11}{text}\n")).collect()
}

/// The file's name, and the array's if it has one, safe to show.
pub fn title<W>(outcome: &Outcome<W>) -> String {
    let path = outcome.options.file.display();
    plain(&match &outcome.input.variable {
        Some(variable) => format!("{path}, variable {variable}"),
        None => path.to_string(),
    })
}

/// So many significant digits, with an exponent only where one is needed.
pub fn number(value: f64, digits: i32) -> String {
    let magnitude = if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 };
    if (-4..digits).contains(&magnitude) {
        format!("{value:.*}", (digits - 1 - magnitude) as usize)
    } else {
        format!("{value:.*e}", digits as usize - 1)
    }
}

fn input<W>(outcome: &Outcome<W>) -> String {
    let input = &outcome.input;
    let shape: Vec<_> = input.shape.iter().map(usize::to_string).collect();
    format!("{}: {}, {} {}", title(outcome), input.format, shape.join("×"), input.stored_type)
}

fn lambda<W>(outcome: &Outcome<W>, value: f64) -> String {
    number(value, if outcome.input.dtype.name().ends_with("32") { 6 } else { 12 })
}

fn one_term<W: Wide>(outcome: &Outcome<W>) -> Lines {
    let term = outcome.last_term();
    let mut lines = vec![("lambda", lambda(outcome, term.value))];
    if let Some((value, vector)) = &outcome.answer.eigenpair {
        lines.extend([("eigenvalue", lambda(outcome, *value)), ("vector", entries(vector))]);
    }
    let (error, ratio) = (number(term.relative_error, 6), number(term.ratio, 6));
    lines.push(("fit", format!("relative error {error}; lambda is {ratio} of the Frobenius norm")));
    lines.push(("status", status(term)));
    if term.starts > 1 {
        let proved = outcome.answer.certificate.as_ref().is_some_and(|proof| proof.optimal);
        let hint =
            if term.hits <= 1 && !proved { "; more --starts may find a higher one" } else { "" };
        lines
            .push(("starts", format!("{} of {} reached this value{hint}", term.hits, term.starts)));
    }
    match &outcome.answer.certificate {
        Some(certificate) => lines.extend(verdict(outcome, certificate)),
        None if outcome.options.mpi => lines.push(("best?", "not proved".into())),
        None => lines.push(("best?", "not proved; --certify gives an upper bound".into())),
    }
    lines
}

fn verdict<W>(outcome: &Outcome<W>, certificate: &Certificate) -> Lines {
    let Certificate { value, upper_bound, local_maximum, optimal, .. } = *certificate;
    let local = if local_maximum { "a local maximum" } else { "not a local maximum" };
    let verdict = match 100.0 * (upper_bound / value - 1.0) {
        _ if optimal => "yes: lambda meets the bound, so no rank-one term does better".into(),
        gap if gap.is_finite() => {
            // Rounded up, since it is stated as a bound.
            let unit = 10f64.powf(gap.log10().floor() - 2.0);
            let gap = number((gap / unit).ceil() * unit, 3);
            format!("{local}; the best possible lambda is at most {gap}% higher")
        }
        _ => local.into(),
    };
    vec![("bound", lambda(outcome, upper_bound)), ("best?", verdict)]
}

fn all_terms<W>(outcome: &Outcome<W>, rank: usize) -> Lines {
    let terms = &outcome.answer.terms;
    let row = |index: &str, value: &str, error: &str, status: &str| {
        format!("{index:<4}{value:<20}{error:<16}{status}")
    };
    let mut lines = vec![("terms", row("#", "lambda", "relative error", "status"))];
    for (index, term) in (1..).zip(terms) {
        let (value, error) = (lambda(outcome, term.value), number(term.relative_error, 6));
        lines.push(("", row(&index.to_string(), &value, &error, &status(term))));
    }
    if terms.len() < rank && outcome.converged() {
        lines.push(("fit", format!("exact after {}", counted(terms.len(), "term", "terms"))));
    }
    lines
}

fn status<W>(term: &RankOne<W>) -> String {
    let state = match term.status {
        Status::Converged => "converged",
        Status::Cancelled => "NOT converged (interrupted)",
        Status::Stalled => "NOT converged (stalled)",
        _ => "NOT converged",
    };
    let iterations = counted(term.iterations, "iteration", "iterations");
    format!("{state}: residual {:.1e} after {iterations}", term.residual)
}

fn advice(status: Status, algorithm: Algorithm) -> &'static str {
    let safeguarded = matches!(algorithm, Algorithm::Auto | Algorithm::Newton);
    match (status, safeguarded) {
        (Status::Cancelled, _) => "--init, with a result saved by --output, to go on from there",
        (Status::Stalled, true) => "a larger --tol: rounding keeps the residual from falling",
        (Status::Stalled, false) => "--algorithm auto, or another --seed",
        (_, true) => "a larger --max-iter or --tol",
        (_, false) => "--algorithm auto, or a larger --max-iter or --tol",
    }
}

fn work<W>(outcome: &Outcome<W>) -> String {
    let (backend, ranks) = (outcome.solver.backend(), outcome.ranks);
    format!(
        "{} in {} on {} ({}), {}{}: {} in {} s",
        outcome.options.algorithm,
        outcome.input.dtype.name(),
        backend.name(),
        backend.kernel(),
        if ranks > 1 { format!("{ranks} ranks of ") } else { String::new() },
        counted(outcome.solver.thread_count(), "thread", "threads"),
        counted(outcome.answer.passes, "pass", "passes"),
        number(outcome.seconds, 3),
    )
}

fn entries<W: Wide>(vector: &[W]) -> String {
    let entry = |x: &W| match W::COMPLEX {
        true => format!("{:.4}{:+.4}i", x.re(), x.im()),
        false => format!("{:.6}", x.re()),
    };
    let shown: Vec<_> = vector.iter().take(SHOWN_ENTRIES).map(entry).collect();
    shown.join(" ") + if vector.len() > SHOWN_ENTRIES { " … (--json gives all)" } else { "" }
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
