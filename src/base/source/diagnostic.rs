//! What is wrong, where, and what to do about it.

use super::{Sources, Span};
use strum::AsRefStr;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, AsRefStr, Default)]
#[strum(serialize_all = "lowercase")]
pub enum Severity {
    #[default]
    Error,
    Warning,
}

/// A place in the source, with a few words about it (possibly none).
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// One edit towards settling a diagnostic. A diagnostic's fixes are applied together: they are not alternatives.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Fix {
    pub span: Span,
    pub replacement: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Default)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable name for this kind of message, such as `unknown-name`.
    pub code: &'static str,
    pub message: String,
    /// The first label is where the fault is; the others are places involved in it.
    pub labels: Vec<Label>,
    pub help: Vec<String>,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), ..Self::default() }
    }

    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, message) }
    }

    /// Points at `span` without words.
    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    pub fn fix(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.fixes.push(Fix { span, replacement: replacement.into() });
        self
    }

    /// The same with its place in its message, for a list of diagnostics whose spans are in other sources.
    pub fn placed_in_words(&self, sources: &Sources) -> Self {
        let place = self.labels.first().map_or(String::new(), |label| format!("{}: ", sources.place(label.span)));
        Self { message: place + &self.message, labels: Vec::new(), fixes: Vec::new(), ..self.clone() }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
