//! The calls that put a fitted model to use.

use hoscf_traits::{Scalar, Wide};

use super::Solver;
use super::operands::Operand;
use super::prepared::Checked;
use crate::analysis::{Array, Terms, require_model, restore, scores, slice_errors, standardise};
use crate::numeric::vector::reals;
use crate::source::{View, is_unknown};
use crate::types::{CpModel, Error, Preprocessing};

impl Solver {
    /// Every entry of the model, in C order and in the data's units: centring and scaling are undone.
    ///
    /// ```
    /// let model = hoscf::CpModel::new(vec![2.0], vec![vec![1.0_f64, 0.5], vec![1.0, 3.0]]);
    /// assert_eq!(hoscf::solver().to_array(&model)?, [2.0, 6.0, 1.0, 3.0]);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model's parts do not go together, or the array would exceed the memory limit.
    pub fn to_array<W: Wide>(&self, model: &CpModel<W>) -> Result<Vec<W>, Error> {
        require_model(model)?;
        let mut array = Terms::new(model, 0.0).to_array(self.settings.limit())?;
        restore(&mut array, &model.preprocessing);
        finite(array.entries)
    }

    /// The entries of `tensor` in C order, with the model's in its gaps. Set
    /// [`missing`](Self::missing), as for the fit.
    ///
    /// ```
    /// let model = hoscf::CpModel::new(vec![2.0], vec![vec![1.0_f64, 0.5], vec![1.0, 3.0]]);
    /// let holed = hoscf::Tensor::new(vec![2.5, f64::NAN, 1.0, 3.0], &[2, 2], hoscf::Layout::C)?;
    /// assert_eq!(hoscf::solver().missing(true).fill(&model, &holed)?, [2.5, 6.0, 1.0, 3.0]);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`to_array`](Self::to_array) and [`slice_errors`](Self::slice_errors).
    pub fn fill<T: Scalar, Origin>(
        &self,
        model: &CpModel<T::Wide>,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
    ) -> Result<Vec<T::Wide>, Error> {
        self.filled(model, &self.checked(tensor)?.view)
    }

    fn filled<W: Wide>(&self, model: &CpModel<W>, view: &View<'_, W>) -> Result<Vec<W>, Error> {
        require_shape(model, &view.shape, None)?;
        let mut filled = Array::copy_of(view, self.settings.limit())?;
        let predicted = self.beside(filled.bytes()).to_array(model)?;
        let gaps = filled.entries.iter_mut().zip(predicted).filter(|pair| is_unknown(*pair.0));
        gaps.for_each(|(gap, value)| *gap = value);
        Ok(filled.entries)
    }

    /// For each mode, the norm of what the model leaves in each slice of `tensor`, over its known
    /// entries. If the data were scaled for the fit, so are these errors.
    ///
    /// ```
    /// let model = hoscf::CpModel::new(vec![2.0], vec![vec![1.0_f64, 0.5], vec![1.0, 3.0]]);
    /// let data = hoscf::Tensor::new(vec![2.0, 6.0, 1.0, 7.0], &[2, 2], hoscf::Layout::C)?;
    /// let of_rows = &hoscf::solver().slice_errors(&model, &data)?[0];
    /// assert!(of_rows[0] < 1e-6 && (of_rows[1] - 4.0).abs() < 1e-6);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// If [`fit`](Self::fit) would refuse the tensor, if it is neither dense nor sparse, or if its
    /// shape is not the model's.
    pub fn slice_errors<T: Scalar, Origin>(
        &self,
        model: &CpModel<T::Wide>,
        tensor: &(impl Operand<Origin, Scalar = T> + ?Sized),
    ) -> Result<Vec<Vec<f64>>, Error> {
        self.errors_of(model, self.checked(tensor)?)
    }

    fn errors_of<W: Wide>(
        &self,
        model: &CpModel<W>,
        data: Checked<'_, W>,
    ) -> Result<Vec<Vec<f64>>, Error> {
        require_shape(model, &data.view.shape, None)?;
        self.as_fitted(model, data, None, &|terms, view| Ok(slice_errors(terms, view)))
    }

