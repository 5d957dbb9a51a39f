//! MKL's own routines do the work, and are never handed operands that do not fit.

use std::process::Command;

use hoscf_backend_mkl::Mkl;
use hoscf_traits::{Complex32, Complex64, Contract, Matrix, Op, Scalar, SymEigen, Tile};

/// Runs one test of this file in a child, because MKL reads `MKL_VERBOSE` once and logs to the
/// process's standard output.
fn assert_logged(test: &str, routines: &[&str]) {
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args(["--exact", test]).env("MKL_VERBOSE", "1").env_remove("MKL_VERBOSE_OUTPUT_FILE");
    let output = child.output().unwrap();
    let log = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{log}");
    for routine in routines {
        assert!(log.contains(&format!("MKL_VERBOSE {routine}")), "no {routine} in:\n{log}");
    }
}

#[test]
fn mkl_logs_every_routine() {
    assert_logged("tiles", &["SGEMV", "DGEMV", "CGEMV", "ZGEMV"]);
    assert_logged("batches", &["SGEMM", "DGEMM", "CGEMM", "ZGEMM"]);
    assert_logged("solvers", &["DSYEVD", "DSYEV(N", "DSYTRF", "DSYTRS"]);
}

#[test]
fn tiles() {
    fn check<T: Scalar>() {
        let ones = [T::one(); 8];
        let mut sums = [[T::zero(); 4]; 3];
        let tile = Tile::new(&ones, [2; 3], [4, 2]);
        let outputs = sums.each_mut().map(|sum| &mut sum[..]);
        T::kernels(&Mkl).contract_tile(tile, [&ones[..2]; 3], outputs);
        assert_eq!(sums, [[T::from_parts(2.0, 0.0); 4]; 3]);
    }
    check::<f32>();
    check::<f64>();
    check::<Complex32>();
    check::<Complex64>();
}

#[test]
fn batches() {
    fn check<T: Scalar>() {
        let (ones, mut y) = ([T::one(); 4], [T::zero(); 4]);
        T::kernels(&Mkl).matmul(Op::Plain, Matrix::new(&ones, 2, 2, 2), &ones, 2, &mut y);
        assert_eq!(y, [T::from_parts(2.0, 0.0); 4]);
    }
    check::<f32>();
    check::<f64>();
    check::<Complex32>();
    check::<Complex64>();
}

#[test]
fn solvers() {
    let diagonal = || [4.0, 0.0, 0.0, -2.0];
    let [mut with_vectors, mut alone, mut x] = [[1.0; 2]; 3];
    Mkl.eigen(&mut diagonal(), &mut with_vectors).unwrap();
    Mkl.eigenvalues(&mut diagonal(), &mut alone).unwrap();
    Mkl.solve(&mut diagonal(), &mut x).unwrap();
    assert_eq!([with_vectors, alone, x], [[-2.0, 4.0], [-2.0, 4.0], [0.25, -0.5]]);
}

#[test]
fn a_stride_beyond_32_bits_is_not_truncated() {
    for stride in [1 << 31, 1 << 32, usize::MAX] {
        let mut y = [0.0];
        Mkl.matvec(Op::Plain, Matrix::new(&[1.0, 2.0], 1, 2, stride), &[3.0, 4.0], &mut y);
        assert_eq!(y, [11.0]);
    }
}

#[test]
#[should_panic(expected = "operands do not fit")]
fn a_short_output_never_reaches_mkl() {
    Mkl.matvec(Op::Plain, Matrix::new(&[1.0; 4], 2, 2, 2), &[1.0; 2], &mut [0.0]);
}

#[test]
fn a_matrix_that_is_not_finite_is_a_failure() {
    for bad in [f64::NAN, f64::INFINITY] {
        let matrix = || [1.0, bad, bad, 1.0];
        assert!(Mkl.eigen(&mut matrix(), &mut [0.0; 2]).is_err());
        assert!(Mkl.eigenvalues(&mut matrix(), &mut [0.0; 2]).is_err());
        assert!(Mkl.solve(&mut matrix(), &mut [1.0; 2]).is_err());
    }
}
