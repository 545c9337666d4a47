//! The part of a source that a message shows.

use super::text::is_control;
use crate::base::source::{Source, Span};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;

/// The lines kept on either side of each end of a label, which is more than a renderer shows.
const CONTEXT_LINES: usize = 4;

/// The most bytes of a line that is shown whole.
pub const LONGEST_LINE_BYTES: usize = 200;
/// The bytes of a longer line that are kept on either side of each end of a label.
const MARGIN_BYTES: usize = 40;

/// Consecutive lines of a source, fit for a terminal. Those far from every label are left blank.
pub struct Excerpt {
    pub text: String,
    /// The lines of the source before the first one here.
    pub lines_before: usize,
    /// Where each of the spans asked for lies in `text`.
    pub ranges: Vec<Range<usize>>,
}

/// The lines around `spans`, which lie in `file`.
pub fn excerpt(file: &Source, spans: &[Span]) -> Excerpt {
    let (source, starts) = (&file.text, file.line_starts());
    let ends = |span: &Span| [source.floor_char_boundary(span.start), source.ceil_char_boundary(span.end)];
    let marks: BTreeSet<usize> = spans.iter().flat_map(ends).collect();
    let marked_line = |mark: Option<&usize>| mark.map_or(0, |&mark| file.line_of(mark));
    let (first, last) = (marked_line(marks.first()), marked_line(marks.last()));
    let around = |line: usize| line.saturating_sub(CONTEXT_LINES).max(first)..=(line + CONTEXT_LINES).min(last);
    let kept: BTreeSet<usize> = marks.iter().flat_map(|&mark| around(file.line_of(mark))).collect();

    let mut text = String::new();
    let mut moved = FxHashMap::default();
    let mut previous = first;
    for line in kept {
        text.extend(std::iter::repeat_n('\n', line - previous));
        previous = line;
        let (start, next) = (starts[line], starts.get(line + 1).map_or(source.len() + 1, |&next| next));
        let end = start + source[start..next - 1].trim_end_matches('\r').len();
        let marks: Vec<usize> = marks.range(start..next).copied().collect();
        let mut shown_to = start;
        for window in windows(source, start..end, &marks) {
            if window.start > shown_to {
                text.push('…');
            }
            for (at, c) in source[window.clone()].char_indices() {
                if marks.binary_search(&(window.start + at)).is_ok() {
                    moved.insert(window.start + at, text.len());
                }
                text.push(visible(c));
            }
            shown_to = window.end;
        }
        if shown_to < end {
            text.push('…');
        }
        moved.extend(marks.iter().filter(|&&mark| mark >= end).map(|&mark| (mark, text.len())));
    }
    let range = |[start, end]: [usize; 2]| moved[&start]..moved[&end.max(start)];
    Excerpt { ranges: spans.iter().map(ends).map(range).collect(), text, lines_before: first }
}

/// The parts of a line to show, in order: all of a short one, and of a long one what lies around the `marks`.
fn windows(source: &str, line: Range<usize>, marks: &[usize]) -> Vec<Range<usize>> {
    if line.len() <= LONGEST_LINE_BYTES {
        return vec![line];
    }
    let unmarked = [line.start + MARGIN_BYTES];
    let mut windows: Vec<Range<usize>> = Vec::new();
    for &mark in if marks.is_empty() { &unmarked } else { marks } {
        let start = source.floor_char_boundary(mark.min(line.end).saturating_sub(MARGIN_BYTES)).max(line.start);
        let end = source.ceil_char_boundary(mark + MARGIN_BYTES).min(line.end);
        match windows.last_mut() {
            Some(window) if start <= window.end + MARGIN_BYTES / 2 => window.end = end,
            _ => windows.push(start..end),
        }
    }
    windows
}

/// One character for one, so that columns stay as they are.
fn visible(c: char) -> char {
    match c {
        '\t' => c,
        '\0'..='\u{1f}' => char::from_u32(u32::from('␀') + u32::from(c)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ if is_control(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::source::Sources;
    use crate::testing::{for_seeds, pick};

    #[test]
    fn any_span_of_any_text_keeps_its_line_and_first_character() {
        for_seeds(256, |rng| {
            let mut source = String::new();
            for _ in 0..rng.usize(..5) {
                source.extend(
                    (0..rng.usize(..=300)).map(|_| pick(rng, &['a', 'é', '注', '\t', '\r', '\u{1b}', '\u{2028}'])),
                );
                source += &(pick(rng, &["", "\r"]).to_owned() + &"\n".repeat(rng.usize(..=12)));
            }
            let offsets = Vec::from_iter((0..rng.usize(1..4)).map(|_| (rng.usize(..1500), rng.usize(..600))));
            let mut sources = Sources::default();
            let file = sources.add("any", source.clone());
            let spans: Vec<_> = offsets.iter().map(|&(start, length)| Span::new(file, start..start + length)).collect();
            let excerpt = excerpt(sources.get(file), &spans);
            assert!(!excerpt.text.chars().any(|c| is_control(c) && c != '\t' && c != '\n'));
            for (span, range) in spans.iter().zip(excerpt.ranges) {
                assert!(excerpt.text.get(range.clone()).is_some());
                let line = excerpt.lines_before + excerpt.text[..range.start].matches('\n').count() + 1;
                assert_eq!(line, sources.place(*span).line);
                if let Some(c @ ('a' | 'é' | '注')) = source[source.floor_char_boundary(span.start)..].chars().next()
                {
                    assert!(excerpt.text[range.start..].starts_with(c));
                }
            }
        });
    }
}
