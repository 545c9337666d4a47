//! Source texts, places in them, and diagnostics as plain data.

mod allowances;
mod diagnostic;

pub use allowances::Allowances;
pub use diagnostic::{Diagnostic, Fix, Label};

use super::ids::{IndexVec, define_id};
use std::ops::Range;
use std::sync::OnceLock;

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
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn line_starts(&self) -> &[usize] {
        self.line_starts
            .get_or_init(|| [0].into_iter().chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect())
    }

    /// Counts from 0.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }
}

/// Where a span starts. Lines and columns count from 1, and columns count characters.
#[derive(derive_more::Display)]
#[display("{file}:{line}:{column}")]
pub struct Place<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

/// Every text that a model was read from.
#[derive(Debug, Clone, Default)]
pub struct Sources {
    files: IndexVec<FileId, Source>,
    pub allowances: Allowances,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(Source { name: name.into(), text: text.into(), line_starts: OnceLock::new() })
    }

    pub fn get(&self, file: FileId) -> &Source {
        &self.files[file]
    }

    pub fn place(&self, span: Span) -> Place<'_> {
        let source = self.get(span.file);
        let (line, before) = (source.line_of(span.start), &source.text[..source.text.floor_char_boundary(span.start)]);
        Place { file: &source.name, line: line + 1, column: before[source.line_starts()[line]..].chars().count() + 1 }
    }

    /// The text under `span`.
    pub fn snippet(&self, span: Span) -> &str {
        self.files[span.file].text.get(span.range()).unwrap_or_default()
    }
}
