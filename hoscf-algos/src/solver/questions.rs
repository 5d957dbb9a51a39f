//! The other questions: missing entries, signs, eigenpairs and several maxima.

use hoscf_traits::{Scalar, Wide};

use super::Solver;
use super::operands::{Needs, Operand};
use crate::methods::Problem;
use crate::search::search;
use crate::tasks::greedy::{Goal, fit};
use crate::tasks::maxima::{maxima, symmetric_maxima};
use crate::tasks::nonnegative::search_nonnegative;
use crate::tasks::symmetric::fit_symmetric;
use crate::types::{Algorithm, Coverage, Error, Greedy, Init, RankOne, Symmetric, Which};

const SYMMETRIC: Needs = Needs { symmetric: true, ..Needs::J };

impl Solver {
    /// Makes [`solve`](Self::solve) and [`greedy`](Self::greedy) take NaN entries as unknown, and fit
    /// the others by least squares. Each answer then has a [`Coverage`], and may end as
    /// [`Unbounded`](crate::Status::Unbounded). Other calls refuse this setting.
    ///
    /// ```
    /// // The best fit has 8 in the gap, and so the norm 10.
    /// let gappy = hoscf::Tensor::new(vec![2.0, 4.0, 4.0, f64::NAN], &[2, 2], hoscf::Layout::C)?;
    /// assert!((hoscf::solver().missing(true).solve(&gappy)?.value - 10.0).abs() < 1e-6);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn missing(mut self, missing: bool) -> Self {
        self.settings.missing = missing;
        self
    }

    /// With [`missing`](Self::missing): the entries that a sparse tensor does not list are unknown
    /// too, not zero.
    ///
    /// ```
    /// let listed = hoscf::SparseTensor::new(&[2, 2], &[[0u32, 0, 1], [0, 1, 0]], &[2.0, 4.0, 4.0])?;
    /// let answer = hoscf::solver().missing(true).absent(true).solve(&listed)?;
    /// assert!((answer.value - 10.0).abs() < 1e-6);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn absent(mut self, absent: bool) -> Self {
        self.settings.absent = absent;
        self
    }

    /// Makes [`solve`](Self::solve) and [`greedy`](Self::greedy) keep to factors with no negative
    /// entry. λ is 0 if nothing positive can be reached. Other calls refuse this setting, and so do
    /// complex tensors.
    ///
    /// ```
    /// let matrix = hoscf::Tensor::new(vec![-3.0, 0.0, 0.0, 2.0], &[2, 2], hoscf::Layout::C)?;
    /// assert!((hoscf::solver().nonnegative(true).solve(&matrix)?.value - 2.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn nonnegative(mut self, nonnegative: bool) -> Self {
        self.settings.nonnegative = nonnegative;
        self
    }

    /// Which eigenvalues the symmetric calls look for. The default, [`Which::Magnitude`], is the only
    /// choice for other calls and for complex tensors.
    ///
    /// ```
    /// let matrix = hoscf::Tensor::new(vec![-3.0, 0.0, 0.0, 2.0], &[2, 2], hoscf::Layout::C)?;
    /// let largest = hoscf::solver().which(hoscf::Which::Largest).solve_symmetric(&matrix)?;
    /// assert!((largest.value - 2.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn which(mut self, which: Which) -> Self {
        self.settings.which = which;
        self
    }

    /// Looks for the eigenpair of a symmetric tensor that [`which`](Self::which) asks for. If the
    /// tensor is symmetric only nearly, that of its symmetric part.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let pair = hoscf::solver().solve_symmetric(&tensor)?;
    /// assert!((pair.value - 3.0).abs() < 1e-9);
    /// assert!((pair.vector[0] - 1.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve), and if entries that should be equal differ by more than 1e-4 of the
    /// largest entry, or 5e-3 in single precision.
    pub fn solve_symmetric<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
    ) -> Result<Symmetric<T::Wide>, Error> {
        Ok(self.greedy_symmetric(tensor, 1)?.swap_remove(0))
    }

    /// Fits up to `rank` symmetric terms, each to what the earlier ones left: the robust tensor power
    /// method. There is at least one, and fewer than asked if the fit becomes exact or the next
    /// eigenvalue is zero.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let pairs = hoscf::solver().greedy_symmetric(&tensor, 2)?;
    /// assert!((pairs[1].value - 2.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve_symmetric`](Self::solve_symmetric), and if `rank` is zero.
    pub fn greedy_symmetric<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        rank: usize,
    ) -> Result<Vec<Symmetric<T::Wide>>, Error> {
        self.on(tensor, Needs { terms: rank, ..SYMMETRIC }, |problem| fit_symmetric(problem, rank))
    }

    /// Looks for the `top` best distinct local maxima, and returns at least one, best first. Copies
    /// that differ in sign or phase are one maximum, and so are [`flat`](RankOne::flat) ones of one
    /// value. Each has its own `hits`; the first counts the passes of all.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let maxima = hoscf::solver().maxima(&tensor, 2)?;
    /// assert!((maxima[1].value - 2.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve), if `top` is zero, if a start is given, and for an algorithm that
    /// does not check that it stops at a maximum.
    pub fn maxima<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        top: usize,
    ) -> Result<Vec<RankOne<T::Wide>>, Error> {
        self.admit_maxima(top)?;
        self.on(tensor, Needs { terms: top, ..Needs::J }, |problem| maxima(problem, top))
    }

    /// As [`maxima`](Self::maxima), for a symmetric tensor's form A·vᵈ on the unit sphere: the local
    /// maxima of its magnitude, its local maxima or its local minima, as [`which`](Self::which) says.
    ///
    /// ```
    /// # let entries = vec![3.0_f64, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0];
    /// # let tensor = hoscf::Tensor::new(entries, &[2, 2, 2], hoscf::Layout::C)?;
    /// let minima = hoscf::solver().which(hoscf::Which::Smallest).symmetric_maxima(&tensor, 2)?;
    /// assert!((minima[0].value + 3.0).abs() < 1e-9 && (minima[1].value + 2.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`maxima`](Self::maxima) and [`solve_symmetric`](Self::solve_symmetric).
    pub fn symmetric_maxima<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
        top: usize,
    ) -> Result<Vec<Symmetric<T::Wide>>, Error> {
        self.admit_maxima(top)?;
        self.on(tensor, Needs { terms: top, ..SYMMETRIC }, |problem| symmetric_maxima(problem, top))
    }

    fn admit_maxima(&self, top: usize) -> Result<(), Error> {
        let algorithm = self.settings.algorithm;
        if top == 0 {
            Err(Error::setting("the number of maxima", "at least 1"))
        } else if !self.settings.given.is_empty() {
            Err(Error::not_offered("maxima", "with a given start"))
        } else if !matches!(algorithm, Algorithm::Auto | Algorithm::Newton) {
            let reason = format!("with the algorithm {algorithm}, which may stop at a saddle");
            Err(Error::not_offered("maxima", reason))
        } else {
            Ok(())
        }
    }

    /// Refuses settings that would not be true of the answer.
    pub(super) fn admit_question<W: Wide>(&self, needs: Needs) -> Result<(), Error> {
        let settings = &self.settings;
        let refuse = |option, reason: &str| Err(Error::not_offered(option, reason));
        if !settings.center.is_empty() || !settings.scale.is_empty() {
            let option = if settings.center.is_empty() { "scale" } else { "center" };
            return refuse(option, "by this call, but only by fit and choose_rank in one process");
        } else if settings.absent && !settings.missing {
            return refuse("absent", "without missing");
        } else if settings.which != Which::Magnitude && !needs.symmetric {
            return refuse("which", "without symmetric");
        } else if settings.which != Which::Magnitude && W::COMPLEX {
            return refuse("which", "for a complex tensor, whose eigenvalues have no sign");
        } else if settings.nonnegative && W::COMPLEX {
            return refuse("nonnegative", "for a complex tensor");
        }
        let asked = [("missing", settings.missing), ("nonnegative", settings.nonnegative)];
        match (asked.into_iter().find(|(_, asked)| *asked), settings.algorithm) {
            (None, _) => Ok(()),
            (Some((option, _)), _) if !needs.constrained => {
                refuse(option, "by this call, but only by solve, fit and greedy in one process")
            }
            (Some((option, _)), _) if settings.init == Init::Hosvd => {
                refuse(option, "with the hosvd start")
            }
            (Some(_), Algorithm::Auto | Algorithm::Hopm) => Ok(()),
            (Some((option, _)), other) => {
                refuse(option, &format!("with the algorithm {other}, but only with auto and hopm"))
            }
        }
    }
}

/// Greedy terms of a tensor that is known in full.
pub(super) fn fit_whole<W: Wide>(
    problem: &mut Problem<W>,
    rank: usize,
) -> Result<Greedy<W>, Error> {
    let (settings, goal) = (problem.context.settings, Goal::terms(rank));
    let mut found = match settings.nonnegative {
        true => fit(problem, Goal { may_run_dry: true, ..goal }, &search_nonnegative)?,
        false => fit(problem, goal, &search)?,
    };
    let coverage = settings.missing.then_some(Coverage { missing: 0.0, parts: 1 });
    found.terms.iter_mut().for_each(|term| term.coverage = coverage);
    Ok(found)
}
