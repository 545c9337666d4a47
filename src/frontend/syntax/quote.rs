//! Source text without its quotes, and as messages show it.

use itertools::Itertools;

/// The text between the delimiters, without its escapes.
pub(super) fn unquote(quoted: &str) -> String {
    let mut chars = quoted.chars();
    chars.next();
    chars.next_back();
    let mut text = String::with_capacity(quoted.len());
    while let Some(c) = chars.next() {
        text.push(if c == '\\' { chars.next().unwrap_or(c) } else { c });
    }
    text
}

/// Source text for use inside a message: on one line, and cut short if long.
pub fn excerpt(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    let head: String = text.chars().take(4 * MAX_CHARS).collect();
    let line = head.split_whitespace().join(" ");
    if head.len() == text.len() && line.chars().count() <= MAX_CHARS {
        return line;
    }
    line.chars().take(MAX_CHARS - 1).chain(['…']).collect()
}

/// Source text as a message shows it: in one pair of backticks.
pub fn show(text: &str) -> String {
    let text = excerpt(text);
    let is_quoted_name = text.starts_with('`') && text.ends_with('`') && text.matches('`').count() == 2;
    if is_quoted_name { text } else { format!("`{text}`") }
}
