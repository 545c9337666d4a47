//! Random models with families, and an evaluator that reads them as they are written.
//!
//! Nothing here uses the front end, the IR or the engine, so a fault in the expansion of quantifiers, indexes, primes or
//! past operators is not shared. The tool gets a model only as text.

mod evaluate;
mod generate;
mod print;
mod search;
mod steps;
pub mod tree;

pub use generate::random_program;
pub use search::{Found, Goal};
pub use steps::{Graph, Step};
