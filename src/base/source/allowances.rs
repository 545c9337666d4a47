//! The warnings that `--allow` and `// allow(…)` silence.

use super::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Debug, Clone, Default)]
pub struct Allowances {
    everywhere: FxHashSet<String>,
    /// For each code, declarations. No two of those overlap.
    within: FxHashMap<String, BTreeSet<Span>>,
}

impl Allowances {
    /// Silences a code in one declaration, or without one in all.
    pub fn add(&mut self, code: &str, declaration: Option<Span>) {
        match declaration {
            Some(span) => self.within.entry(code.to_owned()).or_default().insert(span),
            None => self.everywhere.insert(code.to_owned()),
        };
    }

    /// Whether it is a warning that points into a declaration which allows it, or is about a `subject` in one.
    pub fn silence(&self, diagnostic: &Diagnostic, subject: Option<Span>) -> bool {
        let is_allowed = |span: Span| {
            let latest = self
                .within
                .get(diagnostic.code)
                .and_then(|all| all.range(..=Span { end: usize::MAX, ..span }).next_back());
            latest.is_some_and(|declaration| declaration.contains(span))
        };
        let mut places = diagnostic.labels.iter().map(|label| label.span).chain(subject);
        !diagnostic.is_error() && (self.everywhere.contains(diagnostic.code) || places.any(is_allowed))
    }

    /// The diagnostics that are not silenced.
    pub fn filter(&self, all: impl IntoIterator<Item = Diagnostic>, subject: Option<Span>) -> Vec<Diagnostic> {
        all.into_iter().filter(|diagnostic| !self.silence(diagnostic, subject)).collect()
    }
}
