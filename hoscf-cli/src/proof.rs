//! The summary's word on how a proof went.

use hoscf::{BoundKind, Certificate, ProofStatus};

use crate::account::Account;
use crate::evidence;
use crate::lines::{Lines, lambda};

/// For the only term of a solve, whose bound and verdict are already shown.
pub fn one_term(account: &Account) -> Lines {
    let certificate = account.outcome.last_term().certificate.as_ref();
    let mut lines = Lines::from_iter(certificate.and_then(ending).map(|text| ("proof", text)));
    lines.extend(advice(account));
    lines
}

/// For each term of a greedy fit.
pub fn all_terms(account: &Account) -> Lines {
    let mut lines = Lines::new();
    for (number, term) in (1..).zip(&account.outcome.terms) {
        let Some(certificate) = &term.certificate else { continue };
        let (label, verdict) =
            (if number == 1 { "best?" } else { "" }, evidence::verdict(term, false));
        lines.push((label, format!("{number:<4}{verdict}")));
        if let Some(ending) = ending(certificate).filter(|_| !certificate.optimal) {
            lines.push(("", format!("    {ending}")));
        }
    }
    lines.extend(advice(account));
    lines
}

fn ending(certificate: &Certificate) -> Option<String> {
    let argument = match certificate.bound {
        BoundKind::Frobenius => "the Frobenius norm",
        BoundKind::Dominance => "the term's dominance",
        BoundKind::Unfolding => "an unfolding",
        _ => "a sum of squares",
    };
    let cause = match certificate.proof? {
        ProofStatus::Closed => {
            return Some(format!("the bound is the spectral norm, as {argument} shows"));
        }
        ProofStatus::NearlyClosed => "tied or flat maxima, or rounding, leave a small gap",
        ProofStatus::NotTight => "sums of squares leave a gap on this tensor",
        ProofStatus::BudgetSpent => "the budget ran out",
        ProofStatus::OutOfReach => "the tensor is out of reach",
        ProofStatus::MemoryLimit => "there is not enough memory",
        ProofStatus::Swamped => "the allowance for rounding swamps lambda",
        _ => "it was interrupted",
    };
    Some(format!("not complete: {cause}; the bound is from {argument}"))
}

fn advice(account: &Account) -> Lines {
    let options = &account.order.request.options;
    let certificates = || account.outcome.terms.iter().filter_map(|term| term.certificate.as_ref());
    let mut lines = Lines::new();
    if let Some(higher) = certificates().find_map(|certificate| certificate.higher_value) {
        let how =
            if account.order.request.given.is_empty() { "more --starts" } else { "no --init" };
        lines.push(("try", format!("{how}: other factors reach {}", lambda(account, higher))));
    }
    if certificates().any(|certificate| certificate.proof == Some(ProofStatus::BudgetSpent)) {
        let more = 8.0 * options.proof_budget;
        lines.push(("try", format!("--proof-budget {more}: more work may lower the bound")));
    }
    lines
}
