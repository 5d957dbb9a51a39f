//! What admission is told of a call.

/// What a call will ask of its tensor.
#[derive(Clone, Copy)]
pub struct Needs {
    /// How many terms it fits.
    pub terms: usize,
    /// Whether J is built even if the method has no use for it.
    pub builds_j: bool,
    /// Whether all modes must share one index.
    pub symmetric: bool,
    /// Whether it honours the settings `missing` and `nonnegative`. If not, they are refused.
    pub constrained: bool,
    /// Its name, if it cannot do with products alone.
    pub reads_entries: Option<&'static str>,
    /// Whether the source is a dense one, which stores J. The operand says so.
    pub dense: bool,
    /// What the operand allocates besides.
    pub own_bytes: u64,
}

impl Needs {
    pub const fn terms(terms: usize) -> Self {
        Self {
            terms,
            builds_j: false,
            symmetric: false,
            constrained: false,
            reads_entries: None,
            dense: true,
            own_bytes: 0,
        }
    }

    pub const J: Self = Self { builds_j: true, ..Self::terms(1) };
    pub const CERTIFY: Self = Self { reads_entries: Some("certify"), ..Self::J };
    pub const PROVE: Self = Self { reads_entries: Some("prove"), ..Self::J };
}
