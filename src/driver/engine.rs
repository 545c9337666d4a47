//! The choice of engine, and what needs Z3.

use crate::base::budget::{Budget, Stop};
use crate::base::source::Diagnostic;
use crate::engine::Answer;
use crate::engine::smt::z3;
use crate::model::{Model, Question};

/// The work that the native techniques have to themselves: about a second's.
const SPACER_AFTER: u64 = 100_000_000;
/// They have this much more for each variable in each transition. Z3 takes long to read large clauses, and counts none of it.
const WORK_PER_ARGUMENT: u64 = 4_000;
/// The native work that takes about as long as two units of Z3's `rlimit`, so that Spacer gets a third of the time.
const WORK_PER_RLIMIT: u64 = 100;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Engine {
    /// The native techniques, and Z3's Spacer as the last resort where there is Z3.
    #[default]
    Auto,
    Native,
    /// The construction of Felli, Montali and Winkler, with Z3 for all arithmetic.
    Z3,
}

impl Engine {
    /// Spacer's turn, after a round of the native techniques that took so much work.
    pub(super) fn last_resort(
        self,
        model: &Model,
        question: &Question,
        round: u64,
        budget: &Budget,
    ) -> Result<Option<Answer>, Stop> {
        let arguments = (model.vars.len() * model.transitions.len()) as u64;
        if self != Engine::Auto || budget.work() < SPACER_AFTER + WORK_PER_ARGUMENT * arguments {
            return Ok(None);
        }
        let held = budget.memory();
        let answer = budget.during("Z3", || z3::spacer(model, question, round / WORK_PER_RLIMIT, budget));
        budget.release(budget.memory() - held);
        // The native techniques may get by with the memory that is left.
        answer.or_else(|stop| if stop == Stop::Memory { Ok(None) } else { Err(stop) })
    }
}

/// `with Z3 4.8.12`, or `without Z3`.
pub fn z3_build() -> String {
    z3::version().map_or("without Z3".into(), |version| format!("with Z3 {version}"))
}

/// An error for a flag that needs Z3, where there is none.
pub fn require_z3(flag: &str) -> Result<(), Diagnostic> {
    z3::version().map(drop).ok_or_else(|| no_z3(flag, cfg!(has_z3)))
}

fn no_z3(flag: &str, is_built_in: bool) -> Diagnostic {
    let cause = if is_built_in { "which cannot be loaded" } else { "and this ddsac was built without it" };
    let mut error = Diagnostic::error("no-z3", format!("`{flag}` needs the Z3 library, {cause}")).help(
        "install it, with `apt install libz3-dev pkg-config`, `dnf install z3-devel` or `brew install z3 pkgconf`",
    );
    if !is_built_in {
        error = error.help("then build ddsac again with `DDSAC_Z3=on` in the environment");
    }
    error.help("`--certificate DIR` needs no library: it writes proofs for the `z3` or `cvc5` program to check")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::render_diagnostics;

    #[test]
    fn without_z3_a_flag_says_what_to_install() {
        insta::assert_snapshot!(render_diagnostics(
            &Default::default(),
            &[no_z3("--certify", false), no_z3("--certify", true)]
        ));
    }
}
