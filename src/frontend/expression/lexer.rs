//! The tokens of FEEL and JUEL. A name is one token, with its spaces and the dots of its path.

use super::{Dialect, Unreadable};
use crate::base::num::{Rat, parse_decimal, power_of_ten};
use crate::base::source::Span;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{MAX_DIGITS, canonical};
use crate::frontend::xml::Offsets;
use std::ops::Range;
use unicode_ident::{is_xid_continue, is_xid_start};

/// Well past the range of a `double`.
const MAX_EXPONENT: usize = 1000;

/// Each before those that it starts with.
const SYMBOLS: &str = "** .. == != <= >= && || < > = ! + - * / % ( ) [ ] { } , ? : . @";
const FEEL_WORDS: &str = "and or true false null if then else between in some every for satisfies return instance";
/// JUEL's words, each with the symbol that it stands for.
const JUEL_WORDS: &str = "and=and or=or true=true false=false null=null not=! eq=== ne=!= lt=< gt=> le=<= ge=>= div=/ \
                          mod=% empty=empty instanceof=instance";

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Number(Rat),
    String(String),
    Name(String),
    /// An operator, a bracket or a keyword, in one spelling for all dialects.
    Symbol(&'static str),
    End,
}

pub struct Lexer<'a> {
    pub text: &'a str,
    pub offsets: &'a Offsets,
    pub dialect: Dialect,
    /// Names that are in scope. FEEL lets those hold keywords and operators, as `Years in job` does.
    pub known: &'a [String],
}

fn starts_word(c: char) -> bool {
    is_xid_start(c) || matches!(c, '_' | '$')
}

fn word(text: &str) -> &str {
    &text[..text.find(|c| !is_xid_continue(c) && c != '$').unwrap_or(text.len())]
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

impl Lexer<'_> {
    /// The tokens of a part of the text, of which the last is `End`.
    pub fn tokens(&self, part: Range<usize>) -> Result<Vec<(Token, Span)>, Unreadable> {
        let (mut tokens, mut rest) = (Vec::new(), &self.text[part.clone()]);
        loop {
            rest = self.skip_blanks(rest);
            let start = part.end - rest.len();
            let Some(first) = rest.chars().next() else {
                tokens.push((Token::End, self.offsets.span(start..start)));
                return Ok(tokens);
            };
            let at = |length| self.offsets.span(start..start + length);
            let (token, length) = self.token(rest, first).map_err(|why| Unreadable::new(why, at(first.len_utf8())))?;
            tokens.push((token, at(length)));
            rest = &rest[length..];
        }
    }

    fn skip_blanks<'t>(&self, mut rest: &'t str) -> &'t str {
        loop {
            rest = rest.trim_start();
            rest = match rest.get(..2).filter(|_| self.dialect == Dialect::Feel) {
                Some("//") => rest.split_once('\n').map_or("", |it| it.1),
                Some("/*") if let Some((_, after)) = rest[2..].split_once("*/") => after,
                _ => return rest,
            };
        }
    }

    fn token(&self, rest: &str, first: char) -> Result<(Token, usize), String> {
        if first.is_ascii_digit() || (first == '.' && digits(&rest[1..]) > 0) {
            return number(rest);
        }
        if first == '"' || (first == '\'' && self.dialect != Dialect::Feel) {
            return string(rest, first);
        }
        if starts_word(first) || (first == '`' && self.dialect != Dialect::Juel) {
            return match self.keyword(word(rest)).filter(|_| self.known_name(rest).is_none()) {
                Some(symbol) => Ok((Token::Symbol(symbol), word(rest).len())),
                None => self.path(rest),
            };
        }
        let Some(written) = SYMBOLS.split(' ').find(|symbol| rest.starts_with(symbol)) else {
            return Err(match first {
                '\'' => "FEEL writes a string in double quotes".to_owned(),
                _ => format!("it has the character {}", show(&first.to_string())),
            });
        };
        let symbol = match (written, self.dialect) {
            ("==", Dialect::Feel) => return Err("FEEL writes `=` for `==`".to_owned()),
            ("&&" | "||" | "!", Dialect::Feel) => return Err("FEEL writes `and`, `or` and `not(…)`".to_owned()),
            ("=", Dialect::Juel) => return Err("JUEL writes `==` for `=`".to_owned()),
            ("=", _) => "==",
            ("&&", _) => "and",
            ("||", _) => "or",
            _ => written,
        };
        Ok((Token::Symbol(symbol), written.len()))
    }

    fn keyword(&self, word: &str) -> Option<&'static str> {
        match self.dialect {
            Dialect::Juel => JUEL_WORDS.split(' ').find_map(|entry| entry.strip_prefix(word)?.strip_prefix('=')),
            _ if word == "not" => Some("not"),
            _ => FEEL_WORDS.split(' ').find(|&keyword| keyword == word),
        }
    }

    /// The longest name in scope that the text starts with, unless the text goes on with the same name.
    fn known_name<'t>(&self, rest: &'t str) -> Option<&'t str> {
        let lengths = self.known.iter().filter(|name| rest.starts_with(*name)).map(String::len);
        let length = lengths.filter(|&length| length > word(rest).len() && word(&rest[length..]).is_empty()).max()?;
        (self.words(rest) < length).then(|| &rest[..length])
    }

    /// The length of the words at the start that make one name.
    fn words(&self, rest: &str) -> usize {
        let mut length = word(rest).len();
        loop {
            let after = rest[length..].trim_start();
            let next = word(after);
            if self.dialect == Dialect::Juel || next.is_empty() || self.keyword(next).is_some() {
                return length;
            }
            length = rest.len() - after.len() + next.len();
        }
    }

    fn path(&self, text: &str) -> Result<(Token, usize), String> {
        let (mut name, mut length) = (String::new(), 0);
        loop {
            let rest = &text[length..];
            if let Some(quoted) = rest.strip_prefix('`') {
                let (inside, _) = quoted.split_once('`').ok_or("a backtick is never closed")?;
                name += inside;
                length += inside.len() + 2;
            } else {
                let part = self.known_name(rest).unwrap_or_else(|| &rest[..self.words(rest)]);
                name += &part.split_whitespace().collect::<Vec<_>>().join(" ");
                length += part.len();
            }
            // XPath's prefix, as in `bpmn:getDataObject`, is taken as a step of the path.
            let marks: &[char] = if self.dialect == Dialect::Unmarked { &['.', ':'] } else { &['.'] };
            match text[length..].strip_prefix(marks) {
                Some(next) if next.starts_with(|c| starts_word(c) || c == '`') => name += &text[length..=length],
                _ if name.is_empty() || name == "_" => return Err("it has a variable without a name".to_owned()),
                _ => return Ok((Token::Name(canonical(&name)), length)),
            }
            length += 1;
        }
    }
}

