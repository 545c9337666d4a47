//! From a path of the product to a run with plain values.

pub mod assemble;
pub mod simplification;
mod values;
