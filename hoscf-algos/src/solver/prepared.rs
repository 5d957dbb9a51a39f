//! Centring and scaling, and the checked view of a tensor that they and their relatives work on.

use hoscf_traits::{Scalar, Wide};

use super::Solver;
use super::needs::Needs;
use super::operands::{Opened, Operand};
use crate::analysis::{Array, standardise};
use crate::source::{Storage, View};
use crate::types::{Error, Preprocessing};

/// A tensor whose entries a fit would accept.
pub(super) struct Checked<'a, W> {
    pub view: View<'a, W>,
    /// Over the known entries.
    pub norm: f64,
}

/// A centred and scaled copy of a tensor, and a solver for it.
pub(super) struct Prepared<W> {
    pub solver: Solver,
    pub array: Array<W>,
    pub removed: Preprocessing<W>,
}

impl Solver {
    /// Makes [`fit`](Self::fit) and [`choose_rank`](Self::choose_rank) first centre across each of
    /// these `modes`, counted from 0: every fibre along the mode loses the mean of its known entries.
    ///
    /// They then work on a dense copy in double precision, and keep the means in
    /// [`Fit::preprocessing`](crate::Fit::preprocessing). The other searches refuse this setting.
    ///
    /// ```
    /// let matrix = hoscf::Tensor::new(vec![1.0, 10.0, 3.0, 30.0], &[2, 2], hoscf::Layout::C)?;
    /// let fit = hoscf::solver().center([0]).fit(&matrix, 1)?;
    /// assert_eq!(fit.preprocessing.offsets, [(0, vec![2.0, 20.0])]);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn center(mut self, modes: impl IntoIterator<Item = usize>) -> Self {
        self.settings.center = distinct(modes.into_iter().collect());
        self
    }

    /// As [`center`](Self::center), but scales within each of these `modes`: every slice of the mode
    /// is divided by the root mean square of its known entries. It follows any centring.
    ///
    /// ```
    /// let matrix = hoscf::Tensor::new(vec![2.0, 2.0, 8.0, -8.0], &[2, 2], hoscf::Layout::C)?;
    /// let fit = hoscf::solver().scale([0]).fit(&matrix, 1)?;
    /// assert_eq!(fit.preprocessing.scales, [(0, vec![2.0, 8.0])]);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn scale(mut self, modes: impl IntoIterator<Item = usize>) -> Self {
        self.settings.scale = distinct(modes.into_iter().collect());
        self
    }

    /// The tensor as the settings `center` and `scale` make it, unless there are none.
    pub(super) fn prepared<T: Scalar, Origin>(
        &self,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
    ) -> Result<Option<Prepared<T::Wide>>, Error> {
        if self.settings.center.is_empty() && self.settings.scale.is_empty() {
            return Ok(None);
        }
        self.prepare(&self.checked(tensor)?.view).map(Some)
    }

    fn prepare<W: Wide>(&self, view: &View<'_, W>) -> Result<Prepared<W>, Error> {
        let (center, scale, shape) = (&self.settings.center, &self.settings.scale, &view.shape);
        if center.iter().chain(scale).any(|&mode| mode >= shape.len()) {
            let expected = format!("one of the tensor's {} modes", shape.len());
            return Err(Error::setting("a mode to centre or scale", expected));
        } else if center.iter().any(|&mode| shape[mode] == 1) {
            return Err(Error::not_offered("center", "across a mode of length 1: nothing is left"));
        }
        let mut array = Array::copy_of(view, self.settings.limit())?;
        let removed = standardise(&mut array, &Preprocessing::default(), center, scale);
        Ok(Prepared { solver: self.beside(array.bytes()).absent(false), array, removed })
    }

    /// This solver without centring and scaling, and with so many `bytes` less to use.
    pub(super) fn beside(&self, bytes: u64) -> Self {
        let mut solver = self.clone().center([]).scale([]);
        let settings = &mut solver.settings;
        for limit in [&mut settings.memory_limit, &mut settings.address_limit] {
            *limit = if *limit == u64::MAX { *limit } else { limit.saturating_sub(bytes) };
        }
        solver
    }

    /// Opens `tensor` as a fit would, so that the same entries are refused in the same words.
    pub(super) fn checked<'a, T: Scalar, Origin>(
        &self,
        tensor: &'a (impl Operand<Origin, Scalar = T> + ?Sized),
    ) -> Result<Checked<'a, T::Wide>, Error> {
        let (mut view, mut solver) = (tensor.view()?, self.beside(0));
        if let Storage::Listed { absent, .. } = &mut view.storage {
            *absent = self.settings.absent;
        }
        solver.settings.given.clear();
        let needs = Needs {
            constrained: true,
            reads_entries: Some("a model of the entries"),
            ..Needs::terms(1)
        };
        let size = solver.on_either(tensor, needs, |opened| match opened {
            Opened::Whole(problem) => Ok(problem.context.size),
            Opened::Incomplete(_, context) => Ok(context.size),
        })?;
        Ok(Checked { view, norm: size.scale.undo(size.norm) })
    }
}

fn distinct(mut modes: Vec<usize>) -> Vec<usize> {
    modes.sort_unstable();
    modes.dedup();
    modes
}
