//! What every source is lent.

use hoscf_traits::Backend;

use super::Modes;
use crate::numeric::team::Team;
use crate::types::Watch;

/// What a source works with, beside its entries.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub modes: &'a Modes,
    pub backend: &'a dyn Backend,
    pub team: &'a Team,
    pub watch: &'a Watch,
}
