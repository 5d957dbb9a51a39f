//! Safe calls into MKL, for what ndarray and ndarray-linalg do not pass on to it: complex and
//! small products, and the divide-and-conquer eigensolver.
//!
//! The `_64` entry points of the LP64 library take 64-bit sizes, so no operand is too large.

use std::ffi::{CStr, c_char, c_int};
use std::ptr;

use hoscf_traits::{Complex32, Complex64, Matrix, NumericalFailure, Op, Scalar};

const COLUMN_MAJOR: c_int = 102;
const NO_TRANSPOSE: c_int = 111;
const TRANSPOSE: c_int = 112;

/// A scalar type that MKL multiplies. Both methods panic if a length does not fit the matrix.
pub trait Blas: Scalar {
    /// `y += op(A)·x`.
    fn gemv(op: Op, a: Matrix<'_, Self>, x: &[Self], y: &mut [Self]);

    /// `Y += op(A)·X`, where X is row-major and Y **column-major**, with `width` columns.
    fn gemm(op: Op, a: Matrix<'_, Self>, x: &[Self], width: usize, y: &mut [Self]);
}

/// CBLAS takes a real factor by value and a complex one by address: `$factor` is that type.
macro_rules! blas {
    ($scalar:ty, $gemv:ident, $gemm:ident, $factor:ty, $one:expr) => {
        unsafe extern "C" {
            fn $gemv(
                layout: c_int,
                op: c_int,
                rows: i64,
                cols: i64,
                alpha: $factor,
                a: *const $scalar,
                a_stride: i64,
                x: *const $scalar,
                x_step: i64,
                beta: $factor,
                y: *mut $scalar,
                y_step: i64,
            );
            fn $gemm(
                layout: c_int,
                a_op: c_int,
                x_op: c_int,
                outputs: i64,
                width: i64,
                inputs: i64,
                alpha: $factor,
                a: *const $scalar,
                a_stride: i64,
                x: *const $scalar,
                x_stride: i64,
                beta: $factor,
                y: *mut $scalar,
                y_stride: i64,
            );
        }

        impl Blas for $scalar {
            #[inline]
            fn gemv(op: Op, a: Matrix<'_, Self>, x: &[Self], y: &mut [Self]) {
                let (op, _, stride) = describe(op, a, x, 1, y);
                let (m, n) = (a.cols() as i64, a.rows() as i64);
                let (a, x, y) = (a.entries().as_ptr(), x.as_ptr(), y.as_mut_ptr());
                // SAFETY: a `Matrix` spans its rows, and `describe` checked `x` and `y`.
                unsafe { $gemv(COLUMN_MAJOR, op, m, n, $one, a, stride, x, 1, $one, y, 1) }
            }

            #[inline]
            fn gemm(op: Op, a: Matrix<'_, Self>, x: &[Self], width: usize, y: &mut [Self]) {
                let (op, [m, k], stride) = describe(op, a, x, width, y);
                let (a, x, y, n) = (a.entries().as_ptr(), x.as_ptr(), y.as_mut_ptr(), width as i64);
                // SAFETY: a `Matrix` spans its rows, and `describe` checked `x` and `y`.
                unsafe {
                    $gemm(COLUMN_MAJOR, op, TRANSPOSE, m, n, k, $one, a, stride, x, n, $one, y, m)
                }
            }
        }
    };
}

blas!(f32, cblas_sgemv_64, cblas_sgemm_64, f32, 1.0);
blas!(f64, cblas_dgemv_64, cblas_dgemm_64, f64, 1.0);
blas!(Complex32, cblas_cgemv_64, cblas_cgemm_64, &Complex32, &Complex32::ONE);
blas!(Complex64, cblas_zgemv_64, cblas_zgemm_64, &Complex64, &Complex64::ONE);

/// Checks the operands of a product, and returns CBLAS's code for `op`, the shape of op(A) and the
/// stride of A. All are bounded by the length of a slice, so they fit in `i64`.
#[inline]
fn describe<T>(op: Op, a: Matrix<'_, T>, x: &[T], width: usize, y: &[T]) -> (c_int, [i64; 2], i64) {
    // Read by columns, the entries are those of Aᵀ.
    let (code, outputs, inputs) = match op {
        Op::Plain => (TRANSPOSE, a.rows(), a.cols()),
        Op::Transposed => (NO_TRANSPOSE, a.cols(), a.rows()),
    };
    let fits = |operand: &[T], rows: usize| rows.checked_mul(width) == Some(operand.len());
    assert!(width > 0 && fits(x, inputs) && fits(y, outputs), "operands do not fit the matrix");
    // A single row may carry any stride at all.
    let stride = a.stride().min(a.entries().len());
    (code, [outputs as i64, inputs as i64], stride as i64)
}

/// `MKLVersion` of `mkl_types.h`.
#[repr(C)]
struct Version {
    numbers: [c_int; 4],
    status: *const c_char,
    build: *const c_char,
    processor: *const c_char,
    platform: *const c_char,
}

unsafe extern "C" {
    fn MKL_Get_Version(version: *mut Version);
    fn LAPACKE_dsyevd_64(
        layout: c_int,
        job: c_char,
        triangle: c_char,
        order: i64,
        matrix: *mut f64,
        stride: i64,
        values: *mut f64,
    ) -> i64;
}

/// Writes the eigenvalues in ascending order, and replaces `matrix` by the eigenvectors.
pub fn syevd(matrix: &mut [f64], values: &mut [f64]) -> Result<(), NumericalFailure> {
    let n = values.len();
    assert_eq!(n.checked_mul(n), Some(matrix.len()), "the matrix is not n×n");
    let (vectors, lower, n) = (b'V' as c_char, b'L' as c_char, n as i64);
    let (matrix, values) = (matrix.as_mut_ptr(), values.as_mut_ptr());
    // SAFETY: `matrix` has n×n entries and `values` has n; LAPACKE allocates the workspace.
    let info =
        unsafe { LAPACKE_dsyevd_64(COLUMN_MAJOR, vectors, lower, n, matrix, n.max(1), values) };
    if info == 0 { Ok(()) } else { Err(NumericalFailure) }
}

/// MKL's description of the processors that its chosen code path is written for.
pub fn processor() -> String {
    let null = ptr::null();
    let mut version =
        Version { numbers: [0; 4], status: null, build: null, processor: null, platform: null };
    // SAFETY: `Version` has the layout that MKL writes.
    unsafe { MKL_Get_Version(&mut version) };
    if version.processor.is_null() {
        return String::new();
    }
    // SAFETY: MKL points this field at a NUL-terminated string that it never frees.
    unsafe { CStr::from_ptr(version.processor) }.to_string_lossy().into_owned()
}
