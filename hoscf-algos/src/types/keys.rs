//! The answers in serde's terms, with the keys of the command's JSON report.

use hoscf_traits::Wide;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::answer::{Certificate, Coverage, Evidence, Greedy, Iterate, RankOne, Status, Symmetric};
use super::batch::Batch;
use super::choice::{Candidate, RankChoice};
use super::fit::Fit;
use super::model::{CpModel, Preprocessing};
use super::proof::{BoundKind, ProofStatus};

/// Numbers if real, and pairs of them if complex.
struct Vector<W>(Vec<W>);

impl<W: Wide> Serialize for Vector<W> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match W::COMPLEX {
            true => serializer.collect_seq(self.0.iter().map(|z| [z.re(), z.im()])),
            false => serializer.collect_seq(self.0.iter().map(|x| x.re())),
        }
    }
}

impl<'de, W: Wide> Deserialize<'de> for Vector<W> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let pairs: Vec<[f64; 2]> = match W::COMPLEX {
            true => Vec::deserialize(deserializer)?,
            false => Vec::deserialize(deserializer)?.into_iter().map(|x| [x, 0.0]).collect(),
        };
        Ok(Self(pairs.into_iter().map(|[re, im]| W::from_parts(re, im)).collect()))
    }
}

fn wrapped<W>(vectors: Vec<Vec<W>>) -> Vec<Vector<W>> {
    vectors.into_iter().map(Vector).collect()
}

fn unwrapped<W>(vectors: Vec<Vector<W>>) -> Vec<Vec<W>> {
    vectors.into_iter().map(|vector| vector.0).collect()
}

/// JSON has neither NaN nor infinity.
fn finite(figure: f64) -> Option<f64> {
    figure.is_finite().then_some(figure)
}

fn pairs(history: &[Iterate]) -> Vec<[f64; 2]> {
    history.iter().map(|at| [at.value, at.residual]).collect()
}

fn iterates(history: Vec<[f64; 2]>) -> Vec<Iterate> {
    history.into_iter().map(|[value, residual]| Iterate { value, residual }).collect()
}

