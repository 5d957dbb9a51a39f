//! Choosing among the back ends that this build has.

use std::fmt;
use std::str::FromStr;

use crate::Solver;

/// A solver on the default back end: faer, or else nalgebra, or else MKL.
#[cfg(any(feature = "faer", feature = "nalgebra", feature = "mkl"))]
pub fn solver() -> Solver {
    cfg_if::cfg_if! {
        if #[cfg(feature = "faer")] {
            Solver::new(crate::Faer::default())
        } else if #[cfg(feature = "nalgebra")] {
            Solver::new(crate::Nalgebra)
        } else {
            Solver::new(crate::Mkl)
        }
    }
}

/// A back end chosen at run time. It need not be in this build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BackendName {
    /// faer, with a fused SIMD kernel.
    Faer,
    /// nalgebra.
    Nalgebra,
    /// Intel's MKL.
    Mkl,
}

/// Why a back end cannot be had.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BackendError {
    /// No back end has this name.
    #[error("the back end must be one of faer, nalgebra, mkl, not {0:?}")]
    Unknown(String),
    /// The back end's Cargo feature is off.
    #[error(
        "this build has no {0} back end: {first}build with the Cargo feature `{0}`",
        first = if *.0 == BackendName::Mkl { "run scripts/install-mkl.sh, set MKLROOT, and " } else { "" }
    )]
    NotBuilt(BackendName),
}

impl BackendName {
    /// Every back end, whether in this build or not.
    pub const ALL: &[Self] = &[Self::Faer, Self::Nalgebra, Self::Mkl];

    /// The back ends in this build, the default first.
    pub const BUILT_IN: &[Self] = &[
        #[cfg(feature = "faer")]
        Self::Faer,
        #[cfg(feature = "nalgebra")]
        Self::Nalgebra,
        #[cfg(feature = "mkl")]
        Self::Mkl,
    ];

    /// The name of the back end, and of its Cargo feature.
    pub fn name(self) -> &'static str {
        match self {
            Self::Faer => "faer",
            Self::Nalgebra => "nalgebra",
            Self::Mkl => "mkl",
        }
    }

    /// A solver on this back end.
    ///
    /// # Errors
    /// If its Cargo feature is off.
    pub fn solver(self) -> Result<Solver, BackendError> {
        match self {
            #[cfg(feature = "faer")]
            Self::Faer => Ok(Solver::new(crate::Faer::default())),
            #[cfg(feature = "nalgebra")]
            Self::Nalgebra => Ok(Solver::new(crate::Nalgebra)),
            #[cfg(feature = "mkl")]
            Self::Mkl => Ok(Solver::new(crate::Mkl)),
            #[allow(unreachable_patterns)]
            missing => Err(BackendError::NotBuilt(missing)),
        }
    }
}

impl fmt::Display for BackendName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for BackendName {
    type Err = BackendError;

    fn from_str(name: &str) -> Result<Self, BackendError> {
        let known = Self::ALL.iter().copied().find(|backend| backend.name() == name);
        known.ok_or_else(|| BackendError::Unknown(name.into()))
    }
}
