//! Reads a condition on data. Attributes and values have no delimiters, so the declared ones are looked for first.

use super::specification::{Attribute, Condition, Domain, Operand, Party, Specification, Test};
use super::text::{self, Piece, is_word_part};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{Binary, Comparison, Name, Sign};
use itertools::Itertools;

/// The most parentheses, negations and factors around one place.
const MAX_DEPTH: usize = 100;

const COMPARISONS: [(&str, Comparison); 11] = {
    use Comparison::*;
    [
        ("<=", Le),
        (">=", Ge),
        ("!=", Ne),
        ("<>", Ne),
        ("==", Eq),
        ("≤", Le),
        ("≥", Ge),
        ("≠", Ne),
        ("<", Lt),
        (">", Gt),
        ("=", Eq),
    ]
};

type Parsed<T> = Result<T, Diagnostic>;

/// The declared attributes and values that are more than a plain word, the longest first.
pub struct Known {
    keys: Vec<String>,
    values: Vec<String>,
}

impl Known {
    pub fn new(specification: &Specification) -> Self {
        fn unusual<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
            let names = names.filter(|name| !name.chars().all(is_word_part)).unique();
            names.sorted_by_key(|name| std::cmp::Reverse(name.len())).cloned().collect()
        }
        let lists = specification.domains.values().filter_map(|(domain, _)| match domain {
            Domain::Values(values) => Some(values),
            Domain::Range { .. } => None,
        });
        let keys = unusual(specification.bound.keys().chain(specification.domains.keys()));
        Self { keys, values: unusual(lists.flatten()) }
    }
}

/// If it may speak of `only` one event, a choice's second condition may call that `A` too.
pub fn read(text: Piece, only: Option<Party>, known: &Known) -> Parsed<Condition> {
    let mut parser = Parser { rest: text, last: text.span, only, known, depth: 0 };
    let condition = parser.any()?;
    if parser.rest.is_empty() { Ok(condition) } else { Err(parser.expected("`and`, `or` or the end of the condition")) }
}

