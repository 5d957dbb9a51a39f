//! What a Krylov method is given: the operator, the eigenvalue wanted and when to stop.

/// The most vectors in a Krylov basis.
pub const MAX_BASIS: usize = 48;

/// Overwrites its second argument with the operator times its first.
pub type Operator<'a> = dyn FnMut(&[f64], &mut [f64]) + 'a;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Largest,
    LargestMagnitude,
}

/// When an iterative eigensolver may stop.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The eigenvector's residual falls to this fraction of the start's.
    pub reduction: f64,
    /// Or the Krylov basis has filled up this many times.
    pub cycles: usize,
    /// The most vectors in that basis.
    pub steps: usize,
}

impl Effort {
    /// Enough that a method follows the path it would take with an exact eigensolver.
    pub const EXACT: Self = Self { reduction: 1e-7, cycles: 40, steps: MAX_BASIS };
}

impl Target {
    /// The wanted position among ascending `values`.
    pub fn choose(self, values: &[f64]) -> usize {
        let last = values.len() - 1;
        if self == Self::LargestMagnitude && -values[0] > values[last] { 0 } else { last }
    }
}
