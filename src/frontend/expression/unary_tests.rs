//! FEEL's unary tests, which stand in the input entries of a table and after `in`. Each becomes a condition on its subject.

use super::lexer::Token;
use super::parser::{EQUALITIES, ORDERS, Parsed, Parser};
use super::{Unreadable, build, is_condition};
use crate::base::source::Span;
use crate::frontend::syntax::tree::{Comparison, Expr, ExprKind, Prefix};

impl Parser<'_> {
    /// A whole input entry.
    pub fn entry(&mut self, subject: &Expr) -> Parsed {
        let start = self.here();
        if self.take("not") && self.take("(") {
            let inner = self.tests(subject, true)?;
            // Otherwise it is the function `not`, as in `not(? > 5) and ? > 0`.
            if self.take(")") && self.ahead().next() == Some(&Token::End) {
                return self.node(ExprKind::Prefix(Prefix::Not, start, Box::new(inner)), start);
            }
        }
        self.at = 0;
        self.tests(subject, true)
    }

    /// What follows `in`.
    pub fn membership(&mut self, subject: &Expr, start: Span) -> Parsed {
        let test = if !self.sees_interval() && self.take("(") {
            let tests = self.tests(subject, false)?;
            self.expect(")")?;
            tests
        } else if let Some(Token::Name(_)) = self.ahead().next() {
            return Err(Unreadable::new("it works on a list", self.here()));
        } else {
            self.test(subject, false)?
        };
        self.node(test.kind, start)
    }

    fn tests(&mut self, subject: &Expr, is_entry: bool) -> Parsed {
        self.alternatives(|this| this.test(subject, is_entry))
    }

    fn alternatives(&mut self, one: impl Fn(&mut Self) -> Parsed) -> Parsed {
        let (start, mut all) = (self.here(), vec![one(self)?]);
        while self.take(",") {
            all.push(one(self)?);
        }
        Ok(build::or(all, self.since(start)))
    }

    fn test(&mut self, subject: &Expr, is_entry: bool) -> Parsed {
        let start = self.here();
        if let Some(comparison) = self.take_one_of(&ORDERS).or_else(|| self.take_one_of(&EQUALITIES)) {
            return self.endpoint(subject, comparison, start);
        }
        if self.sees_interval() {
            let above = if self.sees("[") { Comparison::Ge } else { Comparison::Gt };
            self.at += 1;
            let low = self.sum()?;
            self.expect("..")?;
            let high = self.sum()?;
            let below = self.take_one_of(&[("]", Comparison::Le), (")", Comparison::Lt), ("[", Comparison::Lt)]);
            return self.interval(subject, [(above, low), (below.ok_or_else(|| self.unexpected())?, high)], start);
        }
        if self.take("[") {
            let members = self.alternatives(|this| this.endpoint(subject, Comparison::Eq, this.here()))?;
            self.expect("]")?;
            return Ok(members);
        }
        let uses = self.input_uses;
        let value = if is_entry { self.expression()? } else { self.sum()? };
        match (is_entry && self.input_uses > uses, is_condition(&value)) {
            (true, _) => Ok(value),
            (false, true) if matches!(subject.kind, ExprKind::Bool(true)) => Ok(value),
            // The standard compares the input with the truth value, and some engines take the truth value itself.
            (false, true) => Err(Unreadable::new("it is a condition that does not name the input as `?`", value.span)),
            (false, false) => Ok(build::compare_at(self.copy(subject)?, Comparison::Eq, value, self.since(start))),
        }
    }

    fn endpoint(&mut self, subject: &Expr, comparison: Comparison, start: Span) -> Parsed {
        let value = self.sum()?;
        Ok(build::compare_at(self.copy(subject)?, comparison, value, self.since(start)))
    }

    pub fn interval(&mut self, subject: &Expr, ends: [(Comparison, Expr); 2], start: Span) -> Parsed {
        let mut parts = Vec::new();
        for (comparison, end) in ends {
            parts.push(build::compare_at(self.copy(subject)?, comparison, end, self.since(start)));
        }
        self.node(ExprKind::And(parts), start)
    }

    /// Whether a bracket is next, and `..` follows the operand after it.
    fn sees_interval(&self) -> bool {
        if !["(", "[", "]"].iter().any(|bracket| self.sees(bracket)) {
            return false;
        }
        let mut depth = 0_usize;
        for token in self.ahead().skip(1) {
            match token {
                Token::Symbol("(") => depth += 1,
                Token::Symbol(")") if depth > 0 => depth -= 1,
                Token::Symbol("..") => return depth == 0,
                Token::Symbol(")" | "[" | "]" | ",") => return false,
                _ => {}
            }
        }
        false
    }
}