/// Declares the keys of a type. Each has the expression that gives it, and `read` goes back.
macro_rules! keys {
    (
        $type:ident $(<$W:ident>)? as $keys:ident, |$it:ident| {
            $($(#[$attribute:meta])* $key:ident: $kind:ty = $value:expr,)*
        }
        read $back:expr
    ) => {
        #[derive(Serialize, Deserialize)]
        #[serde(bound = "")]
        struct $keys$(<$W: Wide>)? {
            $($(#[$attribute])* $key: $kind,)*
        }

        impl$(<$W: Wide>)? Serialize for $type$(<$W>)? {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $it = self;
                $keys { $($key: $value,)* }.serialize(serializer)
            }
        }

        impl<'de, $($W: Wide)?> Deserialize<'de> for $type$(<$W>)? {
            #[allow(unused_variables, reason = "some keys follow from the others")]
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let $keys { $($key,)* } = $keys::deserialize(deserializer)?;
                Ok($back)
            }
        }
    };
}

keys! {
    RankOne<W> as TermKeys, |term| {
        lambda: f64 = term.value,
        ratio: Option<f64> = finite(term.ratio),
        relative_error: Option<f64> = finite(term.relative_error),
        residual: f64 = term.residual,
        iterations: usize = term.iterations,
        starts: usize = term.starts,
        hits: usize = term.hits,
        evidence: Evidence = term.evidence,
        converged: bool = term.converged(),
        status: Status = term.status,
        passes: usize = term.passes,
        flat: bool = term.flat,
        missing: Option<f64> = term.coverage.map(|coverage| coverage.missing.min(f64::MAX)),
        parts: Option<usize> = term.coverage.map(|coverage| coverage.parts),
        factors: Vec<Vector<W>> = wrapped(term.factors.clone()),
        history: Vec<[f64; 2]> = pairs(&term.history),
    }
    read RankOne {
        value: lambda,
        ratio: ratio.unwrap_or(f64::NAN),
        relative_error: relative_error.unwrap_or(f64::NAN),
        coverage: missing.zip(parts).map(|(missing, parts)| Coverage { missing, parts }),
        factors: unwrapped(factors),
        history: iterates(history),
        residual, iterations, starts, hits, evidence, status, passes, flat,
    }
}

keys! {
    Greedy<W> as GreedyKeys, |fit| {
        terms: Vec<RankOne<W>> = fit.terms.clone(),
        relative_error: Option<f64> = finite(fit.relative_error),
        passes: usize = fit.passes,
        converged: bool = fit.converged(),
    }
    read Greedy { terms, relative_error: relative_error.unwrap_or(f64::NAN), passes }
}

keys! {
    Symmetric<W> as EigenpairKeys, |pair| {
        eigenvalue: f64 = pair.value,
        vector: Vector<W> = Vector(pair.vector.clone()),
        asymmetry: f64 = pair.asymmetry,
        #[serde(flatten)]
        rank_one: RankOne<W> = pair.rank_one.clone(),
    }
    read Symmetric { value: eigenvalue, vector: vector.0, asymmetry, rank_one }
}

keys! {
    Certificate as CertificateKeys, |certificate| {
        lambda: f64 = certificate.value,
        upper_bound: f64 = certificate.upper_bound,
        unfolding: Vec<usize> = certificate.unfolding.clone(),
        local_maximum: bool = certificate.local_maximum,
        optimal: bool = certificate.optimal,
        gap: Option<f64> = finite(certificate.gap()),
        bound: BoundKind = certificate.bound,
        proof: Option<ProofStatus> = certificate.proof,
        higher_lambda: Option<f64> = certificate.higher_value,
    }
    read Certificate {
        value: lambda,
        higher_value: higher_lambda,
        upper_bound, unfolding, local_maximum, optimal, bound, proof,
    }
}

keys! {
    Batch<W> as BatchKeys, |answers| {
        batch: Vec<usize> = answers.shape.clone(),
        values: Vec<f64> = answers.values.clone(),
        reached: usize = answers.reached,
        unconverged: usize = answers.converged.iter().filter(|&&done| !done).count(),
        converged: bool = !answers.converged.contains(&false),
        each_converged: Vec<bool> = answers.converged.clone(),
        factors: Vec<Vector<W>> = wrapped(answers.factors.clone()),
    }
    read Batch { shape: batch, converged: each_converged, factors: unwrapped(factors), values, reached }
}

/// One term of a fit, as the report lists it.
#[derive(Serialize, Deserialize)]
struct Weight {
    lambda: f64,
    ratio: f64,
}

fn listed_weights<W>(fit: &Fit<W>) -> Vec<Weight> {
    let ratio = |lambda: f64| if fit.norm > 0.0 { lambda / fit.norm } else { 0.0 };
    fit.weights.iter().map(|&lambda| Weight { lambda, ratio: ratio(lambda) }).collect()
}

keys! {
    Fit<W> as FitKeys, |fit| {
        terms: Vec<Weight> = listed_weights(fit),
        norm: Option<f64> = finite(fit.norm),
        relative_error: f64 = fit.relative_error,
        residual: f64 = fit.residual,
        iterations: usize = fit.iterations,
        starts: usize = fit.starts,
        hits: usize = fit.hits,
        evidence: Evidence = fit.evidence,
        converged: bool = fit.converged(),
        status: Status = fit.status,
        passes: usize = fit.passes,
        ridge: f64 = fit.ridge,
        cancellation: Option<f64> = finite(fit.cancellation),
        degenerate: bool = fit.degenerate,
        missing: Option<f64> = fit.coverage.map(|coverage| coverage.missing.min(f64::MAX)),
        parts: Option<usize> = fit.coverage.map(|coverage| coverage.parts),
        factors: Vec<Vector<W>> = wrapped(fit.factors.clone()),
        history: Vec<[f64; 2]> = pairs(&fit.history),
        preprocessing: Preprocessing<W> = fit.preprocessing.clone(),
    }
    read Fit {
        weights: terms.iter().map(|term| term.lambda).collect(),
        norm: norm.unwrap_or(f64::INFINITY),
        cancellation: cancellation.unwrap_or(f64::INFINITY),
        coverage: missing.zip(parts).map(|(missing, parts)| Coverage { missing, parts }),
        factors: unwrapped(factors),
        history: iterates(history),
        relative_error, residual, iterations, starts, hits, evidence, status, passes, ridge,
        degenerate, preprocessing,
    }
}

keys! {
    Preprocessing<W> as PreprocessingKeys, |removed| {
        offsets: Vec<(usize, Vector<W>)> =
            removed.offsets.iter().map(|(mode, means)| (*mode, Vector(means.clone()))).collect(),
        scales: Vec<(usize, Vec<f64>)> = removed.scales.clone(),
    }
    read Preprocessing {
        offsets: offsets.into_iter().map(|(mode, means)| (mode, means.0)).collect(),
        scales,
    }
}

keys! {
    CpModel<W> as ModelKeys, |model| {
        weights: Vec<f64> = model.weights.clone(),
        factors: Vec<Vector<W>> = wrapped(model.factors.clone()),
        preprocessing: Preprocessing<W> = model.preprocessing.clone(),
        penalty: f64 = model.penalty,
    }
    read CpModel { weights, factors: unwrapped(factors), preprocessing, penalty }
}

keys! {
    Candidate<W> as CandidateKeys, |candidate| {
        heldout_error: f64 = candidate.heldout_error,
        helps: bool = candidate.helps,
        core_consistency: Option<f64> = candidate.core_consistency,
        stability: f64 = candidate.stability,
        #[serde(flatten)]
        fit: Fit<W> = candidate.fit.clone(),
    }
    read Candidate { fit, heldout_error, helps, core_consistency, stability }
}

keys! {
    RankChoice<W> as ChoiceKeys, |choice| {
        suggested: usize = choice.suggested,
        reason: String = choice.reason.clone(),
        decisive: bool = choice.decisive,
        cancelled: bool = choice.cancelled,
        candidates: Vec<Candidate<W>> = choice.candidates.clone(),
        passes: usize = choice.passes,
    }
    read RankChoice { suggested, reason, decisive, cancelled, candidates, passes }
}