struct Parser<'a> {
    rest: Piece<'a>,
    /// What was read last.
    last: Span,
    only: Option<Party>,
    known: &'a Known,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> Piece<'a> {
        let taken = self.rest.before(length);
        (self.rest, self.last) = (self.rest.from(length), taken.span);
        taken
    }

    fn symbol(&mut self, symbol: &str) -> bool {
        self.rest.text.starts_with(symbol) && !self.take(symbol.len()).is_empty()
    }

    fn word(&mut self, word: &str) -> bool {
        self.rest.after_word(word).is_some() && !self.take(word.len()).is_empty()
    }

    fn since(&self, start: Span) -> Span {
        Span { end: self.last.end, ..start }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let word = self.rest.text.find(char::is_whitespace).unwrap_or(self.rest.text.len());
        self.rest.before(word).error(format!("expected {what}"))
    }

    fn deeper(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_DEPTH {
            return Ok(());
        }
        Err(Diagnostic::error("too-deep", format!("this condition is nested more than {MAX_DEPTH} levels deep"))
            .at(self.last))
    }

    fn nested<T>(&mut self, inner: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.deeper()?;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    /// What follows a `(`, with its `)`.
    fn closed<T>(&mut self, inner: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (open, result) = (self.last, self.nested(inner)?);
        if self.symbol(")") { Ok(result) } else { Err(self.expected("a `)`").label(open, "to close this")) }
    }

    fn any(&mut self) -> Parsed<Condition> {
        self.joined("or", |this| this.joined("and", Self::negation, Condition::All), Condition::Any)
    }

    fn joined(
        &mut self,
        word: &str,
        part: fn(&mut Self) -> Parsed<Condition>,
        whole: fn(Vec<Condition>, Span) -> Condition,
    ) -> Parsed<Condition> {
        let (start, mut parts) = (self.rest.span, vec![part(self)?]);
        while self.word(word) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { whole(parts, self.since(start)) })
    }

    fn negation(&mut self) -> Parsed<Condition> {
        let start = self.rest.span;
        if self.word("not") {
            return Ok(Condition::Not(Box::new(self.nested(Self::negation)?), self.since(start)));
        }
        for (word, comparison) in [("same", Comparison::Eq), ("different", Comparison::Ne)] {
            if self.word(word) {
                return self.correlation(comparison, start);
            }
        }
        if !self.starts_with_computation() && self.symbol("(") {
            return self.closed(Self::any);
        }
        let word = self.phrase(&[], &[')']);
        match text::truth(&self.rest.text[..word]) {
            Some(truth) => Ok(Condition::Constant(truth, self.take(word).span)),
            None => self.test(),
        }
    }

    /// Whether an operator follows the parenthesis that closes the first.
    fn starts_with_computation(&self) -> bool {
        let mut open = 0_isize;
        let close = self.rest.text.find(|c| {
            open += isize::from(c == '(') - isize::from(c == ')');
            open == 0
        });
        let after = close.filter(|_| self.rest.text.starts_with('(')).map(|at| self.rest.from(at + 1));
        after.is_some_and(|after| {
            after.text.starts_with(|c| "+-*/<>=!≤≥≠".contains(c))
                || ["is", "in", "not"].iter().any(|word| after.after_word(word).is_some())
        })
    }

    /// What follows `same` or `different`.
    fn correlation(&mut self, comparison: Comparison, start: Span) -> Parsed<Condition> {
        let length = self.phrase(&self.known.keys, &[')', '(', '<', '>', '=']);
        if length == 0 || self.party().is_some() {
            return Err(self.expected("the bare name of an attribute, as in `same org:resource`"));
        }
        let (key, span) = (self.take(length).name(), self.since(start));
        if self.only.is_some() {
            return Err(misplaced(span, "this compares two events"));
        }
        let [left, right] =
            [Party::Target, Party::Activation].map(|party| Operand::Attribute(Attribute { party, key: key.clone() }));
        Ok(Condition::Test(Test { left, comparison, right, span }))
    }

    fn test(&mut self) -> Parsed<Condition> {
        let (start, mut left) = (self.rest.span, self.sum()?);
        let (has_is, is_negated) = (self.word("is"), self.word("not"));
        let equality = if is_negated { Comparison::Ne } else { Comparison::Eq };
        let is_list = |after: Piece| !has_is || after.text.starts_with('(');
        if self.rest.after_word("in").is_some_and(is_list) && self.word("in") {
            let (values, span) = (self.list()?, self.since(start));
            let test = |value| {
                Condition::Test(Test { left: left.clone(), comparison: equality, right: Operand::Value(value), span })
            };
            return Ok(if is_negated { Condition::All } else { Condition::Any }(
                values.into_iter().map(test).collect(),
                span,
            ));
        }
        if has_is {
            let right = self.after_is(&left)?;
            return Ok(Condition::Test(Test { left, comparison: equality, right, span: self.since(start) }));
        }
        if is_negated {
            return Err(self.expected("`in`"));
        }
        let mut tests = Vec::new();
        while let Some((_, comparison)) = COMPARISONS.into_iter().find(|(symbol, _)| self.symbol(symbol)) {
            let is_text = matches!(comparison, Comparison::Eq | Comparison::Ne) && self.starts_with_text();
            let right = if is_text { Operand::Value(self.value(&[')'])?) } else { self.sum()? };
            let (left, span) = (std::mem::replace(&mut left, right.clone()), self.since(start));
            tests.push(Condition::Test(Test { left, comparison, right, span }));
        }
        let span = self.since(start);
        match left {
            _ if tests.len() > 1 => Ok(Condition::All(tests, span)),
            _ if let Some(test) = tests.pop() => Ok(test),
            Operand::Attribute(_) if self.phrase(&[], &[')']) == 0 => {
                let right = Operand::Value(Name::new("true", span));
                Ok(Condition::Test(Test { left, comparison: Comparison::Eq, right, span }))
            }
            _ => Err(self.expected("`is`, `in` or a comparison such as `<=`")),
        }
    }

    /// Declare4Py takes all that follows `is` for a value, so only what cannot be meant as one is an attribute.
    fn after_is(&mut self, left: &Operand) -> Parsed<Operand> {
        if !self.starts_with_attribute() || self.rest.text.starts_with(char::is_lowercase) {
            return self.value(&[')']).map(Operand::Value);
        }
        match (left, self.sum()?) {
            (Operand::Attribute(own), Operand::Attribute(other)) if own.key.text != other.key.text => {
                let error = Diagnostic::error("syntax", "this may be a value or an attribute").at(other.key.span);
                Err(error.help("put a value in quotes, or compare two attributes with `=` or `!=`"))
            }
            (_, right) => Ok(right),
        }
    }

    fn list(&mut self) -> Parsed<Vec<Name>> {
        if !self.symbol("(") {
            return Err(self.expected("values in parentheses, as in `in (gold, silver)`"));
        }
        self.closed(|this| {
            let mut values = vec![this.value(&[')', ','])?];
            while this.symbol(",") {
                values.push(this.value(&[')', ','])?);
            }
            Ok(values)
        })
    }

    /// The length of the known name or the text that comes next. It ends at one of the `ends`, and outside a list also
    /// before `and` or `or`.
    fn phrase(&self, known: &[String], ends: &[char]) -> usize {
        let Piece { text, .. } = self.rest;
        let ends_at = |at: usize| {
            let is_apart = at == 0 || text[at..].starts_with(char::is_whitespace);
            let is_junction = || ["and", "or"].iter().any(|word| self.rest.from(at).after_word(word).is_some());
            at == text.len() || text[at..].starts_with(ends) || is_apart && !ends.contains(&',') && is_junction()
        };
        let is_whole = |name: &&String| {
            text.starts_with(*name) && (ends_at(name.len()) || self.rest.from(name.len()).text.starts_with(ends))
        };
        let plain = || text.char_indices().map(|(at, _)| at).find(|&at| ends_at(at)).unwrap_or(text.len());
        known.iter().find(is_whole).map_or_else(plain, String::len)
    }

    fn value(&mut self, ends: &[char]) -> Parsed<Name> {
        let Piece { text, .. } = self.rest;
        let quoted = ['"', '\''].into_iter().find_map(|quote| Some(text.strip_prefix(quote)?.find(quote)? + 2));
        // `OR` is a value where a value must stand.
        let junction = || ["and", "or"].into_iter().find(|word| self.rest.after_word(word).is_some()).map(str::len);
        match quoted.or(Some(self.phrase(&self.known.values, ends)).filter(|&length| length > 0)).or_else(junction) {
            Some(length) if quoted.is_none() && self.may_be_condition(length) => {
                let error = self.rest.before(length).error("this looks like more than a value");
                Err(error.help("join conditions with `and` or `or`, or put the value in quotes"))
            }
            Some(length) => Ok(self.take(length).value()),
            None => Err(self.expected("a value")),
        }
    }

    fn may_be_condition(&self, length: usize) -> bool {
        let text = self.rest.before(length).text;
        ["<", ">", "=", "&&", " is ", " A.", " T."].iter().any(|mark| text.contains(mark))
            && !self.known.values.iter().any(|it| it == text)
    }

    fn party(&self) -> Option<Party> {
        match self.rest.text.as_bytes() {
            [b'A' | b'a', b'.', ..] => Some(Party::Activation),
            [b'T' | b't' | b'B' | b'b', b'.', ..] => Some(Party::Target),
            _ => None,
        }
    }

    fn starts_with_known_value(&self) -> bool {
        let next = self.rest.before(self.phrase(&self.known.values, &[')'])).text;
        self.known.values.iter().any(|value| value == next)
    }

    /// Where a value may stand too, as `A.1` may be.
    fn starts_with_attribute(&self) -> bool {
        self.party().is_some()
            && self.rest.text[2..].starts_with(char::is_alphabetic)
            && !self.starts_with_known_value()
    }

    fn starts_with_text(&self) -> bool {
        let is_computed = self.rest.text.starts_with(|c: char| c.is_ascii_digit() || "(+-.".contains(c));
        self.starts_with_known_value() || !is_computed && !self.starts_with_attribute()
    }

    fn sum(&mut self) -> Parsed<Operand> {
        let (start, mut parts) = (self.rest.span, vec![(Sign::Plus, self.product()?)]);
        while let Some((_, sign)) = [("+", Sign::Plus), ("-", Sign::Minus)].into_iter().find(|(it, _)| self.symbol(it))
        {
            parts.push((sign, self.product()?));
        }
        Ok(if parts.len() == 1 { parts.remove(0).1 } else { Operand::Sum(parts, self.since(start)) })
    }

    fn product(&mut self) -> Parsed<Operand> {
        let (start, depth, mut product) = (self.rest.span, self.depth, self.factor()?);
        let operators = [("*", Binary::Times), ("/", Binary::Divide)];
        while let Some((_, operator)) = operators.into_iter().find(|(it, _)| self.symbol(it)) {
            self.deeper()?;
            product = Operand::Product(Box::new(product), operator, Box::new(self.factor()?), self.since(start));
        }
        self.depth = depth;
        Ok(product)
    }

    fn factor(&mut self) -> Parsed<Operand> {
        let start = self.rest.span;
        if self.symbol("(") {
            return self.closed(Self::sum);
        }
        if self.symbol("-") {
            return Ok(Operand::Sum(vec![(Sign::Minus, self.nested(Self::factor)?)], self.since(start)));
        }
        if let Some(party) = self.party() {
            return self.attribute(party).map(Operand::Attribute);
        }
        let mut last = 'e';
        let is_end = |c: char| {
            !(is_word_part(c) || c == '.' || "+-".contains(c) && "eE".contains(last)) || {
                last = c;
                false
            }
        };
        let length = self.rest.text.find(is_end).unwrap_or(self.rest.text.len());
        if text::number(&self.rest.text[..length]).is_none() {
            let help = "an attribute of the activation is written `A.amount`, and one of the target `T.amount`";
            return Err(self.expected("an attribute or a number").help(help));
        }
        Ok(Operand::Value(self.take(length).name()))
    }

    fn attribute(&mut self, party: Party) -> Parsed<Attribute> {
        let text = &self.rest.text[2..];
        // A hyphen is a minus before a number or another attribute.
        let goes_on = |at: usize| match text[at..].strip_prefix('-') {
            Some(after) => {
                after.starts_with(char::is_alphabetic) && !after.get(1..).is_some_and(|it| it.starts_with('.'))
            }
            None => text[at..].starts_with(|c| is_word_part(c) || ":.@".contains(c)),
        };
        let known = self.known.keys.iter().find(|key| text.starts_with(*key) && !goes_on(key.len()));
        let plain = || text.char_indices().map(|(at, _)| at).find(|&at| !goes_on(at)).unwrap_or(text.len());
        let length = known.map_or_else(plain, String::len);
        let key = Name::new(&text[..length], self.take(2 + length).span);
        match (self.only, party) {
            _ if length == 0 => Err(Diagnostic::error("syntax", "expected the name of an attribute").at(key.span)),
            (Some(Party::Activation), Party::Target) => Err(misplaced(key.span, "this is an attribute of the target")),
            (only, _) => Ok(Attribute { party: only.unwrap_or(party), key }),
        }
    }
}

fn misplaced(span: Span, label: &str) -> Diagnostic {
    Diagnostic::error("syntax", "this condition can speak of only one event")
        .label(span, label)
        .help("the first condition is on the activation, `A`; the second may compare that with the target, `T`")
}
