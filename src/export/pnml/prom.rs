//! What ProM's parser of guards reads as we do. It has no `%`, no quotes for names, and no escapes that it undoes.

use crate::base::num::Rat;
use crate::base::source::{Diagnostic, Span};

pub fn warning(what: &str, help: &str, span: Span) -> Diagnostic {
    Diagnostic::warning("not-for-prom", format!("ProM cannot read {what} in a guard"))
        .at(span)
        .help(format!("ddsac reads it back; for ProM, {help}"))
}

pub fn is_identifier(name: &str) -> bool {
    let is_letter = |c: char| {
        matches!(c, '$' | '_' | 'A'..='Z' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{1fff}')
            || matches!(c, '\u{3040}'..='\u{318f}' | '\u{3300}'..='\u{337f}' | '\u{3400}'..='\u{3d2d}')
            || matches!(c, '\u{4e00}'..='\u{9fff}' | '\u{f900}'..='\u{faff}')
    };
    name.starts_with(is_letter)
        && name.chars().all(|c| is_letter(c) || c.is_ascii_digit() || matches!(c, ':' | '#' | '@'))
        && !["true", "false", "null"].iter().any(|word| word.eq_ignore_ascii_case(name))
}

/// Whether the text is itself when it is put between double quotes.
pub fn is_string(text: &str) -> bool {
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        let is_read = match character {
            '\\' => characters.next().is_some_and(|next| "ntbrf\\'\"01234567".contains(next)),
            _ => !matches!(character, '"' | '\n' | '\r'),
        };
        if !is_read {
            return false;
        }
    }
    true
}

/// ProM computes in `double`, which has every whole number up to 2^53.
pub fn is_number(number: &Rat) -> bool {
    i64::try_from(number.numerator()).is_ok_and(|number| number.unsigned_abs() <= 1 << 53)
}
