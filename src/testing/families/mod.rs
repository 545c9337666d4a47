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

/// The text of a random model with its claims, and whether it was made so that all indexes of a type are interchangeable.
pub fn random_text(rng: &mut fastrand::Rng) -> (String, bool) {
    let program = random_program(rng);
    (program.text(), program.is_symmetric)
}
