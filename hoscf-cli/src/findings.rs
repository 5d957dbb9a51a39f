//! What the summary and the report say of the data behind a fit: what was taken out of it, and
//! which slices the fit serves worst.

use hoscf_request::{Joint, Outcome};
use serde_json::{Value, json};

use crate::figures::number;
use crate::heaviest::shortened;
use crate::input::Input;
use crate::lines::Lines;

const IN_SUMMARY: usize = 3;
const IN_REPORT: usize = 5;
const LONGEST_LABEL: usize = 40;

/// A fit this close leaves only rounding and its tolerance, which say nothing of the slices.
const EXACT: f64 = 1e-6;

/// The mode's name, safe to show, or its number from 1 as `--center` takes it.
pub fn mode_title(input: &Input, mode: usize) -> String {
    match input.labels.get(mode).and_then(|labels| labels.name()) {
        Some(name) => shortened(name, LONGEST_LABEL),
        None => format!("mode {}", mode + 1),
    }
}

pub fn preparation(fit: &Outcome, input: &Input) -> Option<String> {
    let removed = &fit.joint.as_ref().filter(|joint| !joint.removed.is_empty())?.removed;
    let centred = removed.offsets.iter().map(|step| ("centred across", step.0));
    let scaled = removed.scales.iter().map(|step| ("scaled within", step.0));
    let step = |(step, mode)| format!("{step} {}", mode_title(input, mode));
    let steps: Vec<_> = centred.chain(scaled).map(step).collect();
    Some(steps.join(", "))
}

/// The indices of the `count` largest errors, worst first.
fn worst(errors: &[f64], count: usize) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    for (index, &error) in errors.iter().enumerate() {
        kept.insert(kept.partition_point(|&other| errors[other] >= error), index);
        kept.truncate(count);
    }
    kept
}

/// Of the slices that have any error, since a sparse tensor's empty ones may be most.
fn median(errors: &[f64]) -> f64 {
    let mut errors: Vec<_> = errors.iter().copied().filter(|&error| error > 0.0).collect();
    match errors.len() {
        0 => 0.0,
        count => *errors.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    }
}

pub fn worst_lines(fit: &Outcome, input: &Input) -> Lines {
    let joint = fit.joint.as_ref().filter(|_| fit.terms[0].relative_error > EXACT);
    let all = joint.and_then(|joint| joint.slice_errors.as_deref()).unwrap_or_default();
    let titles: Vec<_> = (0..all.len()).map(|mode| mode_title(input, mode)).collect();
    let width = titles.iter().map(|title| title.chars().count()).max().unwrap_or(0);
    let mut lines = Lines::new();
    for (mode, errors) in all.iter().enumerate().filter(|(_, errors)| errors.len() > 1) {
        let slice = |index: usize| {
            let label = match input.labels.get(mode) {
                Some(labels) => shortened(&labels.label(index), LONGEST_LABEL),
                None => format!("index {index}"),
            };
            format!("{label} ({})", number(errors[index], 3))
        };
        let slices: Vec<_> = worst(errors, IN_SUMMARY).into_iter().map(slice).collect();
        let (slices, median) = (slices.join(", "), number(median(errors), 3));
        let text = format!("{:<width$}  {slices}; median error {median}", titles[mode]);
        lines.push((if lines.is_empty() { "worst" } else { "" }, text));
    }
    lines
}

/// For each mode, its worst slices.
pub fn worst_report(joint: &Joint, input: &Input) -> Option<Value> {
    let of_mode = |(mode, errors): (usize, &Vec<f64>)| {
        let slice = |index: usize| {
            let mut keys = json!({ "index": index, "error": errors[index] });
            if let Some(labels) = input.labels.get(mode) {
                keys["label"] = labels.label(index).into();
            }
            keys
        };
        worst(errors, IN_REPORT).into_iter().map(slice).collect::<Value>()
    };
    Some(joint.slice_errors.as_ref()?.iter().enumerate().map(of_mode).collect())
}
