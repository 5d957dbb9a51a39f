//! What a run found, as plain data for the fronts to show.

use std::time::Instant;

use hoscf::{
    Certificate, Complex64, Error, Greedy, Iterate, RankOne, Solver, Status, Symmetric, Wide,
};

/// The terms found, and the work that it took.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// At least one.
    pub terms: Vec<Term>,
    /// Trips over the tensor, without those of `certify`.
    pub passes: usize,
    /// Why a certificate that was asked for is missing. The terms are worth having without it.
    pub uncertified: Option<Error>,
    /// Given if the terms were fitted together.
    pub joint: Option<Joint>,
    /// Where it ran, and for how long.
    pub work: Work,
}

impl Outcome {
    /// Whether every term converged.
    pub fn converged(&self) -> bool {
        self.terms.iter().all(Term::converged)
    }

    /// The only term of a solve, or the one that completes a greedy fit.
    pub fn last_term(&self) -> &Term {
        &self.terms[self.terms.len() - 1]
    }

    pub(crate) fn of_greedy<W: Wide>(fit: Greedy<W>, work: Work) -> Self {
        let terms = fit.terms.into_iter().map(Term::from).collect();
        Self { terms, passes: fit.passes, uncertified: None, joint: None, work }
    }

    pub(crate) fn of_terms(terms: Vec<Term>, work: Work) -> Self {
        let passes = terms.iter().map(|term| term.passes).sum();
        Self { terms, passes, uncertified: None, joint: None, work }
    }
}

/// What only a [`Fit`](hoscf::Fit) has. Its other figures are those of each of its terms.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the fields without a comment are those of Fit")]
pub struct Joint {
    pub ridge: f64,
    pub cancellation: f64,
    pub degenerate: bool,
    /// That of [`Solver::least_error`], if it was asked for.
    pub least_error: Option<f64>,
    pub penalty: f64,
    /// Its preprocessing.
    pub removed: Removed,
    /// For each mode, the error in each slice, if the front has gone on to find them.
    pub slice_errors: Option<Vec<Vec<f64>>>,
}

/// A [`Preprocessing`](hoscf::Preprocessing) over either field.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the fields are those of Preprocessing")]
pub struct Removed {
    pub offsets: Vec<(usize, Vector)>,
    pub scales: Vec<(usize, Vec<f64>)>,
}

impl Removed {
    /// Whether the tensor was fitted as it stood.
    pub fn is_empty(&self) -> bool {
        self.offsets.is_empty() && self.scales.is_empty()
    }

    /// The offsets in the field of `W`.
    pub fn offsets_in<W: Wide>(&self) -> Vec<(usize, Vec<W>)> {
        let cast = |means: &Vector| means.entries().map(|z| W::from_parts(z.re, z.im)).collect();
        self.offsets.iter().map(|(mode, means)| (*mode, cast(means))).collect()
    }
}

/// Where a run took place, and for how long.
#[derive(Clone, Debug)]
pub struct Work {
    /// The back end's name.
    pub backend: &'static str,
    /// Its instruction set.
    pub kernel: &'static str,
    /// The most threads of one process.
    pub threads: usize,
    /// The number of processes.
    pub ranks: usize,
    /// The time taken, without reading the tensor.
    pub seconds: f64,
}

impl Work {
    /// The work of one process from `began` until now.
    pub(crate) fn since(began: Instant, solver: &Solver) -> Self {
        let (backend, kernel) = (solver.backend().name(), solver.backend().kernel());
        let (threads, seconds) = (solver.thread_count(), began.elapsed().as_secs_f64());
        Self { backend, kernel, threads, ranks: 1, seconds }
    }
}

/// A [`RankOne`] over either field, with what else was asked about it.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the fields without a comment are those of RankOne")]
pub struct Term {
    pub value: f64,
    pub factors: Vec<Vector>,
    pub residual: f64,
    pub status: Status,
    pub ratio: f64,
    pub relative_error: f64,
    pub iterations: usize,
    pub history: Vec<Iterate>,
    pub starts: usize,
    pub hits: usize,
    pub evidence: hoscf::Evidence,
    pub passes: usize,
    pub flat: bool,
    pub coverage: Option<hoscf::Coverage>,
    /// How good the term is, for the tensor that it was fitted to.
    pub certificate: Option<Certificate>,
    /// The same term in symmetric form.
    pub eigenpair: Option<Eigenpair>,
}

impl Term {
    /// Whether the status is [`Status::Converged`].
    pub fn converged(&self) -> bool {
        self.status == Status::Converged
    }
}

impl<W: Wide> From<RankOne<W>> for Term {
    fn from(term: RankOne<W>) -> Self {
        Self {
            value: term.value,
            factors: term.factors.into_iter().map(Vector::from).collect(),
            residual: term.residual,
            status: term.status,
            ratio: term.ratio,
            relative_error: term.relative_error,
            iterations: term.iterations,
            history: term.history,
            starts: term.starts,
            hits: term.hits,
            evidence: term.evidence,
            passes: term.passes,
            flat: term.flat,
            coverage: term.coverage,
            certificate: None,
            eigenpair: None,
        }
    }
}

impl<W: Wide> From<Symmetric<W>> for Term {
    fn from(found: Symmetric<W>) -> Self {
        let Symmetric { value, vector, asymmetry, rank_one, .. } = found;
        let eigenpair = Some(Eigenpair { value, vector: vector.into(), asymmetry });
        Self { eigenpair, ..rank_one.into() }
    }
}

/// The signed value and the one vector of a symmetric term.
#[derive(Clone, Debug)]
pub struct Eigenpair {
    /// The eigenvalue.
    pub value: f64,
    /// The unit eigenvector.
    pub vector: Vector,
    /// As [`Symmetric::asymmetry`].
    pub asymmetry: f64,
}

/// Entries over either field.
#[derive(Clone, Debug, PartialEq)]
pub enum Vector {
    /// Of a real tensor.
    Real(Vec<f64>),
    /// Of a complex tensor.
    Complex(Vec<Complex64>),
}

impl Vector {
    /// Whether it is [`Vector::Complex`].
    pub fn is_complex(&self) -> bool {
        matches!(self, Self::Complex(_))
    }

    /// Each entry as a complex number.
    pub fn entries(&self) -> impl Iterator<Item = Complex64> + Clone {
        let (real, complex): (&[f64], &[Complex64]) = match self {
            Self::Real(entries) => (entries, &[]),
            Self::Complex(entries) => (&[], entries),
        };
        real.iter().map(Complex64::from).chain(complex.iter().copied())
    }
}

impl<W: Wide> From<Vec<W>> for Vector {
    fn from(entries: Vec<W>) -> Self {
        // `W` is the type collected, so the allocation is kept.
        match W::COMPLEX {
            true => Self::Complex(entries.into_iter().map(W::cast).collect()),
            false => Self::Real(entries.into_iter().map(W::re).collect()),
        }
    }
}
