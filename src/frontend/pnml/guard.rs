//! Guards, from tokens to the syntax tree, with Java's precedence.
//!
//! ProM puts every operator in parentheses, so a long conjunction is nested as deep as it is long. The parser keeps
//! its own stack, and joins such runs into one node.

use super::lexer::{self, Level, Operator, Reading, Token, syntax_error};
use super::net::Net;
use super::unwritten::Access;
use super::variables::Variables;
use super::{date, signed};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{Comparison, Expr, ExprKind, MAX_NESTING, Name, Prefix};
use crate::frontend::xml::{Offsets, Text};
use crate::model::VarRef;
use std::collections::VecDeque;

/// Each transition's guard, and the variables that the guard reads and primes.
pub fn read_all(
    net: &Net,
    variables: &Variables,
    source: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<(Option<Expr>, Access)> {
    let mut lex = |guard: &Text| -> Option<Vec<_>> {
        let (offsets, parts) = (Offsets::new(guard, source), lexer::conditions(&guard.value, variables).into_iter());
        let parts = parts.map(|part| lexer::tokens((&guard.value, part), &offsets, variables, diagnostics));
        parts.collect::<Vec<_>>().into_iter().collect()
    };
    let lexed: Vec<_> = net.transitions.iter().map(|transition| transition.guard.as_ref().and_then(&mut lex)).collect();
    let mut spelling = Spelling::default();
    for (token, _) in lexed.iter().flatten().flatten().flatten() {
        spelling.plain |= matches!(token, Token::Variable(Reading::Plain(_)));
        spelling.suffixed |= matches!(token, Token::Variable(Reading::Suffixed(_)));
    }
    let mut guards = Vec::new();
    for (transition, tokens) in net.transitions.iter().zip(lexed) {
        let mut parser = Parser { variables, spelling, access: Access::default(), pending: Vec::new(), diagnostics };
        let guard = transition.guard.as_ref().map(|text| {
            let parsed = tokens.map(|conditions| parser.conjunction(conditions, text.span));
            let guard = parsed.and_then(|parsed| parsed.map_err(|error| parser.diagnostics.push(error)).ok());
            guard.unwrap_or_else(|| Expr::new(ExprKind::Error, text.span))
        });
        guards.push((guard, parser.access));
    }
    guards
}

/// Which spellings the net's guards use, where there is no doubt.
#[derive(Clone, Copy, Default)]
struct Spelling {
    plain: bool,
    suffixed: bool,
}

/// What waits for the operand on its right.
enum Pending {
    /// A parenthesis, which may be a function's.
    Group(Option<&'static str>),
    Prefix(Prefix),
    Binary(Operand, Operator),
}

struct Operand {
    shape: Shape,
    span: Span,
    /// The span with the parentheses around it.
    outer: Span,
}

/// An expression that may still grow, if it is a run of one operator.
enum Shape {
    /// A run of `&&` or of `||` grows at either end.
    Junction(Operator, VecDeque<Expr>),
    Infinity,
    Other(ExprKind),
}

impl Operand {
    fn new(kind: ExprKind, span: Span) -> Self {
        Self { shape: Shape::Other(kind), span, outer: span }
    }

    fn finish(self) -> Result<Expr, Diagnostic> {
        let kind = match self.shape {
            Shape::Junction(Operator::And, parts) => ExprKind::And(parts.into()),
            Shape::Junction(_, parts) => ExprKind::Or(parts.into()),
            Shape::Infinity => {
                return Err(
                    syntax_error("`inf` is no value", self.span).help("it can only be a bound, as in `x <= inf`")
                );
            }
            Shape::Other(kind) => kind,
        };
        let expr = Expr::new(kind, self.span);
        if expr.depth() > MAX_NESTING {
            let message = format!("this guard has more than {MAX_NESTING} levels of different operators");
            let start = Span { end: self.span.start, ..self.span };
            return Err(Diagnostic::error("too-deep", message).at(start).help("split it over several transitions"));
        }
        Ok(expr)
    }

    fn into_parts(self, operator: Operator) -> Result<VecDeque<Expr>, Diagnostic> {
        match self.shape {
            Shape::Junction(own, parts) if own == operator => Ok(parts),
            _ => Ok(VecDeque::from([self.finish()?])),
        }
    }

    fn join(self, operator: Operator, operator_span: Span, right: Operand) -> Result<Operand, Diagnostic> {
        let span = self.outer.to(right.outer);
        let kind = match operator {
            Operator::And | Operator::Or => {
                let parts = concatenate(self.into_parts(operator)?, right.into_parts(operator)?);
                return Ok(Operand { shape: Shape::Junction(operator, parts), span, outer: span });
            }
            Operator::Compare(comparison)
                if matches!(
                    (&self.shape, &right.shape),
                    (Shape::Other(ExprKind::Name(_) | ExprKind::Primed(_)), Shape::Infinity)
                ) =>
            {
                ExprKind::Bool(matches!(comparison, Comparison::Lt | Comparison::Le | Comparison::Ne))
            }
            Operator::Compare(comparison) => {
                // `0 < x <= 9` means nothing in Java, so it is Python's chain. `a == b == c` is Java's `(a == b) == c`.
                let chains = self.outer == self.span && !matches!(comparison, Comparison::Eq | Comparison::Ne);
                let (first, mut rest) = match self.shape {
                    Shape::Other(ExprKind::Compare(first, rest)) if chains => (first, rest),
                    _ => (Box::new(self.finish()?), Vec::new()),
                };
                rest.push((comparison, right.finish()?));
                ExprKind::Compare(first, rest)
            }
            Operator::Add(sign) => {
                let (first, mut rest) = match self.shape {
                    Shape::Other(ExprKind::Sum(first, rest)) => (first, rest),
                    _ => (Box::new(self.finish()?), Vec::new()),
                };
                rest.push((sign, right.finish()?));
                ExprKind::Sum(first, rest)
            }
            Operator::Multiply(binary) => {
                ExprKind::Binary(Box::new(self.finish()?), binary, operator_span, Box::new(right.finish()?))
            }
        };
        Ok(Operand::new(kind, span))
    }
}

/// Moves the shorter list, so that nesting to either side takes linear time.
fn concatenate(mut left: VecDeque<Expr>, mut right: VecDeque<Expr>) -> VecDeque<Expr> {
    if left.len() >= right.len() {
        left.extend(right);
        return left;
    }
    left.into_iter().rev().for_each(|part| right.push_front(part));
    right
}

struct Parser<'a> {
    variables: &'a Variables,
    spelling: Spelling,
    access: Access,
    pending: Vec<(Pending, Level, Span)>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Parser<'_> {
    fn conjunction(&mut self, conditions: Vec<Vec<(Token, Span)>>, whole: Span) -> Result<Expr, Diagnostic> {
        let mut all: Option<Operand> = None;
        for tokens in conditions {
            let next = self.parse(tokens, whole)?;
            all = Some(if let Some(earlier) = all { earlier.join(Operator::And, whole, next)? } else { next });
        }
        all.unwrap_or(Operand::new(ExprKind::Bool(true), whole)).finish()
    }

    fn parse(&mut self, tokens: Vec<(Token, Span)>, whole: Span) -> Result<Operand, Diagnostic> {
        // The lexer puts an operand before each operator and `)`, so this placeholder is never used.
        let nothing = || Operand::new(ExprKind::Error, whole);
        let mut current = nothing();
        for (token, span) in tokens {
            match token {
                Token::Variable(reading) => current = Operand::new(self.variable(reading, span), span),
                Token::Literal(kind) => current = Operand::new(kind, span),
                Token::Infinity => current = Operand { shape: Shape::Infinity, span, outer: span },
                Token::Open(function) => self.pending.push((Pending::Group(function), Level::Group, span)),
                Token::Prefix(prefix, level) => self.pending.push((Pending::Prefix(prefix), level, span)),
                Token::Binary(operator, level) => {
                    let left = self.reduce(std::mem::replace(&mut current, nothing()), level)?;
                    self.pending.push((Pending::Binary(left, operator), level, span));
                }
                Token::Close => current = self.close(current, span)?,
            }
        }
        let guard = self.reduce(current, Level::Or)?;
        match self.pending.pop() {
            Some((_, _, open)) => Err(syntax_error("this parenthesis is never closed", open).help("add a `)`")),
            None => Ok(guard),
        }
    }

    /// Applies the waiting operators that bind at least as tightly as `level`.
    fn reduce(&mut self, mut right: Operand, level: Level) -> Result<Operand, Diagnostic> {
        while let Some((pending, _, span)) = self.pending.pop_if(|(_, waiting, _)| *waiting >= level) {
            right = match pending {
                Pending::Binary(mut left, operator) => {
                    self.read_as_date(&mut left, operator, &right)?;
                    self.read_as_date(&mut right, operator, &left)?;
                    left.join(operator, span, right)?
                }
                Pending::Prefix(prefix) => {
                    let whole = span.to(right.outer);
                    Operand::new(ExprKind::Prefix(prefix, span, Box::new(right.finish()?)), whole)
                }
                Pending::Group(_) => right,
            };
        }
        Ok(right)
    }

    /// ProM takes a string beside a `Date` variable for a date.
    fn read_as_date(&mut self, literal: &mut Operand, operator: Operator, other: &Operand) -> Result<(), Diagnostic> {
        let (Shape::Other(ExprKind::String(text)), Shape::Other(ExprKind::Name(name) | ExprKind::Primed(name))) =
            (&literal.shape, &other.shape)
        else {
            return Ok(());
        };
        if self.variables.get(&name.text).is_some_and(|variable| self.variables.all[variable].is_date) {
            let milliseconds = date::parse(text).ok_or_else(|| date::error(literal.span))?;
            literal.shape = Shape::Other(signed(&milliseconds, literal.span).kind);
            if let Operator::Compare(Comparison::Eq | Comparison::Ne) = operator {
                let warning =
                    Diagnostic::warning("date-equality", "this is read as a date, but ProM finds it equal to none");
                self.diagnostics.push(warning.at(literal.span).help("for ProM too, compare with both `<=` and `>=`"));
            }
        }
        Ok(())
    }

    fn close(&mut self, inner: Operand, close: Span) -> Result<Operand, Diagnostic> {
        let inner = self.reduce(inner, Level::Or)?;
        match self.pending.pop() {
            Some((Pending::Group(Some(function)), _, open)) => {
                Ok(Operand::new(ExprKind::Call(Name::new(function, open), vec![inner.finish()?]), open.to(close)))
            }
            Some((_, _, open)) => Ok(Operand { outer: open.to(close), ..inner }),
            None => Err(syntax_error("this parenthesis closes nothing", close).help("remove it, or add a `(`")),
        }
    }

    fn variable(&mut self, reading: Reading, span: Span) -> ExprKind {
        let VarRef { var: variable, primed } = match reading {
            Reading::Plain(only) | Reading::Suffixed(only) => only,
            Reading::Either { suffixed, .. } if self.spelling.suffixed && !self.spelling.plain => suffixed,
            Reading::Either { plain, suffixed } => {
                if self.spelling.suffixed == self.spelling.plain {
                    self.diagnostics.push(self.ambiguous(plain, suffixed, span));
                }
                plain
            }
        };
        let name = Name::new(&self.variables.all[variable].name.text, span);
        if primed {
            self.access.writes.push(variable);
        } else {
            self.access.reads.push((variable, span));
        }
        match self.variables.all[variable].kind {
            None => ExprKind::Error,
            Some(_) if primed => ExprKind::Primed(name),
            Some(_) => ExprKind::Name(name),
        }
    }

    fn ambiguous(&self, plain: VarRef, suffixed: VarRef, span: Span) -> Diagnostic {
        let (long, short) = (&self.variables.all[plain.var].name, &self.variables.all[suffixed.var].name);
        let moment = if suffixed.primed { "after" } else { "before" };
        let message = format!("`{}` is read as the variable of that name", long.text);
        Diagnostic::warning("ambiguous-variable", message)
            .label(span, format!("not as `{}` {moment} the step", short.text))
            .label(long.span, "declared here")
            .help(format!("rename `{}`, so that it does not look like a use of `{}`", long.text, short.text))
    }
}
