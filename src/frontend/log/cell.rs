//! The apostrophe that keeps a cell of CSV as it is, for spreadsheets and for the reader.

use super::value::{is_float, is_natural, untyped};
use std::borrow::Cow;

const GUARD: char = '\'';
/// A spreadsheet takes a cell that begins with one of these for a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// A cell as the reader takes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell<'a> {
    pub text: &'a str,
    /// It was marked as text, so it stands for just these characters.
    pub is_literal: bool,
}

impl<'a> Cell<'a> {
    pub fn new(raw: &'a str) -> Self {
        let text = raw.trim();
        let literal = match text.as_bytes().first() {
            Some(b'\'') => raw.trim_start().strip_prefix(GUARD).filter(|rest| may_be_guarded(rest)),
            Some(b'=') => text.strip_prefix('=').and_then(quoted),
            // The parser of CSV sees no quotes where a space follows the separator.
            Some(b'"') if raw.starts_with(' ') => {
                return Self { text: quoted(text).map_or(text, str::trim), is_literal: false };
            }
            _ => None,
        };
        Self { text: literal.unwrap_or(text), is_literal: literal.is_some() }
    }

    pub fn is_missing(self) -> bool {
        !self.is_literal && matches!(self.text, "" | "NaN" | "nan")
    }
}

fn quoted(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"').filter(|inner| !inner.contains('"'))
}

/// Whether an apostrophe before this text is a guard. Any other is part of the text, as in `'s-Hertogenbosch`.
fn may_be_guarded(text: &str) -> bool {
    text.starts_with(FORMULA_STARTS)
        || text.starts_with(GUARD)
        || text.bytes().all(|byte| byte.is_ascii_digit() || b".,/".contains(&byte))
        || is_changed_as_value(text)
}

fn is_changed_as_value(text: &str) -> bool {
    text.trim() != text || Cell { text, is_literal: false }.is_missing() || untyped(text) != text
}

/// The cell for a text, guarded if a spreadsheet would run it or take it for a date, or if the reader would change it.
pub fn guarded(text: &str) -> Cow<'_, str> {
    let is_negative_number = text.strip_prefix('-').is_some_and(is_natural) || is_float(text) && !text.contains(',');
    let is_formula = text.starts_with(FORMULA_STARTS) && !is_negative_number;
    let is_fraction = text.split_once('/').is_some_and(|(above, below)| is_natural(above) && is_natural(below));
    if is_formula || is_fraction || Cell::new(text).text != text {
        format!("{GUARD}{text}").into()
    } else {
        text.into()
    }
}

/// The cell for a string, which must not be read as a missing value, a number or a truth value either.
pub fn guarded_string(text: &str) -> Cow<'_, str> {
    if is_changed_as_value(text) { format!("{GUARD}{text}").into() } else { guarded(text) }
}
