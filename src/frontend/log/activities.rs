//! Which events count, by their lifecycle, and the one copy of each activity's name.

use super::Log;
use super::value::spelled;
use crate::base::source::Diagnostic;
use crate::base::text::count;
use crate::frontend::syntax::show;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

pub const COMPLETE: &str = "complete";
/// The other transitions of the standard lifecycle model of XES, by their letters alone.
const OTHER_TRANSITIONS: [&str; 11] = [
    "assign",
    "ateabort",
    "autoskip",
    "manualskip",
    "piabort",
    "reassign",
    "resume",
    "schedule",
    "start",
    "suspend",
    "withdraw",
];

/// Some logs keep a status of their own under the key of the lifecycle. That is no reason to leave an event out.
fn is_other_transition(text: &str) -> bool {
    let letters: String = text.nfkc().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect();
    OTHER_TRANSITIONS.iter().any(|other| matches!(letters.strip_prefix(other), Some("" | "d" | "ed")))
}

#[derive(Default)]
pub struct Activities(IndexSet<Arc<str>, FxBuildHasher>);

impl Activities {
    /// The number of an activity, by which [`Activities::name`] gives it.
    pub fn number(&mut self, name: &str) -> usize {
        let name = spelled(name);
        self.0.get_index_of(&*name).unwrap_or_else(|| self.0.insert_full(name.into()).0)
    }

    pub fn name(&self, number: usize) -> Arc<str> {
        self.0[number].clone()
    }
}

#[derive(Default)]
pub struct Lifecycles {
    pub keeps_all: bool,
    left_out: u64,
    /// The line and the transition of the first event that was left out.
    first: Option<(u64, String)>,
}

impl Lifecycles {
    pub fn new(log: &Log) -> Self {
        Self { keeps_all: log.options.all_lifecycles, ..Self::default() }
    }

    /// Whether an event with this transition counts. The text is empty if it has none.
    pub fn keeps(&mut self, transition: &str, line: u64) -> bool {
        let is_kept = self.keeps_all || transition.eq_ignore_ascii_case(COMPLETE) || !is_other_transition(transition);
        if !is_kept {
            self.left_out += 1;
            self.first.get_or_insert_with(|| (line, transition.to_owned()));
        }
        is_kept
    }

    pub fn warning(&self, log: &Log) -> Option<Diagnostic> {
        let (line, transition) = self.first.as_ref()?;
        let (events, transition) = (count(self.left_out, "event"), show(transition));
        let message = format!("left out {events} whose lifecycle is not `complete`; the first has {transition}");
        Some(
            Diagnostic::warning("lifecycle-events", log.at(*line, message)).help("`--lifecycle all` keeps every event"),
        )
    }
}
