//! Collects diagnostics, one for each mistake.

use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::show;
use crate::model::quote_name;
use rustc_hash::FxHashMap;

/// More messages than this help nobody, and showing them takes long.
const MAX_MESSAGES: usize = 1_000;
/// Later ones are only counted.
const MAX_KEPT: usize = 100_000;
const MAX_LABELS: usize = 8;

#[derive(Default)]
pub struct Log {
    diagnostics: Vec<Diagnostic>,
    /// Where each diagnostic is in `diagnostics`, by its code, its message and the place that it is about.
    seen: FxHashMap<(&'static str, String, Span), usize>,
    not_kept: usize,
    has_errors: bool,
    pub mutes_warnings: bool,
}

impl Log {
    pub fn new(diagnostics: Vec<Diagnostic>) -> Self {
        Self { has_errors: diagnostics.iter().any(Diagnostic::is_error), diagnostics, ..Self::default() }
    }

    pub fn has_errors(&self) -> bool {
        self.has_errors
    }

    /// Adds a diagnostic. One that is already there, as from another use of the same def, only gains the new labels.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.mutes_warnings && !diagnostic.is_error() {
            return;
        }
        if self.diagnostics.len() >= MAX_KEPT && (self.has_errors || !diagnostic.is_error()) {
            self.not_kept += 1;
            return;
        }
        self.has_errors |= diagnostic.is_error();
        let Some(place) = diagnostic.labels.first().map(|label| label.span) else {
            return self.diagnostics.push(diagnostic);
        };
        let next = self.diagnostics.len();
        let index = *self.seen.entry((diagnostic.code, diagnostic.message.clone(), place)).or_insert(next);
        let Some(earlier) = self.diagnostics.get_mut(index) else { return self.diagnostics.push(diagnostic) };
        for label in diagnostic.labels {
            if earlier.labels.len() < MAX_LABELS && earlier.labels.iter().all(|known| known.span != label.span) {
                earlier.labels.push(label);
            }
        }
    }

    /// Takes back the messages that no longer apply.
    pub fn withdraw(&mut self, is_answered: impl Fn(&Diagnostic) -> bool) {
        if self.diagnostics.iter().any(&is_answered) {
            let all = std::mem::take(self).diagnostics;
            all.into_iter().filter(|message| !is_answered(message)).for_each(|message| self.report(message));
        }
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        let place =
            |diagnostic: &Diagnostic| diagnostic.labels.first().map(|label| (label.span.file, label.span.start));
        if self.diagnostics.len() <= MAX_MESSAGES {
            self.diagnostics.sort_by_key(place);
            return self.diagnostics;
        }
        self.diagnostics.sort_by_key(|diagnostic| (!diagnostic.is_error(), place(diagnostic)));
        let dropped = self.diagnostics.split_off(MAX_MESSAGES);
        self.diagnostics.sort_by_key(place);
        let more = dropped.len() + self.not_kept;
        let mut last = Diagnostic::warning("too-many-messages", format!("{more} more messages are not shown"));
        last.severity = dropped[0].severity;
        self.diagnostics.push(match dropped[0].labels.first() {
            Some(label) => last.label(label.span, "the first of them is here"),
            None => last,
        });
        self.diagnostics
    }
}

/// A name as a message shows it.
pub fn named(name: &str) -> String {
    show(&quote_name(name))
}
