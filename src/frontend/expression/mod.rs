//! FEEL and JUEL, as far as they are linear arithmetic, Booleans and equality of strings.
//!
//! Neither language declares its variables. [`read`] gives the tree, and [`Variables`] finds types under which the
//! checker takes it. What fails either step is [`Unreadable`], which is no error: the caller assumes less instead.

pub mod build;
mod declaration;
mod lexer;
mod linear;
mod parser;
mod sorts;
#[cfg(test)]
mod tests;
mod unary_tests;
mod variables;

pub use declaration::{Declaration, named_type};
pub use linear::constant;
pub use variables::{Variable, Variables};

use super::syntax::show;
use super::syntax::tree::{Expr, ExprKind, Name, Prefix};
use super::xml::{Offsets, Text, lists};
use crate::base::source::Span;
use itertools::Itertools;
use lexer::Lexer;
use parser::{Parsed, Parser};
use std::ops::Range;

/// The most bytes of one expression.
const MAX_LENGTH: usize = 100_000;

#[derive(Debug, Clone)]
pub struct Unreadable {
    /// A clause, such as "it calls `is defined`".
    pub reason: String,
    pub span: Span,
    /// Whether it is meant for people, and not for an engine.
    pub is_prose: bool,
}

impl Unreadable {
    pub fn new(reason: impl Into<String>, span: Span) -> Self {
        Self { reason: reason.into(), span, is_prose: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Feel,
    Juel,
    /// The spellings of both, for text in any other language or in none.
    Unmarked,
}

/// A text and what is needed to read it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub text: &'a Text,
    /// The whole file.
    pub file: &'a str,
    pub language: Option<&'a str>,
    /// The names in scope that have more than words and spaces, or a keyword among their words.
    pub known: &'a [String],
}

/// `language` is the expression's `language` attribute, or the file's `expressionLanguage`.
pub fn read(text: &Text, source: &str, language: Option<&str>) -> Parsed {
    let source = Source { text, file: source, language, known: &[] };
    if let Some(marked) = source.marked() {
        return marked;
    }
    let has_operator = text.value.contains(['=', '<', '>', '(', '&', '|']);
    let prose = || Unreadable { is_prose: true, ..Unreadable::new("it is prose", text.span) };
    if source.is_in("feel") {
        let parsed = source.whole(Dialect::Feel).or_else(|error| source.formal().ok().flatten().ok_or(error));
        // Some tools name FEEL for a whole file, whatever its conditions are.
        let is_phrase = |name: &Name| is_answer(name) || (name.text.contains(' ') && !text.value.contains(['`', '.']));
        return match parsed {
            Ok(Expr { kind: ExprKind::Name(name), .. }) if is_phrase(&name) => Err(prose()),
            Err(_) if !has_operator => Err(prose()),
            parsed => parsed,
        };
    }
    match source.formal() {
        Ok(Some(condition)) => Ok(condition),
        Err(error) if has_operator => Err(error),
        _ => Err(prose()),
    }
}

impl<'a> Source<'a> {
    fn is_in(self, language: &str) -> bool {
        self.language.is_some_and(|name| name.to_ascii_lowercase().contains(language))
    }

    fn parser(self, part: Range<usize>, dialect: Dialect) -> Result<Parser<'a>, Unreadable> {
        if part.len() > MAX_LENGTH {
            return Err(Unreadable::new("it is too long", self.text.span));
        }
        let offsets = Offsets::new(self.text, self.file);
        let lexer = Lexer { text: &self.text.value, offsets: &offsets, dialect, known: self.known };
        Ok(Parser::new(lexer.tokens(part)?, dialect))
    }

    fn part(self, part: Range<usize>, dialect: Dialect) -> Parsed {
        let mut parser = self.parser(part, dialect)?;
        parser.expression().and_then(|whole| parser.finish(whole))
    }

    fn whole(self, dialect: Dialect) -> Parsed {
        self.part(0..self.text.value.len(), dialect)
    }

