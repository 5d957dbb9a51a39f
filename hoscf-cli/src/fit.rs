//! What the summary and the report say of terms that were fitted together.

use hoscf::{Evidence, Status};
use hoscf_request::{Joint, Term};
use serde_json::{Value, json};

use crate::account::Account;
use crate::figures::{counted, number};
use crate::lines::{Lines, status};
use crate::{findings, heaviest};

/// A weight is known to about as many digits as the default residual has.
const WEIGHT_DIGITS: i32 = 6;

pub fn summary(account: &Account, joint: &Joint) -> Lines {
    let (terms, request) = (&account.outcome.terms, &account.order.request);
    let mut lines = vec![("terms", format!("{:<4}weight", "#"))];
    for (index, term) in (1..).zip(terms) {
        lines.push(("", format!("{index:<4}{}", number(term.value, WEIGHT_DIGITS))));
    }
    let (fit, cancellation) = (&terms[0], number(joint.cancellation, 3));
    let error = number(fit.relative_error, 6);
    lines.push(("fit", format!("relative error {error}; cancellation {cancellation}")));
    if terms.len() < request.terms() && fit.converged() {
        lines.push((
            "",
            format!(
                "{} would add nothing",
                counted(request.terms() - terms.len(), "more term", "more terms")
            ),
        ));
    }
    lines.extend(ridge(joint, request.reading.missing).map(|text| ("ridge", text)));
    lines.push(("status", status(fit)));
    if fit.starts > 1 {
        lines.push(("starts", format!("{} of {} reached these terms", fit.hits, fit.starts)));
    }
    let bound = |least| format!("no fit of this rank has an error under {}", rounded_down(least));
    lines.extend(joint.least_error.map(|least| ("bound", bound(least))));
    lines.push(("best?", verdict(fit).into()));
    lines.extend(advice(fit, joint).map(|text| ("try", text)));
    lines
}

fn ridge(joint: &Joint, has_gaps: bool) -> Option<String> {
    let trouble = if has_gaps { "cancel, or grow in the gaps" } else { "grow and cancel" };
    match (joint.degenerate, joint.ridge) {
        (false, 0.0) => None,
        (false, ridge) => Some(format!("{ridge}")),
        (true, 0.0) => Some(format!("none, and some terms {trouble}: those are not components")),
        (true, ridge) => Some(format!("{ridge}; with less, some terms {trouble}")),
    }
}

fn verdict(fit: &Term) -> &'static str {
    match fit.evidence {
        Evidence::Proved => "yes: no fit of this rank does better",
        Evidence::Strong => "probably, but not proved",
        _ => "not proved, and the evidence is weak",
    }
}

fn advice(fit: &Term, joint: &Joint) -> Option<String> {
    if joint.degenerate && fit.status != Status::Cancelled {
        return Some("fewer terms: the data may have no best fit of this rank".into());
    }
    let more = fit.starts.saturating_mul(4);
    (fit.evidence == Evidence::Weak && fit.starts > 1 && fit.converged()).then(|| {
        format!(
            "--starts {more}: strong evidence takes 7 starts that agree, and a better fit may exist"
        )
    })
}

/// Four digits of a lower bound.
fn rounded_down(bound: f64) -> String {
    let unit = 10f64.powf(bound.log10().floor() - 3.0);
    number(if unit > 0.0 { (bound / unit).floor() * unit } else { 0.0 }, 4)
}

/// The keys that only a fit has at the top of its report.
pub fn report(account: &Account, joint: &Joint) -> Value {
    let (terms, labels) = (&account.outcome.terms, &account.input.labels);
    let term = |term: &Term| {
        let mut keys = json!({ "lambda": term.value, "ratio": term.ratio });
        if !labels.is_empty() {
            keys["heaviest"] = heaviest::report(term, labels);
        }
        keys
    };
    let fit = &terms[0];
    let mut keys = json!({
        "residual": fit.residual,
        "iterations": fit.iterations,
        "starts": fit.starts,
        "hits": fit.hits,
        "evidence": fit.evidence.name(),
        "status": fit.status.name(),
        "ridge": joint.ridge,
        "cancellation": joint.cancellation,
        "degenerate": joint.degenerate,
        "terms": terms.iter().map(term).collect::<Value>(),
    });
    if let Some(worst) = findings::worst_report(joint, &account.input) {
        keys["worst_slices"] = worst;
    }
    if let Some(least) = joint.least_error {
        keys["least_error"] = least.into();
    }
    keys
}
