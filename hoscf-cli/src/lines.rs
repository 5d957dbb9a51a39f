//! The labelled lines of a summary, and the phrases that several of its parts share.

use hoscf::{Complex64, Status};
use hoscf_request::{Term, Vector};

use crate::account::Account;
use crate::figures::{counted, number};

/// The entries of a symmetric tensor's vector that fit on a line.
const SHOWN_ENTRIES: usize = 6;

pub type Lines = Vec<(&'static str, String)>;

pub fn aligned(lines: &Lines) -> String {
    lines.iter().map(|(label, text)| format!("{label:<11}{text}\n")).collect()
}

pub fn lambda<Found>(account: &Account<Found>, value: f64) -> String {
    number(value, if account.input.is_single() { 6 } else { 12 })
}

pub fn status(term: &Term) -> String {
    let state = match term.status {
        Status::Converged => "converged",
        Status::Cancelled => "NOT converged (interrupted)",
        Status::Stalled => "NOT converged (stalled)",
        Status::Unbounded => "NOT converged (lambda grows without limit)",
        _ => "NOT converged",
    };
    let iterations = counted(term.iterations, "iteration", "iterations");
    format!("{state}: residual {:.1e} after {iterations}", term.residual)
}

pub fn entries(vector: &Vector) -> String {
    let entry = |z: Complex64| match vector.is_complex() {
        true => format!("{:.4}{:+.4}i", z.re, z.im),
        false => format!("{:.6}", z.re),
    };
    let shown: Vec<_> = vector.entries().take(SHOWN_ENTRIES).map(entry).collect();
    let is_cut = vector.entries().count() > SHOWN_ENTRIES;
    shown.join(" ") + if is_cut { " … (--json gives all)" } else { "" }
}
