//! From tokens to the syntax tree, by recursive descent. The dialects differ in a few operators, and share the rest.

use super::lexer::Token;
use super::{Dialect, Unreadable, build, linear, nodes};
use crate::base::source::Span;
use crate::base::stack::with_stack;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Binary, Comparison, Expr, ExprKind, MAX_NESTING, Name, Prefix, Sign};

/// It leaves room for the guards that are built around an expression.
const MAX_DEPTH: usize = MAX_NESTING / 20;
/// How many nodes the copies of tested values may have in one expression.
const MAX_COPIED: usize = 100_000;

pub const EQUALITIES: [(&str, Comparison); 2] = [("==", Comparison::Eq), ("!=", Comparison::Ne)];
pub const ORDERS: [(&str, Comparison); 4] =
    [("<", Comparison::Lt), ("<=", Comparison::Le), (">", Comparison::Gt), (">=", Comparison::Ge)];

pub type Parsed = Result<Expr, Unreadable>;

pub struct Parser<'a> {
    tokens: Vec<(Token, Span)>,
    pub at: usize,
    dialect: Dialect,
    depth: usize,
    copied: usize,
    /// What `?` stands for, and a name that stands for it too.
    pub input: Option<(&'a Expr, &'a str)>,
    /// How often it has been named.
    pub input_uses: usize,
    /// Where the calls of `getDataObject` and `getVariable` are, which no prose has.
    pub lookups: Vec<Span>,
}

