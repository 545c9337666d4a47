//! The questions other than a claim's verdict, all answered with the one engine.

pub mod decisions;
pub mod finite_summary;
pub mod graphs;
pub mod lints;
pub mod soundness;
mod weights;
