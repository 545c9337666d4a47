//! What must hold of any input, besides that reading it ends soon and does not panic.

use ddsac::{LoadError, Message, Model};

/// The errors that concern a whole file.
const UNLOCATED: [&str; 2] = ["not-text", "unknown-encoding"];

/// There is a model and no error, or else an error, and each says where it is.
pub fn check(loaded: &Result<Model, LoadError>) {
    match loaded {
        Ok(model) => assert!(!model.warnings().iter().any(Message::is_error), "a model has errors"),
        Err(error) => {
            assert!(error.messages().iter().any(Message::is_error), "refused without an error:\n{error}");
            for message in error.messages() {
                assert!(message.location().is_some() || UNLOCATED.contains(&message.code()), "no place:\n{message}");
            }
        }
    }
}
