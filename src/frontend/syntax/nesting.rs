//! A lower bound on how deep an expression is, from its tokens alone.
//!
//! The builder knows the exact depth, but only once the parser has stacked up every operator that waits for its right
//! operand. With millions of them, that would take seconds and gigabytes.

use super::token::Tok;
use super::tree::MAX_NESTING;
use crate::base::source::{Diagnostic, Span};

/// From loosest to tightest, as in the grammar.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    /// Inside parentheses, braces or an index, or between `if` and `else`.
    Group,
    Else,
    Iff,
    Implies,
    Or,
    And,
    Until,
    Prefix,
    Compare,
    Sum,
    Product,
    Minus,
}

#[derive(Default)]
pub struct Nesting {
    /// The operators around the next token, each with how many of its kind it has as left operands.
    open: Vec<(Level, usize)>,
}

impl Nesting {
    pub fn advance(&mut self, tok: Tok, after_operand: bool) {
        match tok {
            // The filter of a sum, which has no `else`.
            Tok::If if after_operand => self.close_above(Level::Group),
            Tok::Forall | Tok::Exists => self.open.push((Level::Else, 0)),
            Tok::Open | Tok::OpenBrace | Tok::OpenIndex | Tok::If => self.open.push((Level::Group, 0)),
            Tok::Comma | Tok::When | Tok::Then | Tok::For => self.close_above(Level::Group),
            Tok::Close | Tok::CloseBrace | Tok::CloseIndex | Tok::Else => {
                self.close_above(Level::Group);
                self.open.pop();
                self.open.extend((tok == Tok::Else).then_some((Level::Else, 0)));
            }
            Tok::Minus if !after_operand => self.open.push((Level::Minus, 0)),
            _ if tok.is_prefix() && !after_operand => self.open.push((Level::Prefix, 0)),
            Tok::Arrow => self.group_right(Level::Implies),
            Tok::Until | Tok::Release | Tok::WeakUntil => self.group_right(Level::Until),
            Tok::Iff => self.group_left(Level::Iff),
            Tok::Star | Tok::Slash | Tok::Percent => self.group_left(Level::Product),
            Tok::Or => self.close_above(Level::Or),
            Tok::And => self.close_above(Level::And),
            Tok::Plus | Tok::Minus => self.close_above(Level::Sum),
            _ if tok.is_comparison() || tok == Tok::In => self.close_above(Level::Compare),
            _ if tok.starts_declaration() => self.open.clear(),
            _ => {}
        }
    }

    pub fn is_too_deep(&self) -> bool {
        self.open.last().is_some_and(|&(_, on_the_left)| self.open.len() + on_the_left > MAX_NESTING)
    }

    fn close_above(&mut self, level: Level) {
        while self.open.pop_if(|(open, _)| *open > level).is_some() {}
    }

    fn group_right(&mut self, level: Level) {
        self.close_above(level);
        self.open.push((level, 0));
    }

    fn group_left(&mut self, level: Level) {
        self.close_above(level);
        let left = self.open.pop_if(|(open, _)| *open == level);
        self.open.push((level, left.map_or(0, |(_, on_the_left)| on_the_left + 1)));
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error("too-deep", format!("this expression is nested more than {MAX_NESTING} levels deep"))
        .at(span)
        .help("each operator and each pair of parentheses is a level")
}
