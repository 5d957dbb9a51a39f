//! Cancelling while a bound's eigenvalues are being found.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hoscf::{Backend, Layout, Scalar, Solver, Tensor};
use hoscf_traits::{Contract, Matrix, NumericalFailure, Op, SymEigen};

const SIDE: usize = 600;

/// Counts the products that follow a Gram matrix, and refuses an eigensolve of that size, which
/// could not be interrupted.
struct Counting(Solver, Arc<AtomicUsize>);

impl Counting {
    fn count(&self) {
        let _ = self.1.fetch_update(Relaxed, Relaxed, |count| (count > 0).then_some(count + 1));
    }
}

impl<T: Scalar> Contract<T> for Counting {
    fn matvec(&self, op: Op, a: Matrix<'_, T>, x: &[T], y: &mut [T]) {
        self.count();
        T::kernels(self.0.backend()).matvec(op, a, x, y);
    }

    fn matmul(&self, op: Op, a: Matrix<'_, T>, x: &[T], width: usize, y: &mut [T]) {
        self.count();
        T::kernels(self.0.backend()).matmul(op, a, x, width, y);
    }

    fn gram(&self, op: Op, a: Matrix<'_, T>, sum: &mut [T]) {
        self.1.store(1, Relaxed);
        T::kernels(self.0.backend()).gram(op, a, sum);
    }
}

impl SymEigen for Counting {
    fn eigen(&self, matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
        assert!(values.len() < SIDE);
        self.0.backend().eigen(matrix, values)
    }
}

impl Backend for Counting {
    fn name(&self) -> &'static str {
        "counting"
    }
}

#[test]
fn a_cancelled_certificate_has_the_bound_so_far_and_leaves_nothing_running() {
    let identity: Vec<_> = (0..SIDE * SIDE).map(|i| f64::from(i % (SIDE + 1) == 0)).collect();
    let tensor = Tensor::new(identity, &[SIDE; 2], Layout::C).unwrap();
    let run = |limit: usize| {
        let products = Arc::new(AtomicUsize::new(0));
        let (backend, seen) = (Counting(hoscf::solver(), products.clone()), products.clone());
        let solver = Solver::new(backend).threads(1).observer(move |_| match seen.load(Relaxed) {
            count if count > limit => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        });
        let certificate = solver.certify(&tensor, &[[1.0; SIDE]; 2]).unwrap();
        drop(solver);
        // A thread that ran on would still hold the back end.
        (certificate, Arc::into_inner(products).unwrap().into_inner())
    };
    let (whole, all) = run(usize::MAX);
    assert!(whole.optimal);
    // In the estimate, and in the factorisation.
    for limit in [1, all / 4] {
        let (certificate, products) = run(limit);
        assert!(!certificate.optimal && products < 3 * all / 4, "{products} of {all}");
        assert!((1.0..24.5).contains(&certificate.upper_bound), "{certificate:?}");
    }
}
