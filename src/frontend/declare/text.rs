//! Pieces of a line that know where they are.

use crate::base::num::Rat;
use crate::base::source::{Diagnostic, FileId, Span};
use crate::frontend::pnml;
use crate::frontend::syntax::tree::Name;
use std::ops::Range;

/// It has no space at either end.
#[derive(Debug, Clone, Copy)]
pub struct Piece<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// The lines that are neither blank nor comments.
pub fn lines(file: FileId, text: &str) -> impl Iterator<Item = Piece<'_>> {
    let whole = Piece { text, span: Span::new(file, 0..text.len()) };
    whole
        .split(&['\n', '\r'])
        .filter(|line| !line.is_empty() && !line.text.starts_with('#') && !line.text.starts_with("//"))
}

/// The number that a text spells. A code such as `2F` is none.
pub fn number(text: &str) -> Option<Rat> {
    pnml::parse_number(text).filter(|_| !text.ends_with(char::is_alphabetic))
}

pub fn truth(text: &str) -> Option<bool> {
    text.to_ascii_lowercase().parse().ok()
}

pub fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Piece<'a> {
    pub fn part(self, range: Range<usize>) -> Self {
        let padded = &self.text[range.clone()];
        let (text, start) = (padded.trim(), self.span.start + range.end - padded.trim_start().len());
        Self { text, span: Span::new(self.span.file, start..start + text.len()) }
    }

    pub fn before(self, end: usize) -> Self {
        self.part(0..end)
    }

    pub fn from(self, start: usize) -> Self {
        self.part(start..self.text.len())
    }

    /// What stands before and after a separator of one byte.
    pub fn around(self, at: usize) -> (Self, Self) {
        (self.before(at), self.from(at + 1))
    }

    /// Each separator has one byte.
    pub fn split(self, separators: &'static [char]) -> impl Iterator<Item = Self> {
        let ends = self.text.match_indices(separators).map(|(at, _)| at).chain([self.text.len()]);
        ends.scan(0, move |start, end| Some(self.part(std::mem::replace(start, end + 1)..end)))
    }

    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    /// What follows a keyword in any case, if it starts with that and a space or a parenthesis ends it.
    pub fn after_word(self, word: &str) -> Option<Self> {
        let (first, rest) = self.text.split_at_checked(word.len())?;
        let ends = rest.chars().next().is_none_or(|next| next.is_whitespace() || next == '(');
        (first.eq_ignore_ascii_case(word) && ends).then(|| self.from(word.len()))
    }

    /// Without a comment at its end, which starts with a `#` between spaces.
    pub fn without_comment(self) -> Self {
        let is_apart = |&at: &usize| {
            (at == 0 || self.text[..at].ends_with(char::is_whitespace))
                && self.text[at + 1..].starts_with(char::is_whitespace)
        };
        self.text.match_indices('#').map(|(at, _)| at).find(is_apart).map_or(self, |at| self.before(at))
    }

    pub fn name(self) -> Name {
        Name::new(self.text, self.span)
    }

    /// As a value, which may stand in quotes.
    pub fn value(self) -> Name {
        let quoted = ['"', '\''].into_iter().find_map(|quote| self.text.strip_prefix(quote)?.strip_suffix(quote));
        Name::new(quoted.unwrap_or(self.text), self.span)
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error("syntax", message).at(self.span)
    }
}
