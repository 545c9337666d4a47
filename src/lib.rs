//! A verifier for processes that carry data.

mod arith;
mod atoms;
mod automaton;
mod budget;
mod check;
mod cli;
mod driver;
mod export;
mod ids;
mod lsp;
mod model;
mod num;
mod pnml;
mod report;
mod search;
mod smt;
mod source;
mod stats;
mod summary;
mod syntax;
#[cfg(test)]
mod testing;

pub use cli::run_command_line;
