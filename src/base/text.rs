//! Numbers, lists and near misses in messages.

use super::num::Int;
use thousands::Separable;

/// A longer name is never taken for a slip.
const LONGEST_COMPARED: usize = 64;

/// `1,000,000`
pub fn grouped(number: impl Into<Int>) -> String {
    number.into().separate_with_commas()
}

/// `1 step`, `2,000 steps`.
pub fn count(number: impl Into<Int>, noun: &str) -> String {
    let number = grouped(number);
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub fn list(items: impl IntoIterator<Item: ToString>) -> String {
    few(items, usize::MAX, "and")
}

/// A list that names at most so many: `a, b or 3 more`.
pub fn few(items: impl IntoIterator<Item: ToString>, most: usize, conjunction: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    shown.extend(Some(items.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    match &shown[..] {
        [first @ .., last] if !first.is_empty() => format!("{} {conjunction} {last}", first.join(", ")),
        _ => shown.concat(),
    }
}

/// The candidate that `name` is most likely a slip for: at most one edit in three letters, case aside;
/// or two edits, if the words start and end alike, as `payed` and `paid` do.
pub fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let fold = |text: &str| text.to_lowercase().replace('_', " ");
    let length = name.chars().count();
    let allowed = if length < 3 { 0 } else { length / 3 };
    let folded = fold(name);
    let ends = |text: &str| (text.chars().next(), text.chars().next_back());
    let distances = candidates.filter(|it| it.len() <= LONGEST_COMPARED).filter_map(|candidate| {
        let other_length = candidate.chars().count();
        let is_alike = length.min(other_length) >= 4 && length.max(other_length) >= 5 && ends(name) == ends(candidate);
        let allowed = if is_alike { allowed.max(2) } else { allowed };
        let distance =
            (other_length.abs_diff(length) <= allowed).then(|| strsim::osa_distance(&folded, &fold(candidate)))?;
        (distance <= allowed).then_some((distance, candidate))
    });
    distances.min_by_key(|&(distance, _)| distance).map(|(_, it)| it)
}

/// Whether a terminal would act on the character, or reorder the text around it, rather than show it; or XML bars it.
pub fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The text on one line, with control characters spelled out.
pub fn safe(text: &str) -> String {
    escaped(text, |c| is_control(c).then(|| c.escape_default().to_string()))
}

/// The text with each character that has an `escape` written as that.
pub fn escaped(text: &str, escape: impl Fn(char) -> Option<String>) -> String {
    let mut result = String::with_capacity(text.len());
    text.chars().for_each(|c| if let Some(escape) = escape(c) { result += &escape } else { result.push(c) });
    result
}
