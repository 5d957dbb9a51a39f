//! The primitives that `handoff` is built on. A model checker replaces this file.

pub use std::sync::atomic::{AtomicBool, AtomicUsize};
pub use std::sync::{Mutex, MutexGuard};
pub use std::thread::{Thread, current, park, yield_now};
