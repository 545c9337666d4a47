//! The public API. What is public is promised, so each type here wraps or copies an internal one.

mod load;
mod message;
mod run;
mod verify;

pub use load::{LoadError, Loader, Model};
pub use message::{Location, Message};
pub use run::{Number, Position, Run, Value};
pub use verify::{Claim, ClaimKind, InternalError, Options, Outcome, Verdict};

use crate::STACK_SIZE;

/// Formulas are walked recursively, and the caller's stack may be too small for that.
fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(STACK_SIZE, work)
}
