//! The calls that try to prove an answer best.

use hoscf_traits::Scalar;

use super::Solver;
use super::operands::{Needs, Operand};
use crate::tasks::prove::{fit_proved, prove};
use crate::types::{Certificate, Error, Greedy, RankOne};

impl Solver {
    /// How much work a proof may take for each term, as a multiple of the default: up to half a
    /// minute of two cores. It is counted in operations, so the outcome never depends on the clock.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let (_, certificate) = hoscf::solver().proof_budget(0.01).solve_proved(&tensor)?;
    /// assert!(certificate.optimal);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn proof_budget(mut self, multiple: f64) -> Self {
        self.settings.proof_budget = multiple;
        self
    }

    /// All of [`certify`](Self::certify), and then a bound by sums of squares, which on most small
    /// tensors and much real data is the spectral norm itself.
    ///
    /// The `factors` are judged as they are. When the budget or the memory limit is reached, or the
    /// observer cancels, the best bound so far is returned; [`Certificate::proof`] says which.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let certificate = hoscf::solver().prove(&tensor, &[[1.0, 0.0]; 3])?;
    /// assert_eq!(certificate.proof, Some(hoscf::ProofStatus::Closed));
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`certify`](Self::certify), and if the budget is not a positive number.
    pub fn prove<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        factors: &[impl AsRef<[T::Wide]>],
    ) -> Result<Certificate, Error> {
        self.check_proof_budget()?;
        self.on_factors(tensor, factors, Needs::PROVE, prove)
    }

    /// [`solve`](Self::solve), then [`prove`](Self::prove). If the proof reveals a higher maximum,
    /// that one is returned, unless the start was [given](Self::start_from).
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let (answer, certificate) = hoscf::solver().solve_proved(&tensor)?;
    /// assert!(certificate.optimal && answer.value <= certificate.upper_bound);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`prove`](Self::prove).
    pub fn solve_proved<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
    ) -> Result<(RankOne<T::Wide>, Certificate), Error> {
        let (mut greedy, mut certificates) = self.greedy_proved(tensor, 1)?;
        Ok((greedy.terms.swap_remove(0), certificates.swap_remove(0)))
    }

    /// [`greedy`](Self::greedy), with each term found as by [`solve_proved`](Self::solve_proved).
    /// Each certificate is for what the earlier terms left.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let (_, certificates) = hoscf::solver().greedy_proved(&tensor, 2)?;
    /// assert!((certificates[1].upper_bound - 2.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`prove`](Self::prove), and if `rank` is zero.
    #[allow(clippy::type_complexity)]
    pub fn greedy_proved<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        rank: usize,
    ) -> Result<(Greedy<T::Wide>, Vec<Certificate>), Error> {
        self.check_proof_budget()?;
        self.on(tensor, Needs { terms: rank, ..Needs::PROVE }, |problem| fit_proved(problem, rank))
    }

    fn check_proof_budget(&self) -> Result<(), Error> {
        match self.settings.proof_budget {
            multiple if multiple > 0.0 && multiple.is_finite() => Ok(()),
            bad => Err(Error::setting("the proof budget", format!("a positive number, not {bad}"))),
        }
    }
}
