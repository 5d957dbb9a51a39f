//! The JSON report. Its keys are a promise: add to them, and never change one.

use hoscf::Coverage;
use hoscf_io::Labels;
use hoscf_request::{Term, Vector, Verb, Work};
use serde_json::{Value, json};

use crate::account::Account;
use crate::input::Input;
use crate::{fit, heaviest};

pub fn json(account: &Account) -> String {
    let outcome = &account.outcome;
    let mut report = setting(account, &outcome.work);
    let is_list = account.order.request.verb == Verb::Maxima;
    let closest = if is_list { &outcome.terms[0] } else { outcome.last_term() };
    let totals = json!({
        "passes": outcome.passes,
        "converged": outcome.converged(),
        "relative_error": closest.relative_error,
    });
    add(&mut report, totals);
    add(&mut report, data(&account.input, closest));
    let labels = &account.input.labels;
    let all = |keys: fn(&Term, &[Labels]) -> Value| -> Value {
        outcome.terms.iter().map(|term| keys(term, labels)).collect()
    };
    let found = match (&outcome.joint, account.order.request.verb) {
        (Some(joint), _) => fit::report(account, joint),
        (_, Verb::Solve) => term(outcome.last_term(), labels),
        (_, Verb::Maxima) => json!({ "maxima": all(maximum) }),
        _ => json!({ "terms": all(term) }),
    };
    add(&mut report, found);
    format!("{report}\n")
}

/// The keys on the gaps and the labels of the tensor that `term` was fitted to.
pub fn data(input: &Input, term: &Term) -> Value {
    let mut keys = json!({});
    if let Some(Coverage { missing, parts, .. }) = term.coverage {
        let missing =
            if missing < u64::MAX as f64 { json!(missing as u64) } else { json!(missing) };
        add(&mut keys, json!({ "missing": missing, "parts": parts }));
    }
    let labels = &input.labels;
    if !labels.is_empty() {
        add(&mut keys, json!({ "modes": labels.iter().map(Labels::name).collect::<Vec<_>>() }));
    }
    if let Some(origin) = &input.values_from {
        add(&mut keys, json!({ "values_from": origin }));
    }
    keys
}

/// The keys that every verb gives.
pub fn setting<Found>(account: &Account<Found>, work: &Work) -> Value {
    let input = &account.input;
    json!({
        "format": input.format.to_string(),
        "variable": input.variable,
        "shape": input.shape,
        "dtype": input.dtype.name(),
        "storage": if input.listed.is_some() { "sparse" } else { "dense" },
        "algorithm": account.order.request.options.algorithm.name(),
        "backend": work.backend,
        "kernel": work.kernel,
        "threads": work.threads,
        "ranks": work.ranks,
        "seconds": work.seconds,
    })
}

pub fn add(keys: &mut Value, more: Value) {
    if let (Value::Object(keys), Value::Object(more)) = (keys, more) {
        keys.extend(more);
    }
}

fn maximum(found: &Term, labels: &[Labels]) -> Value {
    let mut keys = term(found, labels);
    add(&mut keys, json!({ "flat": found.flat }));
    keys
}

fn term(term: &Term, labels: &[Labels]) -> Value {
    let mut keys = json!({
        "lambda": term.value,
        "ratio": term.ratio,
        "relative_error": term.relative_error,
        "residual": term.residual,
        "iterations": term.iterations,
        "starts": term.starts,
        "hits": term.hits,
        "evidence": term.evidence.name(),
        "converged": term.converged(),
        "status": term.status.name(),
    });
    if let Some(certificate) = &term.certificate {
        let bound = json!({
            "upper_bound": certificate.upper_bound,
            "unfolding": certificate.unfolding,
            "local_maximum": certificate.local_maximum,
            "optimal": certificate.optimal,
            "gap": certificate.gap(),
            "bound": certificate.bound.name(),
        });
        add(&mut keys, bound);
        if let Some(proof) = certificate.proof {
            add(
                &mut keys,
                json!({ "proof": proof.name(), "higher_lambda": certificate.higher_value }),
            );
        }
    }
    if !labels.is_empty() {
        add(&mut keys, json!({ "heaviest": heaviest::report(term, labels) }));
    }
    if let Some(pair) = &term.eigenpair {
        add(&mut keys, json!({ "eigenvalue": pair.value, "vector": vector(&pair.vector) }));
        add(&mut keys, json!({ "asymmetry": pair.asymmetry }));
    }
    keys
}

fn vector(vector: &Vector) -> Value {
    match vector {
        Vector::Real(entries) => json!(entries),
        Vector::Complex(entries) => entries.iter().map(|z| json!([z.re, z.im])).collect(),
    }
}
