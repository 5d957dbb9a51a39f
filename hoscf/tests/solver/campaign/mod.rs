//! Every call on every kind of tensor, under offsets from 1 to 1e15. None may panic, give a bound
//! below the norm, or call a wrong answer proved.

mod precise;
mod tensors;

use std::panic::{AssertUnwindSafe, catch_unwind};

use hoscf::{
    Algorithm, BoundKind, Certificate, Complex32, Complex64, Error, Evidence, Layout, Operand,
    ProofStatus, RankOne, Scalar, Solver, Wide,
};
use precise::Precise;
use rand::Rng;
use tensors::{Given, Kind};

use crate::naive::{Array, factors_of, random};
use crate::solvers;

#[derive(Debug, Default)]
struct Counts {
    calls: usize,
    refused: usize,
    bounds: usize,
    proved: usize,
    swamped: usize,
    by_a_fold: usize,
    proved_though_terms_cancel: usize,
    later_terms_proved_in_single: usize,
}

/// One tensor, and what the calls on it have claimed.
struct Trial<'a> {
    solver: &'a Solver,
    kind: Kind,
    offset: f64,
    single: bool,
    whole: Precise,
    counts: &'a mut Counts,
}

impl Trial<'_> {
    fn call<R>(&mut self, result: Result<R, Error>) -> Option<R> {
        self.counts.calls += 1;
        self.counts.refused += usize::from(result.is_err());
        match result {
            Ok(answer) => Some(answer),
            Err(Error::NotOffered { .. } | Error::RealOnly(_)) => None,
            Err(other) if other.to_string().contains("symmetric") => None,
            Err(other) => panic!("{other}"),
        }
    }

    /// Holds each greedy term, and its certificate if it has one, to what the earlier ones left.
    fn judge<W: Wide>(&mut self, terms: &[RankOne<W>], certificates: &[Certificate]) {
        let (mut rest, tolerance) = (self.whole.clone(), if self.single { 3e-6 } else { 3e-9 });
        for (number, term) in terms.iter().enumerate() {
            assert!(
                term.value.is_finite() && factors_of(term).concat().iter().all(|z| z.is_finite())
            );
            let certificate = certificates.get(number);
            if certificate.is_none() && term.evidence != Evidence::Proved {
                rest.subtract(term);
                continue;
            }
            let best = self.solver.solve(&rest.rounded().stored::<W>(Layout::C)).unwrap();
            let (ours, case) = (rest.value_at(term), (number, term.value, certificate));
            let least = rest.value_at(&best).max(ours);
            if term.evidence == Evidence::Proved || certificate.is_some_and(|c| c.optimal) {
                let value = certificate.map_or(term.value, |certificate| certificate.value);
                let apart = (value - least).abs().max(least - ours);
                assert!(apart <= tolerance * least, "{case:?} is proved, but the norm is {least}");
                let is_factored = matches!(self.kind, Kind::Cp | Kind::Tucker | Kind::Train);
                self.counts.proved += 1;
                self.counts.proved_though_terms_cancel +=
                    usize::from(is_factored && self.offset > 30.0);
                self.counts.later_terms_proved_in_single += usize::from(self.single && number > 0);
            }
            if let Some(certificate) = certificate {
                assert!(
                    certificate.upper_bound >= least * (1.0 - 1e-14),
                    "{case:?} is below {least}"
                );
                let by_squares = certificate.bound == BoundKind::SumOfSquares;
                self.counts.bounds += 1;
                self.counts.swamped += usize::from(certificate.proof == Some(ProofStatus::Swamped));
                self.counts.by_a_fold += usize::from(self.kind == Kind::Large && by_squares);
            }
            rest.subtract(term);
        }
    }

    fn every_call<T: Scalar>(&mut self, tensor: &dyn Operand<Scalar = T>, algorithm: Algorithm) {
        let solver = self.solver;
        let rank = if self.kind == Kind::Large { 2 } else { 3 };
        let (fit, certificates) = self.call(solver.greedy_proved(tensor, rank)).unwrap();
        self.judge(&fit.terms, &certificates);
        if self.kind == Kind::Large {
            return;
        }
        for solver in [solver.clone(), solver.clone().algorithm(algorithm).max_iterations(30)] {
            let Some(fit) = self.call(solver.greedy(tensor, rank)) else { continue };
            self.judge(&fit.terms, &[]);
            let factors = &fit.terms[0].factors;
            for certificate in [solver.certify(tensor, factors), solver.prove(tensor, factors)] {
                let certificate = self.call(certificate).unwrap();
                self.judge(&fit.terms[..1], &[certificate]);
            }
        }
        let few = solver.clone().starts(8);
        if let Some(maxima) = self.call(few.maxima(tensor, 3)) {
            self.judge(&maxima[..1], &[]);
        }
        if let Some(pairs) = self.call(solver.greedy_symmetric(tensor, 2)) {
            self.judge(&Vec::from_iter(pairs.into_iter().map(|pair| pair.rank_one)), &[]);
        }
        self.call(few.symmetric_maxima(tensor, 2));
        self.call(few.clone().nonnegative(true).greedy(tensor, 2));
    }

    /// The calls that only dense tensors take.
    fn dense_calls<T: Scalar>(&mut self, array: &Array) {
        let tensor = array.stored::<T>(Layout::C);
        for order in [array.shape.len(), array.shape.len() - 1] {
            let batch = self.call(self.solver.solve_batch(&tensor, order)).unwrap();
            assert!(batch.values.iter().all(|value| value.is_finite()));
            self.call(self.solver.solve_symmetric_batch(&tensor, order));
        }
        let mut holed = array.clone();
        holed.entries.iter_mut().step_by(5).for_each(|entry| *entry = f64::NAN.into());
        let solver = self.solver.clone().missing(true).starts(4).max_iterations(50);
        let fit = self.call(solver.greedy(&holed.stored::<T>(Layout::C), 2)).unwrap();
        assert!(fit.terms.iter().all(|term| term.value.is_finite()));
    }
}

