//! Source texts, places in them, and diagnostics as plain data.

mod diagnostic;

pub use diagnostic::{Diagnostic, Fix, Label};

use super::ids::{IndexVec, define_id};
use std::ops::Range;

define_id!(
    /// A text in [`Sources`].
    FileId
);

/// A range of bytes in one source text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start, end: range.end }
    }

    /// For formulas that have no text.
    pub fn nowhere() -> Self {
        Self::new(FileId::new(0), 0..0)
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// From the start of this span to the end of `last`, which lies in the same file.
    pub fn to(self, last: Span) -> Self {
        Self { end: last.end.max(self.end), ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

/// A file, a built-in library, or a formula given on the command line.
#[derive(Debug, Clone)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub text: String,
}

/// Every text that a model was read from.
#[derive(Debug, Clone, Default)]
pub struct Sources {
    files: IndexVec<FileId, Source>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(Source { name: name.into(), text: text.into() })
    }

    pub fn get(&self, file: FileId) -> &Source {
        &self.files[file]
    }

    /// The text under `span`.
    pub fn snippet(&self, span: Span) -> &str {
        self.files[span.file].text.get(span.range()).unwrap_or_default()
    }
}
