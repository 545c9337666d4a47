//! From a log to its summary and its warnings, for every shell.

use super::{Example, Summary};
use crate::base::source::{Diagnostic, Sources};
use crate::driver::replay::{Budgets, Failure, Log, Replay};
use std::sync::Arc;

impl<'a> Summary<'a> {
    /// Replays the log. `each` sees a case before the summary has it, and interrupts the replay by returning false.
    ///
    /// The diagnostics are those on the log that the model's `sources` do not allow. A case that is asked for and missing
    /// is an error among them.
    pub fn gather(
        replay: &'a Replay,
        sources: &Sources,
        log: &Log,
        threads: usize,
        budgets: Budgets,
        each: &mut dyn FnMut(&Summary, &Arc<Example>) -> bool,
    ) -> Result<(Self, Vec<Diagnostic>), Failure> {
        let mut summary = Self::new(replay);
        let mut warnings = replay.stream(log, threads, budgets, &mut |case, outcome| {
            let example = Arc::new(Example { case, outcome });
            summary.is_interrupted = !each(&summary, &example);
            summary.add(example, !log.only.is_empty());
            !summary.is_interrupted
        })?;
        warnings.extend(summary.warnings(log.name, log.only));
        Ok((summary, sources.allowances.filter(warnings, None)))
    }
}
