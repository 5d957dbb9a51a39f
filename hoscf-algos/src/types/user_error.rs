//! An error from the user's own code, on its way back through the solver.

use std::error::Error;
use std::fmt;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// What the functions of an [`Implicit`](crate::Implicit) tensor fail with. `?` makes one of any error.
pub type ProductError = Box<dyn Error + Send + Sync>;

/// The error that an [`Implicit`](crate::Implicit) tensor returned, unchanged. It dereferences to
/// that error, so `downcast_ref` gives its own type back. It is equal only to its clones.
#[derive(Clone, Debug)]
pub struct UserError(Arc<dyn Error + Send + Sync>);

impl UserError {
    pub(crate) fn new(error: ProductError) -> Self {
        Self(error.into())
    }
}

impl Deref for UserError {
    type Target = dyn Error + Send + Sync;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl PartialEq for UserError {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Display for UserError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Error for UserError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.source()
    }
}

// The solver's error has these traits, and nothing here changes the error that it holds.
impl UnwindSafe for UserError {}
impl RefUnwindSafe for UserError {}
