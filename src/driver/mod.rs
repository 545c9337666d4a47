//! Loads a model and settles its claims.

mod outcome;
mod verify;

pub use outcome::{Outcome, Verdict};
pub use verify::{InternalError, Limits, Verifier};