    /// The expression, if its first characters tell its language.
    fn marked(self) -> Option<Parsed> {
        let value = &self.text.value;
        if value.starts_with("${") || value.starts_with("#{") {
            return Some(if value.ends_with('}') {
                self.part(2..value.len() - 1, Dialect::Juel)
            } else {
                Err(Unreadable::new("it does not end with `}`", self.text.span))
            });
        }
        value.starts_with('=').then(|| self.part(1..value.len(), Dialect::Feel))
    }

    /// The condition, if it means the same in every language that it could be in. None if it parses but may be prose.
    fn formal(self) -> Result<Option<Expr>, Unreadable> {
        let mut parser = self.parser(0..self.text.value.len(), Dialect::Unmarked)?;
        let whole = parser.expression().and_then(|whole| parser.finish(whole))?;
        let is_formal = is_made_of_comparisons(&whole, &parser.lookups) && !names(&whole).into_iter().any(is_answer);
        Ok(is_formal.then_some(whole))
    }

    /// An expression of a decision, which is never prose. Without a language it is FEEL, or else JUEL as in Camunda 7.
    pub fn value(self) -> Parsed {
        match self.language {
            _ if let Some(marked) = self.marked() => marked,
            None => self.whole(Dialect::Feel).or_else(|error| self.whole(Dialect::Juel).map_err(|_| error)),
            _ if self.is_in("feel") => self.whole(Dialect::Feel),
            _ if self.is_in("juel") => self.whole(Dialect::Juel),
            Some(_) => self.whole(Dialect::Unmarked).and_then(|value| match value.kind {
                ExprKind::Name(_) | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Decimal(_) => Ok(value),
                // Groovy fills in `"$name"`.
                ExprKind::String(ref text) if !text.contains('$') => Ok(value),
                _ => Err(self.foreign()),
            }),
        }
    }

    /// That the subject passes the unary tests, in which `?` and `alias` stand for it.
    pub fn tests(self, subject: &'a Expr, alias: &'a str) -> Parsed {
        if self.language.is_some() && !self.is_in("feel") {
            return Err(self.foreign());
        }
        let mut parser = self.parser(0..self.text.value.len(), Dialect::Feel)?;
        parser.input = Some((subject, alias));
        parser.entry(subject).and_then(|whole| parser.finish(whole))
    }

    fn foreign(self) -> Unreadable {
        let language = show(self.language.unwrap_or_default());
        Unreadable::new(format!("its language is {language}"), self.text.span)
    }
}

fn is_answer(name: &Name) -> bool {
    lists("yes no", &name.text)
}

fn is_made_of_comparisons(expr: &Expr, lookups: &[Span]) -> bool {
    match &expr.kind {
        ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Paren(_) | ExprKind::Prefix(Prefix::Not, ..) => {
            expr.children().all(|part| is_made_of_comparisons(part, lookups))
        }
        // Languages differ on whether `!a == b` negates `a` or the comparison, and Groovy fills in `"$name"`.
        ExprKind::Compare(..) => expr
            .children()
            .all(|side| !is_condition(side) && !matches!(&side.kind, ExprKind::String(text) if text.contains('$'))),
        _ => lookups.contains(&expr.span),
    }
}

/// Whether its outermost operator gives a truth value.
fn is_condition(expr: &Expr) -> bool {
    let kind = &expr.bare().kind;
    matches!(kind, ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Compare(..) | ExprKind::Prefix(Prefix::Not, ..))
}

/// The expression and all inside it, each before its operands, from left to right.
fn nodes(expr: &Expr) -> impl Iterator<Item = &Expr> {
    let mut pending = vec![expr];
    std::iter::from_fn(move || {
        let (node, first) = (pending.pop()?, pending.len());
        pending.extend(node.children());
        pending[first..].reverse();
        Some(node)
    })
}

/// The variables that it reads, each once, from left to right.
pub fn names(expr: &Expr) -> Vec<&Name> {
    let all = nodes(expr).filter_map(|node| if let ExprKind::Name(name) = &node.kind { Some(name) } else { None });
    all.unique_by(|name| &name.text).collect()
}
