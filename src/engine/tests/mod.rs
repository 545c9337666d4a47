mod clauses;
mod forward;
mod reductions;
mod techniques;

use crate::testing::each;

/// Thirty branches side by side, each of one step with the guard.
fn branches(guard: &str) -> String {
    format!(
        "var total, {}: int = 0  states start, end, {}  initial start  final end
        action fork: start -> {}  {}  action join: {} -> end\n",
        each(30, "x#", ", "),
        each(30, "open#, done#", ", "),
        each(30, "open#", " + "),
        each(30, &format!("action do#: open# -> done# when {guard}"), " "),
        each(30, "done#", " + "),
    )
}
