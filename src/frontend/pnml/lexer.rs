//! The tokens of a guard.
//!
//! Tools put any text in a variable's name and never quote it, so an operand is first matched against the declared
//! names, the longest winning.

use super::number;
use super::variables::Variables;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{Binary, Comparison, ExprKind, Prefix, Sign, canonical};
use crate::frontend::xml::Offsets;
use crate::model::VarRef;
use std::ops::Range;
use unicode_normalization::char::is_combining_mark;

/// The most tokens of one guard.
const MAX_LENGTH: usize = 2_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Compare(Comparison),
    Add(Sign),
    /// `*`, `/` or `%`
    Multiply(Binary),
}

/// From loosest to tightest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Group,
    Or,
    And,
    /// Python's `not`, which takes a whole comparison. Java's `!` binds tightly.
    Not,
    Equality,
    Order,
    Sum,
    Product,
    Prefix,
}

/// The ways to read a name. There are two where both `x` and `x_r` are declared.
#[derive(Debug, Clone, Copy)]
pub enum Reading {
    /// `x` or `x'`
    Plain(VarRef),
    /// `x_r` or `x_w`
    Suffixed(VarRef),
    Either {
        plain: VarRef,
        suffixed: VarRef,
    },
}

#[derive(Debug, Clone)]
pub enum Token {
    Variable(Reading),
    Literal(ExprKind),
    /// pm4py's `inf`, which is greater than any number.
    Infinity,
    /// An opening parenthesis, with the name of its function if it has one.
    Open(Option<&'static str>),
    Close,
    Prefix(Prefix, Level),
    Binary(Operator, Level),
}

/// Each operator's spellings. Longer ones come before those that they start with.
const OPERATORS: [(&[&str], Operator, Level); 13] = [
    (&["||", "∨", "or"], Operator::Or, Level::Or),
    (&["&&", "∧", "and"], Operator::And, Level::And),
    (&["==", "="], Operator::Compare(Comparison::Eq), Level::Equality),
    (&["!=", "<>", "≠"], Operator::Compare(Comparison::Ne), Level::Equality),
    (&["<=", "≤"], Operator::Compare(Comparison::Le), Level::Order),
    (&["<"], Operator::Compare(Comparison::Lt), Level::Order),
    (&[">=", "≥"], Operator::Compare(Comparison::Ge), Level::Order),
    (&[">"], Operator::Compare(Comparison::Gt), Level::Order),
    (&["+"], Operator::Add(Sign::Plus), Level::Sum),
    (&["-", "−"], Operator::Add(Sign::Minus), Level::Sum),
    (&["*"], Operator::Multiply(Binary::Times), Level::Product),
    (&["/"], Operator::Multiply(Binary::Divide), Level::Product),
    (&["%"], Operator::Multiply(Binary::Remainder), Level::Product),
];
const PRIMES: [char; 3] = ['\'', '’', '′'];

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$') || is_combining_mark(character)
}

pub fn syntax_error(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::error("guard-syntax", message).at(span)
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    offsets: &'a Offsets,
    variables: &'a Variables,
    diagnostics: Vec<Diagnostic>,
}

/// The conditions of a guard, which must all hold. There are several only in YAPNE's `pre: x > 0 | post: x' = 1; y' = 2`.
pub fn conditions(text: &str, variables: &Variables) -> Vec<Range<usize>> {
    const HEADINGS: [&str; 2] = ["pre:", "post:"];
    if !HEADINGS.iter().any(|heading| text.starts_with(heading) && !variables.any_starts_with(heading)) {
        return Vec::from_iter(std::iter::once(0..text.len()));
    }
    let is_bar = |at: usize| !text[..at].ends_with('|') && !text[at + 1..].starts_with('|');
    let mut is_quoted = false;
    let ends = text.char_indices().filter(|&(at, next)| {
        is_quoted ^= next == '"' && !text[..at].ends_with('\\');
        !is_quoted && (next == ';' || (next == '|' && is_bar(at)))
    });
    let mut start = 0;
    let condition = |end: usize| {
        let part = text[std::mem::replace(&mut start, end + 1)..end].trim_start();
        let part = HEADINGS.iter().find_map(|heading| part.strip_prefix(heading)).unwrap_or(part).trim_start();
        (!part.is_empty()).then_some(end - part.len()..end)
    };
    ends.map(|(at, _)| at).chain([text.len()]).filter_map(condition).collect()
}

