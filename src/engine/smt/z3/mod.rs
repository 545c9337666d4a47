//! What needs the Z3 library. `without_z3.rs` has the same functions for a build that lacks it.

mod cutoff;
mod engine;
mod histories;
mod raise;
mod solver;
mod spacer;
#[cfg(test)]
mod tests;
mod unroll;
mod worker;

pub use engine::find_run;
pub use spacer::spacer;

use super::{Certificate, Halt};
use crate::base::budget::Budget;
use itertools::Itertools;
use worker::Worker;

/// The version of the library, if it can be loaded. No other call into it may come before this one: see `lazy_z3.rs`.
pub fn version() -> Option<String> {
    let version = z3::full_version().trim_start_matches("Z3 ");
    (!version.is_empty()).then(|| version.split('.').take(3).join("."))
}

/// The first query of a certificate that is satisfiable. If there is none, the certificate is sound.
pub fn refute(certificate: &Certificate, budget: &Budget) -> Result<Option<usize>, Halt> {
    refute_with(&Worker::start()?, certificate, budget)
}

fn refute_with(worker: &Worker, certificate: &Certificate, budget: &Budget) -> Result<Option<usize>, Halt> {
    for (index, query) in certificate.queries.iter().enumerate() {
        let body = query.body.clone();
        let satisfiable = worker.call(budget, move |z3| {
            // A text that does not parse asserts nothing, so it cannot pass for sound.
            let solver = solver::leave_ctrl_c(z3::Solver::new());
            solver.from_string(body);
            z3.check(&solver)
        })?;
        if satisfiable {
            return Ok(Some(index));
        }
    }
    Ok(None)
}
