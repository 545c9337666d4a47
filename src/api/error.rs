//! What a replay or a simulation can end in.

use super::{InternalError, LoadError, Message};
use crate::base::source::{Diagnostic, Sources};

/// Why there is no [`Replay`](crate::Replay) or [`Simulation`](crate::Simulation).
#[derive(Debug, Clone, PartialEq, Eq, derive_more::Display, derive_more::From)]
#[non_exhaustive]
pub enum Error {
    /// The log, an option for reading it, or the given actions were refused.
    Input(LoadError),
    /// A fault in ddsac.
    Internal(InternalError),
}

impl std::error::Error for Error {}

impl Error {
    pub(super) fn refusing(sources: &Sources, error: Diagnostic) -> Self {
        Self::Input(LoadError { messages: Message::all(sources, &[error]) })
    }
}
