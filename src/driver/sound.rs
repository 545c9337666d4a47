//! Settles whether a model is sound.

use super::{InternalError, Limits};
use crate::budget::{Budget, Progress, Stop};
use crate::model::Model;
use crate::search::sound::{self, Findings, Problem};
use std::sync::atomic::Ordering;
use std::time::Instant;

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

pub fn soundness(model: &Model, limits: Limits) -> Result<Soundness, InternalError> {
    let started = Instant::now();
    let watcher = |progress: Progress| {
        if limits.interrupt.load(Ordering::Relaxed) {
            return Err(Stop::Interrupted);
        }
        (limits.on_progress)(progress);
        if started.elapsed() >= limits.timeout { Err(Stop::Timeout) } else { Ok(()) }
    };
    if limits.interrupt.load(Ordering::Relaxed) {
        return Ok(Soundness { problems: Vec::new(), unfinished: Some("interrupted".into()) });
    }
    let Findings { problems, unfinished, progress } = sound::analyse(model, &Budget::new(limits.max_memory, &watcher));
    for problem in &problems {
        let wrong = |fault| InternalError(format!("the run found for a `{}` is wrong: {fault}", problem.kind()));
        problem.confirm(model).map_err(wrong)?;
    }
    let reason = |stop| {
        let why = match stop {
            Stop::Timeout => format!("timed out after {:?}", limits.timeout),
            Stop::Interrupted => "interrupted".to_owned(),
            Stop::Memory => "reached the memory limit".to_owned(),
            Stop::Work => "reached the limit on work".to_owned(),
        };
        let place = match progress {
            Some(Progress { nodes, depth }) => {
                format!("runs still reach new configurations after {depth} steps ({nodes} nodes searched)")
            }
            None => "it is open from which of the reachable configurations a run can end".to_owned(),
        };
        let is_limit = stop != Stop::Interrupted;
        format!("{why}; {place}{}", if is_limit { ", so narrower ranges on the counters would help" } else { "" })
    };
    Ok(Soundness { problems, unfinished: unfinished.map(reason) })
}
