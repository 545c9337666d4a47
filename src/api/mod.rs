//! The public API. What is public is promised, so each type here wraps or copies an internal one.
//! `ClaimKind` and `InternalError` have nothing to hide, and are shared with the core.

pub mod clock;
pub mod disk;
mod load;
mod message;
mod options;
mod report;
mod run;
mod sound;
mod verify;

pub use crate::driver::InternalError;
pub use crate::model::ClaimKind;
pub use load::{LoadError, Loader, Model};
pub use message::{Location, Message};
pub use options::{Cancel, Options};
pub use report::Report;
pub use run::{Number, Position, Run, Value};
pub use sound::{Problem, Soundness};
pub use verify::{Claim, Outcome, Verdict};
