//! What the summary and the report say of a choice of the rank.

use hoscf_request::{Candidate, Choice};
use serde_json::{Value, json};

use crate::account::Account;
use crate::figures::{counted, number};
use crate::lines::aligned;
use crate::{findings, report, summary};

pub fn cancellation(candidate: &Candidate) -> f64 {
    candidate.fit.joint.as_ref().map_or(1.0, |joint| joint.cancellation)
}

fn ridge(candidate: &Candidate) -> f64 {
    candidate.fit.joint.as_ref().map_or(0.0, |joint| joint.ridge)
}

pub fn text(account: &Account<Choice>) -> String {
    let choice = &account.outcome;
    let mut lines = vec![("read", summary::input(account))];
    lines.extend(account.input.values_from.clone().map(|origin| ("values", origin)));
    let steps = findings::preparation(&choice.candidates[0].fit, &account.input);
    lines.extend(steps.map(|steps| ("prepared", steps)));
    let row = |[rank, error, held, core, stable, cancels, remark]: [&str; 7]| {
        let row =
            format!("{rank:<4}{error:<11}{held:<11}{core:<13}{stable:<11}{cancels:<14}{remark}");
        row.trim_end().to_owned()
    };
    let heading = ["#", "error", "held out", "consistency", "stability", "cancellation", ""];
    lines.push(("ranks", row(heading)));
    for (rank, candidate) in (1..).zip(&choice.candidates) {
        let remarks = [
            (rank == choice.suggested).then(|| "suggested".to_owned()),
            (ridge(candidate) > 0.0).then(|| format!("ridge {}", ridge(candidate))),
            (!candidate.fit.converged()).then(|| "NOT converged".to_owned()),
        ];
        let consistency = match candidate.core_consistency {
            None => "-".into(),
            Some(..-999.0) => "under -999".into(),
            Some(value) => format!("{}", value.round() + 0.0),
        };
        let cells = [
            rank.to_string(),
            number(candidate.fit.terms[0].relative_error, 4),
            number(candidate.heldout_error, 4),
            consistency,
            format!("{:.3}", candidate.stability),
            number(cancellation(candidate), 3),
            remarks.into_iter().flatten().collect::<Vec<_>>().join(", "),
        ];
        lines.push(("", row(cells.each_ref().map(String::as_str))));
    }
    lines.push(("suggested", counted(choice.suggested, "term", "terms")));
    lines.push(("why", choice.reason.clone()));
    lines.push((
        "work",
        summary::work(account, &choice.work, &counted(choice.passes, "pass", "passes")),
    ));
    aligned(&lines)
}

pub fn json(account: &Account<Choice>) -> String {
    let choice = &account.outcome;
    let row = |(rank, candidate): (usize, &Candidate)| {
        json!({
            "rank": rank,
            "relative_error": candidate.fit.terms[0].relative_error,
            "heldout_error": candidate.heldout_error,
            "helps": candidate.helps,
            "core_consistency": candidate.core_consistency,
            "stability": candidate.stability,
            "cancellation": cancellation(candidate),
            "ridge": ridge(candidate),
            "converged": candidate.fit.converged(),
        })
    };
    let mut keys = report::setting(account, &choice.work);
    report::add(&mut keys, report::data(&account.input, &choice.candidates[0].fit.terms[0]));
    let found = json!({
        "suggested": choice.suggested,
        "reason": choice.reason,
        "decisive": choice.decisive,
        "converged": choice.converged(),
        "passes": choice.passes,
        "candidates": (1..).zip(&choice.candidates).map(row).collect::<Value>(),
    });
    report::add(&mut keys, found);
    format!("{keys}\n")
}
