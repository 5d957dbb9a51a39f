//! A fitted model over either field, and what can be asked of it.

use hoscf::{Complex64, CpModel, Error, Scalar, Solver, Wide};

use crate::operand::{Operand, with_tensor};
use crate::outcome::{Outcome, Removed, Vector};
use crate::request::Request;

/// A borrowed [`CpModel`]. It is taken in the field of the tensor that it meets.
#[derive(Debug)]
pub struct Model<'a> {
    /// Each term's weight, and its vector in each mode.
    pub terms: Vec<(f64, &'a [Vector])>,
    /// What was taken out of the data.
    pub removed: &'a Removed,
    /// As [`CpModel::penalty`].
    pub penalty: f64,
}

impl<'a> Model<'a> {
    /// The model of terms that were fitted together.
    pub fn of(outcome: &'a Outcome) -> Option<Self> {
        let joint = outcome.joint.as_ref()?;
        let terms = outcome.terms.iter().map(|term| (term.value, &term.factors[..])).collect();
        Some(Self { terms, removed: &joint.removed, penalty: joint.penalty })
    }

    /// The model as an array in C order.
    ///
    /// # Errors
    /// As [`Solver::to_array`].
    pub fn to_array(&self, solver: &Solver) -> Result<Vector, Error> {
        match self.terms.iter().flat_map(|term| term.1).any(Vector::is_complex) {
            true => solver.to_array::<Complex64>(&self.in_field()).map(Vector::from),
            false => solver.to_array::<f64>(&self.in_field()).map(Vector::from),
        }
    }

    /// The tensor in C order, with its gaps filled in.
    ///
    /// # Errors
    /// As [`Solver::fill`].
    pub fn fill(&self, request: &Request, solver: Solver, data: &Operand) -> Result<Vector, Error> {
        let solver = request.configure(solver);
        with_tensor!(data, |tensor| solver.fill(&self.in_field(), tensor).map(Vector::from))
    }

    /// For each mode, the error in each of its slices.
    ///
    /// # Errors
    /// As [`Solver::slice_errors`].
    pub fn slice_errors(
        &self,
        request: &Request,
        solver: Solver,
        data: &Operand,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let solver = request.configure(solver);
        with_tensor!(data, |tensor| solver.slice_errors(&self.in_field(), tensor))
    }

    /// New rows for the factor of `mode`, as a column-major matrix.
    ///
    /// # Errors
    /// As [`Solver::score`].
    pub fn score(
        &self,
        request: &Request,
        solver: Solver,
        new: &Operand,
        mode: usize,
    ) -> Result<Vector, Error> {
        let solver = request.configure(solver);
        with_tensor!(new, |tensor| solver.score(&self.in_field(), tensor, mode).map(Vector::from))
    }

    fn in_field<W: Wide>(&self) -> CpModel<W> {
        let matrix = |mode: usize| {
            let columns = self.terms.iter().filter_map(|term| term.1.get(mode));
            columns.flat_map(Vector::entries).map(Scalar::cast).collect()
        };
        let order = self.terms.first().map_or(0, |term| term.1.len());
        let weights = self.terms.iter().map(|term| term.0).collect();
        let mut model = CpModel::new(weights, (0..order).map(matrix).collect());
        model.preprocessing.offsets = self.removed.offsets_in();
        model.preprocessing.scales.clone_from(&self.removed.scales);
        model.penalty = self.penalty;
        model
    }
}