    /// The rows that the slices of `new` would have in the factor of `mode`, with the weights and the
    /// other factors held fixed. They are a column-major matrix, like a factor.
    ///
    /// The slices are centred and scaled as the fitted ones were. It honours
    /// [`missing`](Self::missing) and [`nonnegative`](Self::nonnegative). A slice with no known entry
    /// scores 0.
    ///
    /// ```
    /// let model = hoscf::CpModel::new(vec![2.0], vec![vec![1.0_f64, 0.5], vec![1.0, 3.0]]);
    /// let new_row = hoscf::Tensor::new(vec![10.0_f64, 30.0], &[1, 2], hoscf::Layout::C)?;
    /// assert!((hoscf::solver().score(&model, &new_row, 0)?[0] - 5.0).abs() < 1e-6);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`slice_errors`](Self::slice_errors), but that `mode` may have any length.
    pub fn score<T: Scalar, Origin>(
        &self,
        model: &CpModel<T::Wide>,
        new: &(impl Operand<Origin, Scalar = T> + ?Sized),
        mode: usize,
    ) -> Result<Vec<T::Wide>, Error> {
        self.scores_of(model, self.checked(new)?, mode)
    }

    fn scores_of<W: Wide>(
        &self,
        model: &CpModel<W>,
        new: Checked<'_, W>,
        mode: usize,
    ) -> Result<Vec<W>, Error> {
        require_shape(model, &new.view.shape, Some(mode))?;
        let (nonnegative, available) = (self.settings.nonnegative, self.settings.limit());
        self.as_fitted(model, new, Some(mode), &|terms, view| {
            finite(scores(terms, view, mode, nonnegative, available)?)
        })
    }

    /// Does `job` on the data as the fit saw its own. If the slices of a mode are `new`, each gets
    /// for itself the means and the scale that each fitted one had for itself.
    fn as_fitted<W: Wide, R>(
        &self,
        model: &CpModel<W>,
        data: Checked<'_, W>,
        new: Option<usize>,
        job: &Job<'_, W, R>,
    ) -> Result<R, Error> {
        if model.preprocessing.is_empty() {
            return job(&Terms::new(model, data.norm), &data.view);
        }
        let Preprocessing { mut offsets, mut scales } = model.preprocessing.clone();
        let own_means = offsets.extract_if(.., |step| new.is_some_and(|mode| mode != step.0));
        let centred: Vec<_> = own_means.map(|step| step.0).collect();
        let scaled: Vec<_> =
            scales.extract_if(.., |step| new == Some(step.0)).map(|s| s.0).collect();
        let mut array = Array::copy_of(&data.view, self.settings.limit())?;
        standardise(&mut array, &Preprocessing { offsets, scales }, &centred, &scaled);
        let peak = reals(&array.entries).iter().fold(0.0, |peak: f64, x| peak.max(x.abs()));
        job(&Terms::new(model, peak), &array.view())
    }
}

type Job<'a, W, R> = dyn Fn(&Terms<'_, W>, &View<'_, W>) -> Result<R, Error> + 'a;

/// The mode that is `free` may have any length.
fn require_shape<W: Wide>(
    model: &CpModel<W>,
    shape: &[usize],
    free: Option<usize>,
) -> Result<(), Error> {
    require_model(model)?;
    let mut expected = model.shape();
    if let Some(mode) = free {
        let modes = format!("one of the model's {} modes", expected.len());
        let length = expected.get_mut(mode).ok_or(Error::setting("the mode to score", modes))?;
        *length = shape.get(mode).copied().unwrap_or(1);
    }
    if expected != shape {
        return Err(Error::setting("the tensor's shape", format!("{expected:?}, not {shape:?}")));
    }
    Ok(())
}

fn finite<W: Wide>(values: Vec<W>) -> Result<Vec<W>, Error> {
    if reals(&values).iter().all(|x| x.is_finite()) { Ok(values) } else { Err(Error::Overflow) }
}