/// The tokens of a part of the text, unless there is an error. Operands and operators take turns, and the last token is an
/// operand or `)`.
pub fn tokens(
    (text, part): (&str, Range<usize>),
    offsets: &Offsets,
    variables: &Variables,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<(Token, Span)>> {
    let text = &text[..part.end];
    let mut lexer = Lexer { text, at: part.start, offsets, variables, diagnostics: Vec::new() };
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    let mut wants_operand = true;
    loop {
        lexer.skip_space();
        let start = lexer.at;
        if start == text.len() {
            if let Some(&(_, span)) = tokens.last().filter(|_| wants_operand) {
                lexer.diagnostics.push(syntax_error("the guard ends too early", span).help("a value must follow this"));
            }
            break;
        }
        if tokens.len() == MAX_LENGTH {
            let message = format!("this guard has more than {MAX_LENGTH} names, numbers and symbols");
            let span = lexer.span(lexer.next_piece().len());
            lexer.diagnostics.push(Diagnostic::error("too-large", message).label(span, "the limit is reached here"));
            break;
        }
        match if wants_operand { lexer.operand() } else { lexer.operator() } {
            Ok(None) => {}
            Ok(Some(token)) => {
                wants_operand =
                    !matches!(token, Token::Variable(_) | Token::Literal(_) | Token::Infinity | Token::Close);
                tokens.push((token, offsets.span(start..lexer.at)));
            }
            Err(error) => {
                lexer.diagnostics.push(error);
                break;
            }
        }
    }
    let is_sound = !lexer.diagnostics.iter().any(Diagnostic::is_error);
    diagnostics.extend(lexer.diagnostics);
    is_sound.then_some(tokens)
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_space(&mut self) {
        self.at = self.text.len() - self.rest().trim_start().len();
    }

    fn span(&self, length: usize) -> Span {
        self.offsets.span(self.at..self.at + length)
    }

    /// The next word, or else the next character.
    fn next_piece(&self) -> &'a str {
        let rest = self.rest();
        let word = rest.find(|character| !is_word(character)).unwrap_or(rest.len());
        &rest[..word.max(rest.ceil_char_boundary(1))]
    }

    fn operator(&mut self) -> Result<Option<Token>, Diagnostic> {
        let (rest, piece) = (self.rest(), self.next_piece());
        if piece == ")" {
            self.at += 1;
            return Ok(Some(Token::Close));
        }
        let foreign = ["->", "=>", "**", "//", "<->", "<=>", "==="].into_iter().find(|text| rest.starts_with(text));
        let is_here = |text: &str| {
            if text.starts_with(is_word) { piece.eq_ignore_ascii_case(text) } else { rest.starts_with(text) }
        };
        for (spellings, operator, level) in OPERATORS {
            if let Some(text) = spellings.iter().find(|text| foreign.is_none() && is_here(text)) {
                self.at += text.len();
                return Ok(Some(Token::Binary(operator, level)));
            }
        }
        let piece = foreign.unwrap_or(piece);
        let help = match piece {
            "&" => "write `&&`, which is `&amp;&amp;` in XML",
            "|" => "write `||`",
            "," => "write a point for decimals, and `&&` between conditions",
            _ if piece.starts_with(PRIMES) => "a prime goes directly after a variable's name, and only once",
            _ => "guards have `|| && == != < <= > >= + - * / %`",
        };
        Err(syntax_error(format!("expected an operator, not `{piece}`"), self.span(piece.len())).help(help))
    }

    /// An operand or what leads up to one. A `+` sign gives no token.
    fn operand(&mut self) -> Result<Option<Token>, Diagnostic> {
        let (rest, piece) = (self.rest(), self.next_piece());
        let numeral = numeral(rest);
        let literal = if number::parse(numeral).is_some() { numeral.len() } else { 0 };
        let mut uses = self.uses();
        let declared = uses.pop().filter(|&(length, _)| length > literal);
        let is_call = |length: usize| rest[length..].trim_start().starts_with('(');
        if let Some((length, reading)) = declared.filter(|&(length, _)| !is_call(length)) {
            if uses.iter().any(|&(shorter, _)| self.goes_on_after(shorter)) {
                let message = format!("`{}` is read as one variable", &rest[..length]);
                let warning = Diagnostic::warning("ambiguous-variable", message)
                    .label(self.span(length), "not as an operation on a shorter name")
                    .help("if the operation is meant, put the shorter name in parentheses");
                self.diagnostics.push(warning);
            }
            self.at += length;
            return Ok(Some(Token::Variable(reading)));
        }
        if !numeral.is_empty() {
            let value = number::parse(numeral).ok_or_else(|| number::error(numeral, self.span(numeral.len())))?;
            self.at += numeral.len();
            return Ok(Some(Token::Literal(super::literal(value))));
        }
        let token = match piece.to_ascii_lowercase().as_str() {
            "(" => Some(Token::Open(None)),
            "!" | "¬" => Some(Token::Prefix(Prefix::Not, Level::Prefix)),
            "-" | "−" => Some(Token::Prefix(Prefix::Minus, Level::Prefix)),
            "+" => None,
            "not" => Some(Token::Prefix(Prefix::Not, Level::Not)),
            "inf" => Some(Token::Infinity),
            "true" => Some(Token::Literal(ExprKind::Bool(true))),
            "false" => Some(Token::Literal(ExprKind::Bool(false))),
            "\"" | "'" | "“" | "„" | "‘" => return self.string(piece).map(Some),
            _ if piece.starts_with(is_word) => return self.undeclared().map(Some),
            _ => {
                let mut spellings = OPERATORS.iter().flat_map(|&(spellings, ..)| spellings).copied();
                let piece = spellings.find(|text| rest.starts_with(text)).unwrap_or(piece);
                let error = syntax_error(format!("expected a value, not `{piece}`"), self.span(piece.len()));
                return Err(error.help("a value is a variable, a number, a string in quotes, `true` or `false`"));
            }
        };
        self.at += piece.len();
        Ok(token)
    }

    /// Whether an operator and a value follow the next `length` bytes.
    fn goes_on_after(&self, length: usize) -> bool {
        let mut ahead = Lexer { at: self.at + length, diagnostics: Vec::new(), ..*self };
        ahead.skip_space();
        let has_operator = matches!(ahead.operator(), Ok(Some(Token::Binary(..))));
        ahead.skip_space();
        has_operator && !(ahead.uses().is_empty() && numeral(ahead.rest()).is_empty())
    }

    /// The uses of declared names that start here, with their lengths, from shortest to longest.
    fn uses(&self) -> Vec<(usize, Reading)> {
        let rest = self.rest();
        let mut uses = Vec::new();
        for (at, character) in rest.char_indices() {
            let end = at + character.len_utf8();
            if is_word(character) && rest[end..].starts_with(is_word) {
                continue;
            }
            let name = canonical(&rest[..end]);
            let named = |name: &str, primed| Some(VarRef { var: self.variables.get(name)?, primed });
            let prime = rest[end..].chars().next().filter(|next| PRIMES.contains(next));
            let suffixed = name.strip_suffix("_r").and_then(|stem| named(stem, false));
            let suffixed = suffixed.or_else(|| named(name.strip_suffix("_w")?, true));
            uses.extend(match (named(&name, prime.is_some()), suffixed, prime) {
                (Some(plain), _, Some(prime)) => Some((end + prime.len_utf8(), Reading::Plain(plain))),
                (Some(plain), None, None) => Some((end, Reading::Plain(plain))),
                (Some(plain), Some(suffixed), None) => Some((end, Reading::Either { plain, suffixed })),
                (None, Some(suffixed), _) => Some((end, Reading::Suffixed(suffixed))),
                (None, None, _) => None,
            });
            if !self.variables.any_starts_with(&name) {
                break;
            }
        }
        uses
    }

    /// A word that names no variable. Reading goes on after it, to find the guard's other mistakes.
    fn undeclared(&mut self) -> Result<Token, Diagnostic> {
        let rest = self.rest();
        let name = &rest[..rest.find(|next| !is_word(next) && next != ':' && next != '.').unwrap_or(rest.len())];
        let span = self.span(name.len());
        let after = &rest[name.len()..];
        if let Some(arguments) = after.trim_start().strip_prefix('(') {
            self.at = self.text.len() - arguments.len();
            let known = ["floor", "ceil"].into_iter().find(|known| *known == name);
            return known.map(|name| Token::Open(Some(name))).ok_or_else(|| {
                Diagnostic::error("unsupported-feature", format!("the function `{name}` is not supported in guards"))
                    .at(span)
                    .help("guards have linear arithmetic, `floor` and `ceil`: write out the cases with `&&` and `||`")
            });
        }
        self.at = self.text.len() - after.strip_prefix(PRIMES).unwrap_or(after).len();
        self.diagnostics.push(if name == "null" || name == "None" {
            Diagnostic::error("unsupported-feature", format!("`{name}` is not supported in guards"))
                .at(span)
                .help("every variable always has a value: keep a `Boolean` that says whether it was set")
        } else {
            self.variables.unknown(name.strip_suffix("_r").or_else(|| name.strip_suffix("_w")).unwrap_or(name), span)
        });
        Ok(Token::Literal(ExprKind::Bool(true)))
    }

    fn string(&mut self, quote: &str) -> Result<Token, Diagnostic> {
        let closing: &[char] = match quote {
            "\"" => &['"'],
            "'" => &['\''],
            "‘" => &['’'],
            _ => &['”', '“'],
        };
        let mut value = String::new();
        let mut characters = self.rest().char_indices().skip(1).peekable();
        while let Some((at, character)) = characters.next() {
            if closing.contains(&character) {
                self.at += at + character.len_utf8();
                return Ok(Token::Literal(ExprKind::String(value)));
            }
            let escaped = characters.next_if(|&(_, next)| character == '\\' && matches!(next, '\\' | '"' | '\''));
            // ProM keeps the backslash. Only Python has the other quotes, and it does not.
            value.extend(Some(character).filter(|_| escaped.is_none() || quote == "\""));
            value.extend(escaped.map(|(_, next)| next));
        }
        Err(syntax_error("this string is never closed", self.span(quote.len())).help("add the closing quote"))
    }
}

/// The text of the number that `text` starts with, if any, up to the next operator.
fn numeral(text: &str) -> &str {
    if !text.strip_prefix('.').unwrap_or(text).starts_with(|first: char| first.is_ascii_digit()) {
        return "";
    }
    let ends = |&(at, next): &(usize, char)| {
        !(is_word(next) || next == '.' || (matches!(next, '+' | '-') && text[..at].ends_with(['e', 'E'])))
    };
    &text[..text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)]
}