fn number(text: &str) -> Result<(Token, usize), String> {
    let too_large = || "it has a number with too many digits".to_owned();
    let mut length = digits(text);
    length += text[length..].strip_prefix('.').map(digits).filter(|&count| count > 0).map_or(0, |count| count + 1);
    let mut value =
        Some(&text[..length]).filter(|_| length <= MAX_DIGITS).and_then(parse_decimal).ok_or_else(too_large)?;
    if let Some(signed) = text[length..].strip_prefix(['e', 'E']) {
        let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
        let exponent = &unsigned[..digits(unsigned)];
        if !exponent.is_empty() {
            let power = exponent.parse().ok().filter(|&it| it <= MAX_EXPONENT).ok_or_else(too_large)?;
            let scale = Rat::from(power_of_ten(power));
            value = if signed.starts_with('-') { value / scale } else { value * scale };
            length = text.len() - unsigned.len() + exponent.len();
        }
    }
    Ok((Token::Number(value), length))
}

fn string(text: &str, quote: char) -> Result<(Token, usize), String> {
    let (mut value, mut characters) = (String::new(), text.char_indices().skip(1));
    while let Some((at, character)) = characters.next() {
        value.push(match character {
            _ if character == quote => return Ok((Token::String(canonical(&value)), at + 1)),
            // The languages agree on no other escape.
            '\\' => match characters.next() {
                Some((_, escaped @ ('\\' | '"' | '\''))) => escaped,
                _ => return Err("a string has an escape other than `\\\\`, `\\\"` and `\\'`".to_owned()),
            },
            _ => character,
        });
    }
    Err("a string is never closed".to_owned())
}
