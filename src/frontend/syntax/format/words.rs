//! Tokens in their one spelling, with the spaces and the comments between them.

use crate::frontend::syntax::quote::unquote;
use crate::frontend::syntax::token::{Tok, Token};
use crate::model::quote_string;
use std::borrow::Cow;
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

pub struct Word<'a> {
    pub tok: Tok,
    pub text: Cow<'a, str>,
    pub width: usize,
    /// Where the token starts in the source.
    pub start: usize,
    /// What stood before it there.
    pub gap: Gap<'a>,
    /// The spaces before it, unless it starts a line.
    pub spaces: usize,
    pub starts_line: bool,
}

/// A comment after code.
#[derive(Clone, Copy)]
pub struct Trailing<'a> {
    pub text: &'a str,
    /// Its column in the source.
    pub column: usize,
}

/// What stands between two tokens.
#[derive(Default)]
pub struct Gap<'a> {
    pub trailing: Option<Trailing<'a>>,
    /// Whole lines: comments, and empty ones, of which no two are adjacent.
    pub lines: Vec<&'a str>,
    pub has_line_break: bool,
}

impl<'a> Gap<'a> {
    pub fn read(text: &'a str, range: Range<usize>) -> Self {
        let between = &text[range.clone()];
        let mut gap = Self { has_line_break: between.contains(['\n', '\r']), ..Self::default() };
        let mut lines = between.split("\r\n").flat_map(|part| part.split(['\n', '\r'])).peekable();
        if range.start > 0
            && let Some((line, at)) = lines.next().and_then(|line| Some((line, line.find("//")?)))
        {
            let code = text[..range.start + at].rsplit(['\n', '\r']).next().unwrap_or_default();
            gap.trailing = Some(Trailing { text: line[at..].trim_end(), column: code.width() });
        }
        while let Some(line) = lines.next() {
            match line.find("//") {
                Some(at) => gap.push(line[at..].trim_end()),
                // The last piece is only the next token's indentation.
                None if lines.peek().is_some() => gap.push(""),
                None => {}
            }
        }
        gap
    }

    fn push(&mut self, line: &'a str) {
        if !(line.is_empty() && self.lines.last() == Some(&"")) {
            self.lines.push(line);
        }
    }

    pub fn comments(&self) -> impl Iterator<Item = &'a str> {
        let lines = self.lines.iter().copied().filter(|line| !line.is_empty());
        self.trailing.map(|comment| comment.text).into_iter().chain(lines)
    }

    pub fn has_comments(&self) -> bool {
        self.comments().next().is_some()
    }

    /// Takes in the gap on the other side of a token.
    pub fn append(&mut self, next: Self) {
        match next.trailing {
            Some(comment) if self.has_comments() => self.push(comment.text),
            Some(comment) => self.trailing = Some(comment),
            None => {}
        }
        next.lines.into_iter().for_each(|line| self.push(line));
        self.has_line_break |= next.has_line_break;
    }
}

/// The words of one declaration without syntax errors. The token before it ends at `end`.
pub fn words<'a>(text: &'a str, mut end: usize, tokens: &[Token]) -> Vec<Word<'a>> {
    use Tok::*;
    let mut words: Vec<Word<'a>> = Vec::with_capacity(tokens.len());
    let mut awaits_definition = matches!(tokens[0].tok, Const | Def | Var | Type);
    let (mut depth, mut break_before_comma) = (0_usize, false);
    // The depth of each `<` of a step that is open.
    let mut steps = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let mut gap = Gap::read(text, end..token.start);
        end = token.end;
        gap.has_line_break |= std::mem::take(&mut break_before_comma);
        let mut tok = token.tok;
        let ends_list =
            |next: &Token| matches!(next.tok, Close | CloseBrace | CloseIndex | Colon) || next.tok.starts_clause();

        match tok {
            // After a comment it stays, or a doc comment could pass to the next declaration.
            Comma if tokens.get(index + 1).is_none_or(ends_list) && !gap.has_comments() => continue,
            Comma => break_before_comma = gap.has_line_break && !gap.has_comments(),
            Open | OpenIndex => depth += 1,
            Close | CloseIndex => depth -= 1,
            Is if awaits_definition && depth == 0 => awaits_definition = false,
            Is => tok = Eq,
            Lt if !after_operand(&words) => {
                steps.push(depth);
                tok = OpenAngle;
            }
            Gt if steps.pop_if(|open| *open == depth).is_some() => tok = CloseAngle,
            _ => {}
        }
        let spaces = usize::from(is_spaced(&words, tok));
        let text = spelling(tok, &text[token.start..token.end]);
        words.push(Word { tok, width: text.width(), text, start: token.start, gap, spaces, starts_line: index == 0 });
    }
    words
}

fn after_operand(words: &[Word<'_>]) -> bool {
    words.last().is_some_and(|word| word.tok.ends_operand())
}

fn is_spaced(words: &[Word<'_>], next: Tok) -> bool {
    use Tok::*;
    let Some((previous, earlier)) = words.split_last() else { return false };
    match (previous.tok, next) {
        (_, Comma | Colon | Prime | Close | CloseSquare | OpenIndex | CloseIndex | CloseAngle | Dot) => false,
        (Open | OpenSquare | OpenIndex | OpenAngle | Dot | Not, _) | (Name, Open) => false,
        (OpenBrace, _) | (_, CloseBrace) => matches!(words[0].tok, Enum | Final),
        (_, DotDot) => matches!(previous.tok, In | Colon | Comma | Is),
        (DotDot, _) => matches!(next, Is | If | For),
        (Minus, _) => after_operand(earlier),
        _ => true,
    }
}

fn spelling(tok: Tok, written: &str) -> Cow<'_, str> {
    use Tok::*;
    Cow::Borrowed(match tok {
        String if !written.starts_with('"') => return Cow::Owned(quote_string(&unquote(written))),
        True => "true",
        False => "false",
        Eventually => "F",
        Always => "G",
        Next => "X",
        Iff => "<->",
        Arrow => "->",
        Or => "||",
        And => "&&",
        Not => "!",
        Eq => "==",
        Ne => "!=",
        Le => "<=",
        Ge => ">=",
        Minus => "-",
        Prime => "'",
        OpenAngle => "<",
        CloseAngle => ">",
        _ => written,
    })
}
