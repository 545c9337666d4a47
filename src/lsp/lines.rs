//! Byte offsets to the protocol's positions, whose columns count UTF-16 code units, and back.

use lsp_types::{Position, Range};

pub struct Lines {
    starts: Vec<usize>,
    /// Where each character outside ASCII ends, and by how much the bytes up to there outnumber the code units.
    excess: Vec<(usize, usize)>,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let (mut starts, mut excess, mut total) = (vec![0], Vec::new(), 0);
        let matters = |&(_, byte): &(usize, u8)| matches!(byte, b'\n' | b'\r' | 0xc0..);
        let places = text.bytes().enumerate().filter(matters);
        for (at, c) in places.filter_map(|(at, _)| Some((at, text[at..].chars().next()?))) {
            if c == '\n' || (c == '\r' && !text[at + 1..].starts_with('\n')) {
                starts.push(at + 1);
            } else if !c.is_ascii() {
                total += c.len_utf8() - c.len_utf16();
                excess.push((at + c.len_utf8(), total));
            }
        }
        Self { starts, excess }
    }

    pub fn position(&self, offset: usize) -> Position {
        let units = |offset: usize| {
            let before = &self.excess[..self.excess.partition_point(|&(end, _)| end <= offset)];
            offset - before.last().map_or(0, |&(_, excess)| excess)
        };
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let small = |number: usize| u32::try_from(number).unwrap_or(u32::MAX);
        Position::new(small(line), small(units(offset) - units(self.starts[line])))
    }

    pub fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// A position past the end of its line or of the text is at that end, and one within a character is before it.
    pub fn offset(&self, text: &str, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return text.len() };
        let mut units = 0;
        let is_reached = |c: char| {
            units += c.len_utf16();
            matches!(c, '\n' | '\r') || units > position.character as usize
        };
        text[start..].find(is_reached).map_or(text.len(), |at| start + at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_code_units_and_every_line_break_counts() {
        let text = "é𝑥注a\r\nb\r𝑥c\n";
        let lines = Lines::new(text);
        for (letter, line, column) in [('𝑥', 0, 1), ('注', 0, 3), ('a', 0, 4), ('b', 1, 0), ('c', 2, 2)] {
            let offset = text.find(letter).unwrap();
            assert_eq!(lines.position(offset), Position::new(line, column));
            assert_eq!(lines.offset(text, Position::new(line, column)), offset);
        }
        assert_eq!(lines.position(text.len()), Position::new(3, 0));
        assert_eq!(lines.offset(text, Position::new(0, 2)), text.find('𝑥').unwrap());
        assert_eq!(lines.offset(text, Position::new(0, 99)), text.find('\r').unwrap());
        assert_eq!(lines.offset(text, Position::new(99, 0)), text.len());
    }
}
