//! The plain calls: the best term, greedy terms and a certificate.

use hoscf_traits::Scalar;

use super::Solver;
use super::operands::{Needs, Opened, Operand};
use super::questions::fit_whole;
use crate::bounds::certify::certify;
use crate::tasks::missing::fit_known;
use crate::{Certificate, Error, Greedy, RankOne};

impl Solver {
    /// Looks for the best rank-one approximation.
    ///
    /// The problem is NP-hard, so the answer is the best of the maxima found;
    /// [`certify`](Self::certify) says how far from the best possible it can be. A real tensor gets
    /// real factors: convert it to solve it over ℂ.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let answer = hoscf::solver().solve(&tensor)?;
    /// assert!((answer.value - 3.0).abs() < 1e-9);
    /// assert!((answer.factors[0][0] - 1.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the array is not a tensor or has an entry that is not finite, a setting or the given
    /// start is invalid, or the work space exceeds the memory limit.
    pub fn solve<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
    ) -> Result<RankOne<T::Wide>, Error> {
        self.greedy(tensor, 1).map(only_term)
    }

    /// Fits up to `rank` terms, each to what the earlier ones left, without copying the tensor.
    /// The sum is in general not the best approximation of that rank: [`fit`](Self::fit) looks for that.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let fit = hoscf::solver().greedy(&tensor, 2)?;
    /// assert!((fit.terms[1].value - 2.0).abs() < 1e-9);
    /// assert!(fit.relative_error < 1e-7);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve), and if `rank` is zero.
    pub fn greedy<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        rank: usize,
    ) -> Result<Greedy<T::Wide>, Error> {
        let needs = Needs { constrained: true, ..Needs::terms(rank) };
        self.on_either(tensor, needs, |opened| match opened {
            Opened::Whole(problem) => fit_whole(problem, rank),
            Opened::Incomplete(source, context) => fit_known(source, *context, rank),
        })
    }

    /// Bounds the spectral norm from above, and tests whether `factors` are a local maximum.
    ///
    /// Every single mode is unfolded, unless both sides are longer than 8192 (4096 if complex) or
    /// the memory limit forbids it; groups of modes follow as far as a fixed budget goes. This can
    /// take far longer than solving. If the observer cancels, the bound so far is returned.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let certificate = hoscf::solver().certify(&tensor, &[[0.0, 1.0]; 3])?;
    /// assert!(certificate.local_maximum && !certificate.optimal);
    /// assert!((certificate.upper_bound - 3.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve), with `factors` checked like a start.
    pub fn certify<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        factors: &[impl AsRef<[T::Wide]>],
    ) -> Result<Certificate, Error> {
        self.on_factors(tensor, factors, Needs::CERTIFY, certify)
    }
}

fn only_term<W>(mut greedy: Greedy<W>) -> RankOne<W> {
    greedy.terms.swap_remove(0)
}
