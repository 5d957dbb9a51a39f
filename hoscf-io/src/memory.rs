//! The check that comes before every large allocation.

use crate::available_memory;
use crate::error::{Error, Result};

/// Smaller requests are granted without asking the system.
const TRIFLE: u128 = 1 << 20;

/// Left for what is allocated without asking: trifles, buffers and the stacks of threads.
const MARGIN: u64 = 16 << 20;

/// What one allocation may take, and what to advise if it needs more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub limit: Option<u64>,
    pub advice: &'static str,
}

impl Allowance {
    pub fn advising(self, advice: &'static str) -> Self {
        Self { advice, ..self }
    }

    pub fn room(self) -> Option<u64> {
        self.limit
            .into_iter()
            .chain(available_memory().map(|left| left.saturating_sub(MARGIN)))
            .min()
    }

    pub fn admit(self, needed: u128) -> Result<usize> {
        let room = if needed <= TRIFLE { self.limit } else { self.room() };
        if needed > room.unwrap_or(u64::MAX).min(isize::MAX as u64).into() {
            return Err(self.refusal(needed, room));
        }
        Ok(needed as usize)
    }

    pub fn refusal(self, needed: u128, available: Option<u64>) -> Error {
        Error::Memory { needed, available, advice: self.advice }
    }
}
