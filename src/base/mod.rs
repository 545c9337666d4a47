//! What every layer uses: sources and diagnostics, exact numbers, ids, budgets and counters.

pub mod antichain;
pub mod budget;
pub mod graph;
pub mod ids;
pub mod num;
pub mod source;
pub mod stack;
pub mod stats;
pub mod sum;
pub mod text;
pub mod threads;
