//! Cases against a model: whether each fits, where it deviates, and which claims it keeps.
//!
//! | File | Its job |
//! |---|---|
//! | `vocabulary` | Which activity is which action, and which attribute which variable |
//! | `fitting`, `search`, `stubborn` | Follows a case through the model, sharing the work between cases |
//! | `deviation`, `blame` | Why a case cannot go on |
//! | `judge` | The truth of claims on the events of a case |
//! | `pinned` | A model that has just the runs of one case, for the engine |

mod blame;
mod deviation;
mod fitting;
mod judge;
mod pinned;
mod search;
mod stubborn;
#[cfg(test)]
mod tests;
mod vocabulary;

#[cfg(feature = "playground")]
pub use blame::blame;
pub use blame::{Blocked, Fault};
pub use deviation::{Cause, Deviation, Possible};
pub use fitting::{Fit, Fitter};
pub use judge::{Judge, Judgement, LeftOut, Subject, is_left_out};
pub use pinned::Pinned;
#[cfg(feature = "playground")]
pub use vocabulary::admitted;
pub use vocabulary::{Activity, ActivityId, Observation, Observed, Target, Vocabulary};
