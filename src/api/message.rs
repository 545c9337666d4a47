//! Errors and warnings, detached from their sources.

use crate::base::source::{Diagnostic, Place, Sources};
use crate::report::ColorMode;
use crate::report::terminal::diagnostics;

/// An error or a warning. `Display` gives it as the command line does, with the source lines and the help.
#[derive(Debug, Clone, PartialEq, Eq, derive_more::Display)]
#[display("{}", rendered.trim_end())]
pub struct Message {
    code: &'static str,
    is_error: bool,
    text: String,
    location: Option<Location>,
    rendered: String,
}

/// A place in a source.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name as it was given, or a name such as `<claim1>` for a formula given to the [`Loader`](crate::Loader).
    pub file: String,
    /// Counts from 1.
    pub line: usize,
    /// Counts Unicode characters from 1.
    pub column: usize,
}

impl Message {
    pub(super) fn all(sources: &Sources, diagnostics: &[Diagnostic]) -> Vec<Self> {
        let message = |diagnostic: &Diagnostic| Self {
            code: diagnostic.code,
            is_error: diagnostic.is_error(),
            text: diagnostic.message.clone(),
            location: diagnostic.labels.first().map(|label| {
                let Place { file, line, column } = sources.place(label.span);
                Location { file: file.to_owned(), line, column }
            }),
            rendered: diagnostics::full(sources, diagnostic, ColorMode::Plain),
        };
        diagnostics.iter().map(message).collect()
    }

    /// A stable name for this kind of message, such as `unknown-name`.
    pub fn code(&self) -> &str {
        self.code
    }

    /// `false` for a warning.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// What is wrong, in a sentence whose wording may change.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where the fault is, unless it concerns a whole file.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }
}
