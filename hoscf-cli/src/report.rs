//! The JSON report. Its keys are a promise: add to them, and never change one.

use hoscf::{RankOne, Wide};
use serde_json::{Value, json};

use crate::args::Task;
use crate::outcome::Outcome;

pub fn json<W: Wide>(outcome: &Outcome<W>) -> String {
    let Outcome { input, answer, solver, .. } = outcome;
    let mut report = json!({
        "format": input.format.to_string(),
        "variable": input.variable,
        "shape": input.shape,
        "dtype": input.dtype.name(),
        "algorithm": outcome.options.algorithm.name(),
        "backend": solver.backend().name(),
        "kernel": solver.backend().kernel(),
        "threads": solver.thread_count(),
        "ranks": outcome.ranks,
        "seconds": outcome.seconds,
        "passes": answer.passes,
        "converged": outcome.converged(),
        "relative_error": outcome.last_term().relative_error,
    });
    let mut add = |more: Value| {
        if let (Value::Object(report), Value::Object(more)) = (&mut report, more) {
            report.extend(more);
        }
    };
    add(match outcome.task {
        Task::Solve { .. } => term(outcome.last_term()),
        Task::Greedy { .. } => json!({ "terms": answer.terms.iter().map(term).collect::<Value>() }),
    });
    if let Some(certificate) = &answer.certificate {
        add(json!({
            "upper_bound": certificate.upper_bound,
            "unfolding": certificate.unfolding,
            "local_maximum": certificate.local_maximum,
            "optimal": certificate.optimal,
        }));
    }
    if let Some((value, vector)) = &answer.eigenpair {
        let entry = |x: &W| if W::COMPLEX { json!([x.re(), x.im()]) } else { json!(x.re()) };
        add(json!({ "eigenvalue": value, "vector": vector.iter().map(entry).collect::<Value>() }));
    }
    format!("{report}\n")
}

fn term<W>(term: &RankOne<W>) -> Value {
    json!({
        "lambda": term.value,
        "ratio": term.ratio,
        "relative_error": term.relative_error,
        "residual": term.residual,
        "iterations": term.iterations,
        "starts": term.starts,
        "hits": term.hits,
        "converged": term.converged(),
        "status": term.status.name(),
    })
}
