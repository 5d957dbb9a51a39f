//! The parts of a HOSCF iteration one at a time, for benchmarks and tests.
//!
//! This module, behind the feature `probe`, is not part of the stable interface.

use std::cell::RefCell;

use hoscf_traits::{Scalar, Tensor, Wide};

use super::operands::Needs;
use crate::methods::{Point, Problem, dominant_eigenvector};
use crate::search::first_of_its_kind;
use crate::{Error, Solver};

/// A tensor with J built at some factors.
pub struct Probe<'a, 'b, W> {
    /// A product with J uses its source's work space.
    problem: RefCell<&'a mut Problem<'b, W>>,
    point: Point<W>,
}

/// Hands `job` a probe at the solver's first random start.
///
/// # Errors
/// As [`Solver::solve`].
pub fn probe<T: Scalar, R>(
    solver: &Solver,
    tensor: &Tensor<'_, T>,
    job: impl FnOnce(&mut Probe<'_, '_, T::Wide>) -> R,
) -> Result<R, Error> {
    solver.on(tensor, Needs::J, |problem| {
        let mut point = Point::new(first_of_its_kind(problem)?);
        problem.measure(&mut point);
        Ok(job(&mut Probe { problem: RefCell::new(problem), point }))
    })
}

impl<W: Wide> Probe<'_, '_, W> {
    /// Builds J at the present factors, and returns the residual.
    pub fn build_j(&mut self) -> f64 {
        self.problem.get_mut().measure(&mut self.point);
        self.point.residual
    }

    /// The present factors, in the user's order.
    pub fn factors(&self) -> Vec<Vec<W>> {
        let modes = self.problem.borrow().context.modes;
        modes.visible().into_iter().map(|m| self.point.factors[modes.part(m)].to_vec()).collect()
    }

    /// The pair block of the user's modes `m` and `n`, as last built: row-major, in the tensor's
    /// own units.
    pub fn block(&self, m: usize, n: usize) -> Vec<W> {
        let context = self.problem.borrow().context;
        let visible = context.modes.visible();
        let (m, n, dims) = (visible[m], visible[n], context.modes.dims());
        let (start, stride) = context.modes.block(m.min(n), m.max(n));
        let steps = if m < n { [stride, 1] } else { [1, stride] };
        let offsets =
            (0..dims[m] * dims[n]).map(|k| k / dims[n] * steps[0] + k % dims[n] * steps[1]);
        offsets
            .map(|offset| self.point.j.blocks[start + offset] * context.size.scale.undo(1.0))
            .collect()
    }

    /// Finds the dominant eigenvector of the J last built; empty if that fails.
    pub fn eigensolve(&self) -> Vec<W> {
        dominant_eigenvector(&mut self.problem.borrow_mut(), &self.point).unwrap_or_default()
    }

    /// Moves the factors to the parts of an eigenvector. With [`Probe::eigensolve`] before and
    /// [`Probe::build_j`] after, this is one HOSCF iteration.
    pub fn move_to(&mut self, eigenvector: &[W]) {
        if eigenvector.len() == self.point.factors.len() {
            self.problem.get_mut().context.modes.split(eigenvector, &mut self.point.factors);
        }
    }
}
