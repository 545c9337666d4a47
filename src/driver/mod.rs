//! Loads a model and settles its claims.

mod decode;
mod guarantee;
mod load;
mod outcome;
mod proof;
mod unknown;
mod verify;

pub use decode::MAX_FILE_SIZE;
pub use guarantee::summarise;
pub use load::{Loaded, Request, load};
pub use outcome::{Outcome, Verdict};
pub use proof::{Proof, Proofs};
pub use verify::{InternalError, Limits, Verifier};
