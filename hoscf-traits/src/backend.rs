use crate::{Complex32, Complex64, Contract, SymEigen};

/// A linear-algebra library that the methods can run on.
pub trait Backend:
    Contract<f32> + Contract<f64> + Contract<Complex32> + Contract<Complex64> + SymEigen + Send + Sync
{
    /// The name shown in reports, such as `"faer"`.
    fn name(&self) -> &'static str;

    /// The instruction set or kernel family that contracts on this machine, such as `"avx2"`.
    fn kernel(&self) -> &'static str {
        "portable"
    }
}
