//! What a search may leave out without changing a verdict or the length of a shortest run.

pub mod claim_splitting;
pub mod live_variables;
pub mod slicing;
pub mod stubborn;
pub mod symmetry;