fn examine<T: Scalar>(solver: &Solver, seed: u64, kind: Kind, counts: &mut Counts) {
    let rng = &mut random(seed);
    // Half of the offsets leave most digits alone, so that there are proofs to check.
    let single = T::EPSILON > f64::EPSILON;
    let offset = 10f64.powf(rng.random_range(0.0..1.0) * if rng.random() { 15.0 } else { 3.5 });
    let given = Given::draw::<T>(rng, kind, offset);
    let mut trial = Trial { solver, kind, offset, single, whole: given.precise(), counts };
    let algorithm = Algorithm::ALL[rng.random_range(1..Algorithm::ALL.len())];
    let layout = [Layout::C, Layout::Fortran][rng.random_range(0..2)];
    match kind {
        Kind::Narrow => given.lend_narrow(&mut |tensor| trial.every_call(tensor, algorithm)),
        _ => given.lend::<T>(layout, &mut |tensor| trial.every_call(tensor, algorithm)),
    }
    if let (Kind::Dense, Given::Dense(array)) = (kind, &given) {
        trial.dense_calls::<T>(array);
    }
}

fn campaign(seeds: Vec<usize>) {
    let tensors = seeds.len();
    use Kind::{Cp, Dense, Large, Narrow, Sparse, Train, Tucker};
    let kinds = [Dense, Cp, Train, Tucker, Sparse, Dense, Cp, Train, Tucker, Narrow, Dense, Large];
    let solvers: Vec<_> = solvers().map(|solver| solver.threads(1).proof_budget(0.003)).collect();
    let (mut counts, mut failed) = (Counts::default(), Vec::new());
    for seed in seeds {
        let (kind, solver) = (kinds[seed / 4 % 12], &solvers[seed / 48 % solvers.len()]);
        let examine = [examine::<f64>, examine::<f32>, examine::<Complex64>, examine::<Complex32>];
        let examine = examine[if kind == Narrow { 0 } else { seed % 4 }];
        let trial = AssertUnwindSafe(|| examine(solver, seed as u64, kind, &mut counts));
        failed.extend(catch_unwind(trial).is_err().then_some((seed, kind)));
    }
    println!("{tensors} tensors: {counts:?}");
    assert_eq!(failed, []);
    // A campaign that proved nothing would pass for nothing.
    let Counts { by_a_fold, proved_though_terms_cancel, later_terms_proved_in_single, .. } = counts;
    let rare =
        [by_a_fold, proved_though_terms_cancel, later_terms_proved_in_single, counts.swamped];
    assert!(rare.iter().all(|&count| count >= tensors / 48), "{counts:?}");
}

#[test]
fn no_offset_gives_a_panic_or_a_false_claim() {
    // In the last, polishing a proved term into an eigenpair costs more than the proof allows.
    campaign((0..96).chain([1641]).collect());
}

#[test]
#[ignore = "takes minutes"]
fn no_offset_gives_a_panic_or_a_false_claim_in_the_long_campaign() {
    campaign((0..9600).collect());
}
