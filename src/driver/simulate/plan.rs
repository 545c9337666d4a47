//! Which runs to make.

use super::{Coverage, Ending, NoRun, Script, Simulated, Simulator};
use crate::base::budget::Budget;
use crate::driver::{InternalError, guarded_search};

/// Where only complete runs are wanted, so many are drawn at most for each, and so many at least.
const DRAWS_PER_RUN: u64 = 20;
const LEAST_DRAWS: u64 = 200;

pub enum Plan {
    Random { runs: u64, only_complete: bool },
    Script(Script),
    Cover,
}

/// What is to be said beside the runs.
#[derive(Default)]
pub struct Remarks {
    pub runs: u64,
    /// The runs that were drawn and left out, since they are not complete.
    pub left_out: u64,
    pub coverage: Option<Coverage>,
    /// Why there are no more runs. It is not an internal error.
    pub end: Option<NoRun>,
}

impl Simulator<'_> {
    /// `fresh` gives the budget for one run. `take` gets each run with its number, and asks for no more by returning false.
    pub fn carry_out<'b>(
        &mut self,
        plan: &Plan,
        fresh: &dyn Fn() -> Budget<'b>,
        take: &mut dyn FnMut(u64, Simulated) -> bool,
    ) -> Result<Remarks, InternalError> {
        let mut remarks = Remarks::default();
        match guarded_search(|| Ok(self.make(plan, fresh, take, &mut remarks)))? {
            Err(NoRun::Internal(fault)) => Err(fault),
            result => Ok(Remarks { end: result.err(), ..remarks }),
        }
    }

    fn make<'b>(
        &mut self,
        plan: &Plan,
        fresh: &dyn Fn() -> Budget<'b>,
        take: &mut dyn FnMut(u64, Simulated) -> bool,
        remarks: &mut Remarks,
    ) -> Result<(), NoRun> {
        let mut give = |run, count: &mut u64| {
            *count += 1;
            take(*count, run)
        };
        match plan {
            Plan::Script(script) => _ = give(self.scripted(script, &fresh())?, &mut remarks.runs),
            Plan::Cover => {
                let (runs, coverage) = self.cover(fresh)?;
                remarks.coverage = Some(coverage);
                _ = runs.into_iter().all(|run| give(run, &mut remarks.runs));
            }
            &Plan::Random { runs, only_complete } => {
                for number in 0..runs.saturating_mul(DRAWS_PER_RUN).max(LEAST_DRAWS) {
                    if remarks.runs == runs {
                        break;
                    }
                    let budget = fresh();
                    budget.watch().map_err(|stop| budget.reason(stop))?;
                    let (run, ending) = self.random_run(number, &budget)?;
                    if only_complete && ending != Ending::Complete {
                        remarks.left_out += 1;
                    } else if !give(self.judged(run, ending, &budget)?, &mut remarks.runs) {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}
