//! faer's low-level calls, which take their threading as an argument instead of from a global.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::lblt;
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{ColMut, MatMut, MatRef, Par};
use hoscf_traits::{NumericalFailure, SymEigen};

use crate::Faer;

impl SymEigen for Faer {
    fn eigen(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
        let (n, given) = (values.len(), matrix.to_vec());
        decompose(&given, values, Some(MatMut::from_column_major_slice_mut(matrix, n, n)))
    }

    fn eigenvalues(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
        decompose(matrix, values, None)
    }

    fn solve(&self, matrix: &mut [f64], rhs: &mut [f64]) -> Result<(), NumericalFailure> {
        let n = rhs.len();
        let mut a = MatMut::from_column_major_slice_mut(matrix, n, n);
        let (mut subdiagonal, mut forward, mut inverse) = (Diag::zeros(n), vec![0; n], vec![0; n]);
        let mut scratch = MemBuffer::new(
            lblt::factor::cholesky_in_place_scratch::<usize, f64>(n, Par::Seq, Default::default())
                .or(lblt::solve::solve_in_place_scratch::<usize, f64>(n, 1, Par::Seq)),
        );
        let stack = MemStack::new(&mut scratch);
        let (_, permutation) = lblt::factor::cholesky_in_place::<usize, f64>(
            a.as_mut(),
            subdiagonal.as_mut(),
            &mut forward,
            &mut inverse,
            Par::Seq,
            stack,
            Default::default(),
        );
        lblt::solve::solve_in_place(
            a.as_ref(),
            a.as_ref().diagonal(),
            subdiagonal.as_ref(),
            permutation,
            MatMut::from_column_major_slice_mut(rhs, n, 1),
            Par::Seq,
            stack,
        );
        if rhs.iter().all(|x| x.is_finite()) { Ok(()) } else { Err(NumericalFailure) }
    }
}

fn decompose(
    matrix: &[f64],
    values: &mut [f64],
    vectors: Option<MatMut<'_, f64>>,
) -> Result<(), NumericalFailure> {
    let n = values.len();
    let wanted = if vectors.is_some() { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let scratch = self_adjoint_evd_scratch::<f64>(n, wanted, Par::Seq, Default::default());
    self_adjoint_evd(
        MatRef::from_column_major_slice(matrix, n, n),
        ColMut::from_slice_mut(values).as_diagonal_mut(),
        vectors,
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| NumericalFailure)
}
