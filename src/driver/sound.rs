//! Settles whether a model is sound.

use super::InternalError;
use crate::analysis::soundness::{self, Findings, Options, Problem};
use crate::base::budget::{Budget, Progress, Stop};
use crate::model::replay::Refusal;
use crate::model::{Counted, Model, Trace};

/// The work for each millisecond of the timeout after which a model that is unsound is not searched for more problems.
/// That is after about a twentieth of the time, and at the same point on every machine.
const EXTRA_WORK_PER_MILLISECOND: u64 = 2_000;

/// A diagram has one problem for each element, so a long search seldom adds any. For that work, its timeout counts in full
/// up to so many milliseconds, and beyond that in part.
const DIAGRAM_MILLISECONDS: u64 = 4_000;
const DIAGRAM_SHARE: u64 = 32;

/// A model is sound if it has no problems and the analysis has finished.
#[derive(Debug, Clone)]
pub struct Soundness {
    /// Their runs are replayed.
    pub problems: Vec<Problem>,
    /// Why there may be more problems.
    pub unfinished: Option<String>,
}

impl Soundness {
    pub fn verdict(&self) -> &'static str {
        match (&self.problems[..], &self.unfinished) {
            ([], None) => "sound",
            ([], Some(_)) => "unknown",
            _ => "unsound",
        }
    }
}

/// The budget is left holding the runs of the problems.
pub fn soundness(model: &Model, options: Options, budget: &Budget) -> Result<Soundness, InternalError> {
    if let Err(stop @ Stop::Interrupted) = budget.watch() {
        return Ok(Soundness { problems: Vec::new(), unfinished: Some(stop.to_string()) });
    }
    if !model.constraints.is_empty() {
        return super::constrained::soundness(model, options, budget);
    }
    let mut milliseconds = u64::try_from(budget.timeout().as_millis()).unwrap_or(u64::MAX);
    if model.diagram.is_some() {
        milliseconds = milliseconds.min(DIAGRAM_MILLISECONDS + milliseconds / DIAGRAM_SHARE);
    }
    let extra_work = milliseconds.saturating_mul(EXTRA_WORK_PER_MILLISECOND);
    let model = &*soundness::as_judged(model);
    let Findings { problems: found, unfinished, progress, is_unbounded } = find(model, options, extra_work, budget);
    let (mut problems, mut left_out, replay) = (Vec::new(), None, budget.grace());
    for mut problem in found {
        problem.run_mut().into_iter().for_each(|run| model.hide_steps(run));
        let confirm = || {
            problem.run().map_or(Ok(()), |_| replay.spend(model.transitions.len()))?;
            problem.confirm(model, &replay)?;
            Ok(budget.hold(problem.run().map_or(0, Trace::size))?)
        };
        match budget.during("replay", confirm) {
            Ok(()) => problems.push(problem),
            Err(Refusal::Stopped(stop)) => left_out = Some(stop),
            Err(Refusal::TooLong) => left_out = Some(Stop::Work),
            Err(Refusal::DoesNotReplay(fault)) => {
                return Err(InternalError(format!("the run found for a `{}` is wrong: {fault}", problem.kind())));
            }
        }
    }
    let reason = |stop| {
        let why = match stop {
            Stop::Work => "stopped early, and would go further with a longer `--timeout`".to_owned(),
            _ => budget.reason(stop),
        };
        let place = match progress {
            Some(Progress { nodes, depth }) => {
                format!("runs still reach new configurations after {depth} steps ({nodes} nodes searched)")
            }
            None => "it is open from which of the reachable configurations a run can end".to_owned(),
        };
        format!("{why}; {place}")
    };
    let not_replayed = |stop| format!("{}; a problem whose run could not be replayed is left out", budget.reason(stop));
    let is_cut_short = options.first && problems.iter().any(|problem| !matches!(problem, Problem::Unbounded { .. }));
    let first = is_cut_short.then(|| "`--first` stops at the first".to_owned());
    let growth = is_unbounded.then(|| "tokens pile up without limit, which ends the search".to_owned());
    Ok(Soundness { problems, unfinished: left_out.map(not_replayed).or(first).or(growth).or(unfinished.map(reason)) })
}

fn find(model: &Model, options: Options, extra_work: u64, budget: &Budget) -> Findings {
    let options = Options { safe: options.safe || model.diagram.is_some(), ..options };
    let mut findings = Findings::default();
    if model.diagram.as_ref().is_none_or(|diagram| diagram.has_process) {
        let counted = Counted::new(model, []);
        findings = soundness::analyse(&counted.model, options, extra_work, &budget.aside());
        findings.problems = findings.problems.into_iter().map(|problem| problem.without_counters(&counted)).collect();
    }
    soundness::judge(model, options, extra_work, &mut findings, &budget.aside());
    findings
}
