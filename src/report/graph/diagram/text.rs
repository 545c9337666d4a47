//! Labels in a proportional font. Its widths are estimates, since a picture is made without the font.

use crate::model::layout::{Bounds, Point};
use crate::report::text::{markup, safe};
use unicode_width::UnicodeWidthChar;

pub const FONT: &str = "font-family=\"Arial, Helvetica, 'Liberation Sans', sans-serif\" font-size=\"12\"";
/// The size of the font inside a shape, and beside one.
pub const INNER: i64 = 12;
pub const OUTER: i64 = 11;
const SMALLEST: i64 = 8;
/// No more of a label is drawn.
const MOST_CHARACTERS: usize = 600;
/// A word is broken only if it is wider than this, and than its room.
const WIDEST_WORD: i64 = 150;

/// Lines of text that are safe to show.
pub struct Paragraph {
    lines: Vec<String>,
    size: i64,
}

/// In hundredths of the font's size.
fn advance(character: char) -> i64 {
    match character {
        'i' | 'j' | 'l' | '\'' | '|' => 23,
        ' ' | 'f' | 't' | 'I' | '.' | ',' | ':' | ';' | '!' | '/' | '\\' | '[' | ']' => 28,
        'r' | '-' | '(' | ')' | '"' | '`' | '{' | '}' | '*' => 34,
        'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' | 'J' => 50,
        'm' | 'M' | 'W' | '%' | '@' | '…' => 88,
        'w' | '&' => 71,
        _ if character.is_uppercase() => 70,
        _ => [0, 56, 100][character.width().unwrap_or(0).min(2)],
    }
}

fn measure(text: &str, size: i64) -> i64 {
    text.chars().map(advance).sum::<i64>() * size / 100
}

/// The pieces of a line after which it may be broken.
fn words(line: &str, widest: i64, size: i64) -> Vec<String> {
    let mut words = Vec::new();
    for word in line.split_inclusive(|it: char| matches!(it, ' ' | '-' | '/') || it.width() == Some(2)) {
        let (mut piece, mut used) = (String::new(), 0);
        for character in word.chars() {
            used += advance(character) * size;
            if used > 100 * widest && character != ' ' && !piece.is_empty() {
                words.push(std::mem::take(&mut piece));
                used = advance(character) * size;
            }
            piece.push(character);
        }
        words.push(piece);
    }
    words
}

impl Paragraph {
    pub fn new(text: &str, width: i64, size: i64) -> Self {
        Self::breaking(text, width, width.max(WIDEST_WORD), size)
    }

    fn breaking(text: &str, width: i64, widest_word: i64, size: i64) -> Self {
        let mut start: String = text.chars().take(MOST_CHARACTERS).collect();
        start.extend((start.len() < text.len()).then_some('…'));
        let mut lines = Vec::new();
        for written in start.split(['\n', '\r']).map(|line| line.split_ascii_whitespace().collect::<Vec<_>>()) {
            let mut line = String::new();
            for word in words(&safe(&written.join(" ")), widest_word, size) {
                if !line.is_empty() && measure(&line, size) + measure(word.trim_end(), size) > width {
                    lines.push(std::mem::take(&mut line).trim_end().to_owned());
                }
                line += &word;
            }
            lines.extend((!line.is_empty()).then_some(line));
        }
        Self { lines, size }
    }

    /// In the largest size at which it fits. If it fits in none, its end is left out.
    pub fn fitted(text: &str, width: i64, height: i64) -> Self {
        let mut sizes = (SMALLEST..=INNER).rev().map(|size| Self::new(text, width, size));
        sizes.find(|it| it.width() <= width && it.height() <= height).unwrap_or_else(|| {
            let mut smallest = Self::breaking(text, width, width, SMALLEST);
            let room = usize::try_from(height / smallest.leading()).unwrap_or(0).max(1);
            if smallest.lines.len() > room {
                smallest.lines.truncate(room);
                smallest.lines[room - 1].push('…');
            }
            smallest
        })
    }

    fn leading(&self) -> i64 {
        self.size + 2
    }

    pub fn width(&self) -> i64 {
        self.lines.iter().map(|line| measure(line, self.size)).max().unwrap_or(0)
    }

    pub fn height(&self) -> i64 {
        self.leading() * self.lines.len() as i64
    }

    pub fn around(&self, centre: Point) -> Bounds {
        Bounds::around(centre, self.width(), self.height())
    }

    pub fn centred(&self, centre: Point) -> String {
        self.write(centre.x, centre.y - self.height() / 2, " text-anchor=\"middle\"")
    }

    pub fn flush_left(&self, left: i64, top: i64) -> String {
        self.write(left, top, "")
    }

    /// It reads upwards.
    pub fn turned(&self, centre @ Point { x, y }: Point) -> String {
        format!("<g transform=\"rotate(-90 {x} {y})\">{}</g>", self.centred(centre))
    }

    /// The size is relative, so that an overview can hide all text.
    fn write(&self, x: i64, top: i64, anchor: &str) -> String {
        let size =
            if self.size == INNER { String::new() } else { format!(" font-size=\"{}%\"", 100 * self.size / INNER) };
        let line = |(line, row): (&String, i64)| {
            let (y, paint) = (top + self.leading() * row + self.size - 1, "fill=\"currentColor\" stroke=\"none\"");
            // A wider font may stand in for ours. Only for Latin letters is the estimate good enough to hold it to.
            let length = (line.len() > 3 && line.chars().all(|it| it < 'ɐ'))
                .then(|| format!(" textLength=\"{}\" lengthAdjust=\"spacingAndGlyphs\"", measure(line, self.size)));
            format!(
                "<text x=\"{x}\" y=\"{y}\"{anchor}{size}{} {paint}>{}</text>",
                length.unwrap_or_default(),
                markup(line)
            )
        };
        self.lines.iter().zip(0..).map(line).collect()
    }
}