impl Parser<'_> {
    pub fn new(tokens: Vec<(Token, Span)>, dialect: Dialect) -> Self {
        Self { tokens, at: 0, dialect, depth: 0, copied: 0, input: None, input_uses: 0, lookups: Vec::new() }
    }

    pub fn ahead(&self) -> impl Iterator<Item = &Token> {
        self.tokens[self.at..].iter().map(|(token, _)| token)
    }

    /// Where the next token is.
    pub fn here(&self) -> Span {
        self.tokens[self.at].1
    }

    /// From `start` to the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].1)
    }

    pub fn sees(&self, symbol: &str) -> bool {
        matches!(self.tokens[self.at].0, Token::Symbol(next) if next == symbol)
    }

    pub fn take(&mut self, symbol: &str) -> bool {
        let is_there = self.sees(symbol);
        self.at += usize::from(is_there);
        is_there
    }

    pub fn take_one_of<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(symbol, _)| self.take(symbol)).map(|choice| choice.1)
    }

    pub fn expect(&mut self, symbol: &str) -> Result<(), Unreadable> {
        if self.take(symbol) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn finish(&self, whole: Expr) -> Parsed {
        if self.tokens[self.at].0 != Token::End {
            return Err(self.unexpected());
        }
        linear::check(&whole)?;
        Ok(whole)
    }

    pub fn unexpected(&self) -> Unreadable {
        let reason = match &self.tokens[self.at].0 {
            Token::End => return Unreadable::new("it ends too early", self.since(self.tokens[0].1)),
            Token::Symbol("null" | "empty") => "it speaks of a missing value".to_owned(),
            Token::Symbol("some" | "every" | "for" | "[") => "it works on a list".to_owned(),
            Token::Symbol("{") => "it builds a record".to_owned(),
            Token::Symbol("@") => "it has a date or a time".to_owned(),
            Token::Symbol("%") => "it takes a remainder".to_owned(),
            Token::Symbol("**") => "it takes a power".to_owned(),
            Token::Symbol("instance") => "it tests a type".to_owned(),
            Token::Symbol(symbol) => format!("`{symbol}` is not expected here"),
            Token::Name(name) => format!("{} is not expected here", show(name)),
            Token::Number(_) | Token::String(_) => "an operator is missing before this value".to_owned(),
        };
        Unreadable::new(reason, self.here())
    }

    fn too_deep(&self) -> Unreadable {
        Unreadable::new(format!("it has more than {MAX_DEPTH} levels"), self.here())
    }

    pub fn node(&self, kind: ExprKind, start: Span) -> Parsed {
        Some(Expr::new(kind, self.since(start))).filter(|it| it.depth() <= MAX_DEPTH).ok_or_else(|| self.too_deep())
    }

    pub fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = with_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    pub fn copy(&mut self, expr: &Expr) -> Parsed {
        self.copied += nodes(expr).count();
        if self.copied > MAX_COPIED { Err(Unreadable::new("it is too long", self.here())) } else { Ok(expr.clone()) }
    }

    pub fn expression(&mut self) -> Parsed {
        self.nested(|this| {
            let start = this.here();
            let is_if = this.take("if");
            let condition = if is_if { this.expression()? } else { this.junction("or")? };
            let marks = match this.dialect {
                _ if is_if => ["then", "else"],
                Dialect::Juel if this.sees("?") => ["?", ":"],
                _ => return Ok(condition),
            };
            let mut branch = |mark| this.expect(mark).and_then(|()| this.expression()).map(Box::new);
            let (then, otherwise) = (branch(marks[0])?, branch(marks[1])?);
            this.node(ExprKind::If(Box::new(condition), then, otherwise), start)
        })
    }

    fn junction(&mut self, word: &str) -> Parsed {
        let (start, mut parts) = (self.here(), Vec::new());
        loop {
            let part = if word == "or" { self.junction("and")? } else { self.comparison()? };
            let goes_on = self.take(word);
            if !goes_on && parts.is_empty() {
                return Ok(part);
            }
            parts.push(part);
            if !goes_on {
                return self.node(if word == "or" { ExprKind::Or(parts) } else { ExprKind::And(parts) }, start);
            }
        }
    }

    /// Comparisons do not chain. JUEL alone lets an order bind more tightly than an equality.
    fn comparison(&mut self) -> Parsed {
        let start = self.here();
        if self.dialect == Dialect::Juel {
            let order = |this: &mut Self| {
                let (start, left) = (this.here(), this.sum()?);
                this.compared(left, &ORDERS, Self::sum, start)
            };
            let left = order(self)?;
            return self.compared(left, &EQUALITIES, order, start);
        }
        let left = self.sum()?;
        if self.take("between") {
            let low = self.sum()?;
            self.expect("and")?;
            let high = self.sum()?;
            self.interval(&left, [(Comparison::Ge, low), (Comparison::Le, high)], start)
        } else if self.take("in") {
            self.nested(|this| this.membership(&left, start))
        } else {
            self.compared(left, &[&EQUALITIES[..], &ORDERS].concat(), Self::sum, start)
        }
    }

    fn compared(
        &mut self,
        left: Expr,
        operators: &[(&str, Comparison)],
        operand: impl Fn(&mut Self) -> Parsed,
        start: Span,
    ) -> Parsed {
        let Some(comparison) = self.take_one_of(operators) else { return Ok(left) };
        let right = operand(self)?;
        self.node(ExprKind::Compare(Box::new(left), vec![(comparison, right)]), start)
    }

    pub fn sum(&mut self) -> Parsed {
        let (start, first, mut rest) = (self.here(), self.product()?, Vec::new());
        while let Some(sign) = self.take_one_of(&[("+", Sign::Plus), ("-", Sign::Minus)]) {
            rest.push((sign, self.product()?));
        }
        if rest.is_empty() { Ok(first) } else { self.node(ExprKind::Sum(Box::new(first), rest), start) }
    }

    fn product(&mut self) -> Parsed {
        let (start, mut left) = (self.here(), self.prefixed()?);
        loop {
            let at = self.here();
            let Some(operator) = self.take_one_of(&[("*", Binary::Times), ("/", Binary::Divide)]) else {
                return Ok(left);
            };
            if operator == Binary::Divide && self.dialect == Dialect::Unmarked {
                return Err(Unreadable::new("it divides, and its language may round the result", at));
            }
            let right = self.prefixed()?;
            left = self.node(ExprKind::Binary(Box::new(left), operator, at, Box::new(right)), start)?;
        }
    }

    fn prefixed(&mut self) -> Parsed {
        let start = self.here();
        let prefix = if self.take("-") {
            Prefix::Minus
        } else if self.take("!") {
            Prefix::Not
        } else if self.take("not") {
            if !self.sees("(") {
                return Err(Unreadable::new("`not` needs parentheses around its operand", start));
            }
            Prefix::Not
        } else {
            return self.operand();
        };
        let operand = self.nested(Self::prefixed)?;
        self.node(ExprKind::Prefix(prefix, start, Box::new(operand)), start)
    }

    fn operand(&mut self) -> Parsed {
        let (token, start) = self.tokens[self.at].clone();
        self.at += 1;
        let names_input = |name: &str| self.input.is_some_and(|input| input.1 == name);
        let operand = match token {
            Token::Number(value) => build::number(&value, start),
            Token::String(text) => Expr::new(ExprKind::String(text), start),
            Token::Symbol(word @ ("true" | "false")) => build::truth(word == "true", start),
            Token::Symbol("(") => {
                let inner = self.expression()?;
                self.expect(")")?;
                self.node(ExprKind::Paren(Box::new(inner)), start)?
            }
            Token::Name(name) if self.sees("(") => self.call(&name, start)?,
            Token::Name(name) if !names_input(&name) => build::variable(&Name::new(&name, start), false),
            Token::Name(_) | Token::Symbol("?") if let Some((input, _)) = self.input => {
                self.input_uses += 1;
                self.copy(input)?
            }
            _ => {
                self.at -= 1;
                return Err(self.unexpected());
            }
        };
        let is_equals = matches!(self.ahead().nth(1), Some(Token::Name(method)) if method == "equals");
        if self.dialect != Dialect::Feel && is_equals && self.take(".") {
            self.at += 1;
            return self.equals(operand, start);
        }
        Ok(operand)
    }

    fn call(&mut self, function: &str, start: Span) -> Parsed {
        let is_lookup = function == "execution.getVariable" || function.rsplit(':').next() == Some("getDataObject");
        if self.dialect != Dialect::Feel {
            if let Some(receiver) = function.strip_suffix(".equals") {
                return self.equals(build::variable(&Name::new(receiver, start), false), start);
            }
            if let [_, (Token::String(name), _), (Token::Symbol(")"), end), ..] = &self.tokens[self.at..]
                && is_lookup
                && !["", "_"].contains(&name.as_str())
            {
                let name = Name::new(name, start.to(*end));
                self.at += 3;
                self.lookups.push(name.span);
                return Ok(build::variable(&name, false));
            }
        }
        Err(Unreadable::new(format!("it calls {}", show(function)), start))
    }

    /// Java's `equals` is `==` on strings. On numbers it also compares their classes.
    fn equals(&mut self, receiver: Expr, start: Span) -> Parsed {
        self.expect("(")?;
        let argument = self.expression()?;
        self.expect(")")?;
        if ![&receiver, &argument].iter().any(|side| matches!(side.kind, ExprKind::String(_))) {
            return Err(Unreadable::new("it calls `equals` on what may not be a string", self.since(start)));
        }
        self.node(ExprKind::Compare(Box::new(receiver), vec![(Comparison::Eq, argument)]), start)
    }
}
