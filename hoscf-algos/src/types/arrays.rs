//! Factors in the caller's own array types.

use hoscf_traits::{FromColumn, FromColumns};

use super::answer::{Greedy, RankOne};
use super::fit::Fit;

impl<W: Clone> RankOne<W> {
    /// The factors as faer's `Col`, nalgebra's `DVector` or ndarray's `Array1`.
    ///
    /// ```
    /// use hoscf::faer::{Col, mat};
    ///
    /// let factors: Vec<Col<f64>> = hoscf::solver().solve(&mat![[3.0, 0.0], [4.0, 0.0]])?.factors_as();
    /// assert!((factors[0][1] - 0.8).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn factors_as<V: FromColumn<Origin, Scalar = W>, Origin>(&self) -> Vec<V> {
        self.factors.iter().cloned().map(V::from_column).collect()
    }
}

impl<W: Clone> Greedy<W> {
    /// For each mode, a matrix with a column for each term: faer's `Mat`, nalgebra's `DMatrix` or
    /// ndarray's `Array2`. The columns are unit vectors, and each term's `value` is its weight.
    ///
    /// ```
    /// use hoscf::faer::{Mat, mat};
    ///
    /// let factors: Vec<Mat<f64>> = hoscf::solver().greedy(&mat![[0.0, 2.0], [3.0, 0.0]], 2)?.factors_as();
    /// assert!((factors[0][(1, 0)] - 1.0).abs() < 1e-9);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn factors_as<M: FromColumns<Origin, Scalar = W>, Origin>(&self) -> Vec<M> {
        let order = self.terms.first().map_or(0, |term| term.factors.len());
        let matrix = |mode: usize| {
            let columns = self.terms.iter().flat_map(|term| term.factors[mode].iter().cloned());
            M::from_columns(
                [self.terms[0].factors[mode].len(), self.terms.len()],
                columns.collect(),
            )
        };
        (0..order).map(matrix).collect()
    }
}

impl<W: Clone> Fit<W> {
    /// As [`Greedy::factors_as`], with a column for each of the [`weights`](Self::weights).
    ///
    /// ```
    /// use hoscf::faer::{Mat, mat};
    ///
    /// let factors: Vec<Mat<f64>> = hoscf::solver().fit(&mat![[0.0, 2.0], [3.0, 0.0]], 2)?.factors_as();
    /// assert!((factors[0][(1, 0)] - 1.0).abs() < 1e-6);
    /// # Ok::<(), hoscf::Error>(())
    /// ```
    pub fn factors_as<M: FromColumns<Origin, Scalar = W>, Origin>(&self) -> Vec<M> {
        let rank = self.weights.len();
        let matrix =
            |entries: &Vec<W>| M::from_columns([entries.len() / rank, rank], entries.clone());
        self.factors.iter().map(matrix).collect()
    }
}
