//! The labels that weigh most in each factor.

use hoscf::Complex64;
use hoscf_io::{Format, Labels};
use hoscf_request::{Term, Vector, Verb};
use serde_json::{Value, json};

use crate::account::Account;
use crate::lines::Lines;
use crate::terminal::plain;

const IN_SUMMARY: usize = 4;
const IN_REPORT: usize = 10;
/// The summary names the labels of this many terms.
const MOST_TERMS: usize = 10;
/// Entries below this would show as 0.00, and shares as 0%.
pub const NEGLIGIBLE: f64 = 0.005;
const LONGEST_LABEL: usize = 40;

/// The `count` entries of largest modulus with their indices, heaviest first. Zeros are left out.
pub fn entries(factor: &Vector, count: usize) -> Vec<(usize, Complex64)> {
    let mut kept: Vec<(usize, Complex64)> = Vec::new();
    for (index, entry) in factor.entries().enumerate() {
        // Entries that differ only by rounding keep the order of their labels.
        let place =
            kept.partition_point(|other| other.1.norm_sqr() >= entry.norm_sqr() * (1.0 - 1e-6));
        if place < count && entry != Complex64::ZERO {
            kept.insert(place, (index, entry));
            kept.truncate(count);
        }
    }
    kept
}

/// The share of a unit factor's squared norm that these entries leave.
pub fn rest(entries: &[(usize, Complex64)]) -> f64 {
    1.0 - entries.iter().map(|(_, entry)| entry.norm_sqr()).sum::<f64>()
}

/// The mode's name, safe to show.
pub fn mode_name(labels: &Labels, mode: usize) -> String {
    labels.name().map_or_else(|| format!("factor {mode}"), |name| shortened(name, LONGEST_LABEL))
}

/// A label, safe to show and about `room` letters wide at most.
pub fn shortened(label: &str, room: usize) -> String {
    if label.is_empty() {
        return "(empty)".into();
    }
    let (mut shown, mut width) = (String::new(), 0);
    for character in plain(label).chars() {
        // East Asian scripts and emoji are twice as wide.
        width += if character >= '\u{2e80}' { 2 } else { 1 };
        if width > room {
            return shown + "…";
        }
        shown.push(character);
    }
    shown
}

pub fn summary(account: &Account) -> Lines {
    let (labels, terms) = (&account.input.labels, &account.outcome.terms);
    let names: Vec<_> = labels.iter().enumerate().map(|(mode, l)| mode_name(l, mode)).collect();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let is_edges = account.input.format == Format::Edges;
    let (mut lines, heading) = (Lines::new(), if is_edges { "central" } else { "heaviest" });
    for (number, term) in (1..).zip(terms.iter().take(MOST_TERMS)) {
        let mut shown = Vec::new();
        for (mode, (labels, factor)) in labels.iter().zip(&term.factors).enumerate() {
            // The modes of a list of edges are the same nodes, and as a rule so are their factors.
            let list = listed(factor, labels);
            if is_edges && (shown.contains(&list) || mode > 0 && term.eigenpair.is_some()) {
                continue;
            }
            let number = match account.order.request.verb {
                Verb::Solve => String::new(),
                _ if mode == 0 => format!("{number:<4}"),
                _ => " ".repeat(4),
            };
            let text = format!("{number}{:<width$}  {}", names[mode], list);
            lines.push((if lines.is_empty() { heading } else { "" }, text));
            shown.push(list);
        }
    }
    if terms.len() > MOST_TERMS && !lines.is_empty() {
        lines.push(("", "… (--json and --output FILE.csv give every term)".into()));
    }
    lines
}

fn listed(factor: &Vector, labels: &Labels) -> String {
    let mut heaviest = entries(factor, IN_SUMMARY);
    let digits = if heaviest.first().is_some_and(|top| top.1.norm() < 0.1) { 4 } else { 2 };
    let least = heaviest.first().map_or(0.0, |top| NEGLIGIBLE.min(0.05 * top.1.norm()));
    heaviest.retain(|(_, entry)| entry.norm() >= least);
    let shown = |&(index, z): &(usize, Complex64)| {
        let label = shortened(&labels.label(index), LONGEST_LABEL);
        match factor.is_complex() {
            true => format!("{label} ({:.digits$}{:+.digits$}i)", z.re, z.im),
            false => format!("{label} ({:.digits$})", z.re),
        }
    };
    let text = heaviest.iter().map(shown).collect::<Vec<_>>().join(", ");
    let rest = rest(&heaviest);
    if rest < NEGLIGIBLE { text } else { format!("{text}; others {:.0}%", 100.0 * rest) }
}

/// For each mode, its heaviest labels.
pub fn report(term: &Term, labels: &[Labels]) -> Value {
    let of_mode = |(labels, factor): (&Labels, &Vector)| {
        let entry = |(index, z): (usize, Complex64)| {
            let value = if factor.is_complex() { json!([z.re, z.im]) } else { json!(z.re) };
            json!({ "index": index, "label": labels.label(index), "value": value })
        };
        entries(factor, IN_REPORT).into_iter().map(entry).collect::<Value>()
    };
    labels.iter().zip(&term.factors).map(of_mode).collect()
}
