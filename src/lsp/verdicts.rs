//! Settles claims on a thread of their own, so that no search delays an answer to the editor.

use super::analysis::Analysis;
use crate::api::clock;
use crate::base::budget::Budget;
use crate::base::source::{Diagnostic, Span};
use crate::base::stack::{STACK_SIZE, guarded};
use crate::driver::{self, InternalError, Outcome, Verdict, Verifier};
use crate::model::{Claim, Model};
use crate::report::terminal::verdict::finding;
use crate::report::{ColorMode, Detail, Reporter, looks};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};
use std::{io, thread};

/// An editor shares its machine.
const MAX_MEMORY_BYTES: usize = 1 << 30;
/// No search starts while the user is typing.
const PAUSE: Duration = Duration::from_millis(150);
/// Every claim gets this long first, so that a hard one does not hold up the easy ones after it.
const FIRST_TRY: Duration = Duration::from_millis(200);

/// A claim's verdict, in words.
pub struct Finding {
    /// The claim's name.
    pub claim: Span,
    pub verdict: Verdict,
    /// Whether it fails, or holds though it is expected to fail.
    pub is_unexpected: bool,
    /// Such as `✓`.
    pub mark: &'static str,
    /// Such as "fails on a run of 5 steps".
    pub summary: String,
    /// The run as a table, or nothing.
    pub run: String,
    pub warnings: Vec<Diagnostic>,
}

pub enum News {
    Settled(Finding),
    /// The warnings on the model that need a search.
    Warnings(Vec<Diagnostic>),
}

/// The findings for one analysis. Dropping this interrupts the search for the rest.
#[derive(Default)]
pub struct Verdicts {
    pub found: BTreeMap<Span, Finding>,
    pub warnings: Vec<Diagnostic>,
    interrupt: Arc<AtomicBool>,
}

impl Drop for Verdicts {
    fn drop(&mut self) {
        self.interrupt.store(true, Ordering::Relaxed);
    }
}

struct Job {
    /// Weak, so that the versions that were typed over are not kept while they wait.
    analysis: Weak<Analysis>,
    interrupt: Arc<AtomicBool>,
    start: Instant,
}

pub struct Worker(Sender<Job>);

impl Worker {
    /// `timeout` is for each claim.
    pub fn start(timeout: Duration, report: impl Fn(Weak<Analysis>, News) + Send + 'static) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Job>();
        thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            for Job { analysis, interrupt, start } in queue {
                thread::sleep(start.saturating_duration_since(Instant::now()));
                if let Some(analysis) = analysis.upgrade() {
                    settle(&analysis, timeout, &interrupt, |news| report(Arc::downgrade(&analysis), news));
                }
            }
        })?;
        Ok(Self(jobs))
    }

    pub fn submit(&self, analysis: &Arc<Analysis>, verdicts: &Verdicts) {
        let (analysis, interrupt) = (Arc::downgrade(analysis), verdicts.interrupt.clone());
        // The thread ends only once this is dropped.
        let _ = self.0.send(Job { analysis, interrupt, start: Instant::now() + PAUSE });
    }
}

fn settle(analysis: &Analysis, timeout: Duration, interrupt: &AtomicBool, report: impl Fn(News)) {
    let Some((model, claims)) = &analysis.system else { return };
    let warnings = guarded(|| driver::lint(model, claims, interrupt)).unwrap_or_default();
    let warnings = analysis.sources.allowances.filter(warnings, None);
    if !warnings.is_empty() {
        report(News::Warnings(warnings));
    }
    let mut open: Vec<&Claim> = claims.iter().collect();
    for limit in [FIRST_TRY.min(timeout), timeout] {
        let watcher = |_| clock::unless_set(interrupt);
        let mut verifier = None;
        open.retain(|claim| {
            if interrupt.load(Ordering::Relaxed) {
                return false;
            }
            let budget = clock::budget(limit, MAX_MEMORY_BYTES, &watcher);
            let describe = |outcome| describe(analysis, model, claim, outcome, &budget);
            let verify = || verifier.get_or_insert_with(|| Verifier::new(model)).verify(claim, &budget).map(describe);
            let finding = driver::guarded_search(verify).unwrap_or_else(|InternalError(fault)| {
                // What it has cached can no longer be trusted.
                verifier = None;
                describe(Outcome::unknown(format!("an internal error, which is a fault in ddsac: {fault}")))
            });
            let is_open = limit < timeout && matches!(finding.verdict, Verdict::Unknown(_));
            if !is_open {
                report(News::Settled(finding));
            }
            is_open
        });
    }
}

/// In the words of `ddsac verify`.
fn describe(analysis: &Analysis, model: &Model, claim: &Claim, outcome: Outcome, budget: &Budget) -> Finding {
    let reporter = Reporter { model, sources: &analysis.sources, color: ColorMode::Plain };
    let text = reporter.entry(claim, &outcome, Detail::Table, budget).text;
    let run = text.split_once('\n').map_or("", |(_, run)| run.trim_matches('\n')).to_owned();
    let (mark, summary) = (looks(outcome.verdict.standing(claim)).0, finding(model, claim, &outcome));
    let (is_unexpected, warnings) =
        (outcome.verdict.is_unexpected(claim), analysis.sources.allowances.filter(outcome.warnings, Some(claim.span)));
    Finding { claim: claim.span, verdict: outcome.verdict, is_unexpected, mark, summary, run, warnings }
}
