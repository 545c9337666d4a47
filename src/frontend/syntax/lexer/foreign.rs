//! Symbols from other languages: each gets an error that shows our spelling, and is then read as that.

use super::Lexer;
use crate::base::source::Diagnostic;
use crate::frontend::syntax::quote::show;
use crate::frontend::syntax::token::Tok;
use crate::frontend::syntax::words::respell;
use crate::model::{quote_name, quote_string};
use std::ops::Range;

/// How far ahead a guess may look, so that many guesses on one long line stay cheap.
const LOOK_AHEAD_BYTES: usize = 200;

impl Lexer<'_> {
    pub(super) fn foreign(&mut self, range: Range<usize>) {
        let symbol = &self.text[range.clone()];
        let before_number = self.rest().trim_start().starts_with(|c: char| c.is_ascii_digit());
        let (tok, ours, meaning) = match symbol {
            "=<" if self.declaration == Some(Tok::Def) && !self.in_expression => {
                self.push(Tok::Is, range.start..range.start + 1);
                return self.push(Tok::Lt, range.start + 1..range.end);
            }
            "&" | "/\\" => (Tok::And, "&&", "and"),
            "|" if !self.after_operand() && self.bars(range.start) => return,
            "|" | "\\/" => (Tok::Or, "||", "or"),
            "=>" | "==>" | "-->" | "⇒" | "⟶" | "⟹" if !self.in_expression => (Tok::Arrow, "->", "leads to"),
            "=>" if before_number => (Tok::Ge, ">=", "at least"),
            "=>" | "==>" | "-->" | "⇒" | "⟶" | "⟹" => (Tok::Arrow, "->", "implies"),
            "<=>" | "<==>" | "⇔" | "⟷" | "⟺" => (Tok::Iff, "<->", "if and only if"),
            "=<" | "⩽" => (Tok::Le, "<=", "at most"),
            "⩾" => (Tok::Ge, ">=", "at least"),
            "===" => (Tok::Eq, "==", "equals"),
            "<>" if !self.after_operand() => (Tok::Eventually, "F", "eventually"),
            "<>" | "!==" | "/=" | "~=" => (Tok::Ne, "!=", "differs from"),
            "~" => (Tok::Not, "!", "not"),
            "[]" | "☐" | "◻" => (Tok::Always, "G", "always"),
            "♢" | "⋄" => (Tok::Eventually, "F", "eventually"),
            "◯" => (Tok::Next, "X", "next"),
            "..." => (Tok::DotDot, "..", "from … to"),
            "∀" => (Tok::Forall, "forall", "for all"),
            "∃" => (Tok::Exists, "exists", "there is"),
            "∈" => (Tok::In, "in", "is one of"),
            "×" => (Tok::Star, "*", "times"),
            "÷" => (Tok::Slash, "/", "divided by"),
            "–" => (Tok::Minus, "-", "minus"),
            ":=" if !self.in_expression => (Tok::Is, "=", "is defined as"),
            ":=" | "++" | "+=" | "-=" | "*=" => return self.assignment(range),
            "..=" => return self.inclusive_range(range),
            ";" => return self.semicolon(range),
            "#" => return self.line_comment(range),
            "/*" => return self.block_comment(range),
            "^" => return self.caret(range),
            _ if self.single_quoted(range.start) => return,
            _ => (Tok::Prime, "'", "after the step"),
        };
        self.report(respell(self.text, self.span(range.clone()), ours, meaning));
        self.push(tok, range);
    }

    /// Reads `|x|` as a faulty operand, if the bar at `start` has a partner on its line.
    fn bars(&mut self, start: usize) -> bool {
        let line = self.ahead().split(['\n', '\r']).next().unwrap_or_default();
        let Some((inside, _)) = line.split_once('|').filter(|(_, rest)| !rest.starts_with('|')) else { return false };
        let end = self.skip(inside.len() + 1);
        let error = Diagnostic::error("foreign-spelling", "an absolute value is written with `abs`");
        let help = format!("write {}, and `import std.math`", show(&format!("abs({})", inside.trim())));
        self.report(error.at(self.span(start..end)).help(help));
        self.push(Tok::Error, start..end);
        true
    }

    fn assignment(&mut self, range: Range<usize>) {
        let symbol = &self.text[range.clone()];
        let mut before = self.out.tokens.iter().rev();
        let (primed, target) = match before.next() {
            Some(prime) if prime.tok == Tok::Prime => (true, before.next()),
            other => (false, other),
        };
        let target = target.filter(|token| token.tok == Tok::Name).copied();
        let x = target.map_or("x", |token| &self.text[token.start..token.end]);
        let (ours, dots) = match symbol {
            ":=" => (format!("{x}' =="), " …"),
            "++" => (format!("{x}' == {x} + 1"), ""),
            "+=" => (format!("{x}' == {x} +"), " …"),
            _ => (format!("{x}' == {x} {}", &symbol[..1]), " (…)"),
        };
        let message = format!("there is no `{symbol}`: a guard says what the value is after the step");
        let mut error = Diagnostic::error("foreign-spelling", message).at(self.span(range.clone()));
        error = error.help(format!("write {}", show(&format!("{ours}{dots}"))));
        // `x -= a + b` would need parentheses as well.
        if let (Some(target), ":=" | "++" | "+=") = (target, symbol) {
            error = error.fix(self.span(target.start..range.end), ours);
        }
        self.report(error);
        if target.is_none() || self.declaration != Some(Tok::Action) {
            return self.push(Tok::Error, range);
        }
        if !primed {
            self.push(Tok::Prime, range.start..range.start);
        }
        self.push(Tok::Eq, range.clone());
        if symbol == "++" {
            self.push(Tok::Error, range);
        }
    }

    /// `0..=9 = 0` has an end too many, and `0..=9` alone could be `0.. = 9` or lack its initial value.
    fn inclusive_range(&mut self, range: Range<usize>) {
        let span = self.span(range.clone());
        let mut ahead = Tok::all(self.ahead()).flatten().take_while(|tok| !tok.starts_declaration());
        let error =
            Diagnostic::error("foreign-spelling", "a range is written with `..`, and includes both ends").at(span);
        self.push(Tok::DotDot, range.start..range.end - 1);
        if self.declaration != Some(Tok::Var) || ahead.any(|tok| tok == Tok::Is) {
            return self.report(error.help("write `..`").fix(span, ".."));
        }
        self.report(error.help("write `0..9 = 0` for a range and an initial value, or `0.. = 9` for no upper end"));
        self.push(Tok::Is, range.end - 1..range.end);
    }

    fn semicolon(&mut self, range: Range<usize>) {
        let span = self.span(range.clone());
        let error = Diagnostic::error("foreign-spelling", "there are no semicolons").at(span);
        let next: Vec<_> = Tok::all(self.ahead()).flatten().take(2).collect();
        let joins = self.in_expression
            && matches!(next[..], [Tok::Name, second] if matches!(second, Tok::Prime | Tok::Foreign) || second.is_comparison());
        if joins {
            self.report(error.help("join conditions with `&&`").fix(span, " &&"));
            self.push(Tok::And, range);
        } else {
            self.report(error.help("remove it: a declaration ends where the next one starts").fix(span, ""));
        }
    }

    fn line_comment(&mut self, range: Range<usize>) {
        let span = self.span(range);
        let error = Diagnostic::error("foreign-spelling", "a comment starts with `//`").at(span);
        self.report(error.help(format!("write `//` for `{}`", &self.text[span.range()])).fix(span, "//"));
        self.skip_line();
    }

    /// `%` at the start of a line, or `--` there or between spaces. Both can be arithmetic, but not before two words.
    pub(super) fn foreign_line_comment(&mut self, start: usize) -> bool {
        let Some(marker) = ["%", "--"].into_iter().find(|marker| self.text[start..].starts_with(marker)) else {
            return false;
        };
        if self.indent.is_none()
            && !(self.text[start..].starts_with("-- ") && self.text[..start].ends_with([' ', '\t']))
        {
            return false;
        }
        let line = self.ahead().split(['\n', '\r']).next().unwrap_or_default().trim_start_matches(['-', '%']);
        let is_prose = Tok::all(line).take(2).eq([Ok(Tok::Name), Ok(Tok::Name)]);
        let is_comment = is_prose || (self.out.tokens.is_empty() && (marker == "%" || line.starts_with(' ')));
        if is_comment {
            self.line_comment(start..start + marker.len());
        }
        is_comment
    }

    fn block_comment(&mut self, opening: Range<usize>) {
        let error = Diagnostic::error("foreign-spelling", "there are no `/* */` comments").at(self.span(opening));
        self.report(error.help("start each line of the comment with `//`"));
        self.skip(self.rest().find("*/").map_or(self.rest().len(), |at| at + 2));
    }

    /// The papers' `x^w` and `x^r`, or a power.
    fn caret(&mut self, range: Range<usize>) {
        let word = self.ahead().split(|c: char| !c.is_alphanumeric() && !"_{}".contains(c)).next().unwrap_or_default();
        let (ours, when) = match word {
            "w" | "{w}" => ("'", "after"),
            "r" | "{r}" => ("", "before"),
            _ => {
                let error = Diagnostic::error("foreign-spelling", "there is no `^`").at(self.span(range.clone()));
                self.report(error.help("write `&&` for \"and\" and `!=` for \"exclusive or\"; powers are not linear"));
                return self.push(Tok::Error, range);
            }
        };
        let end = self.skip(word.len());
        let span = self.span(range.start..end);
        let x = self.out.tokens.last().filter(|token| token.tok == Tok::Name);
        let x = x.map_or("x", |token| &self.text[token.start..token.end]);
        let message = format!("the value {when} a step is written {}", show(&format!("{x}{ours}")));
        self.report(Diagnostic::error("foreign-spelling", message).at(span).fix(span, ours));
        if !ours.is_empty() {
            self.push(Tok::Prime, span.range());
        }
    }

    /// Reads `'text'` as a string, if the quote at `start` has a partner on its line.
    pub(super) fn single_quoted(&mut self, start: usize) -> bool {
        let after_word = self.text[..start].ends_with(|c: char| c.is_alphanumeric());
        let line = self.ahead().split(['\n', '\r']).next().unwrap_or_default();
        let Some((length, quote)) = line.match_indices(['\'', '’']).next().filter(|_| !after_word) else {
            return false;
        };
        let end = self.skip(length + quote.len());
        let span = self.span(start..end);
        // In a claim, what is compared with nothing is a state or an action.
        let is_compared = self.rest().trim_start().starts_with(['=', '!'])
            || self.out.tokens.last().is_some_and(|token| {
                matches!(token.tok, Tok::Is | Tok::Eq | Tok::Ne | Tok::OpenBrace | Tok::Comma | Tok::Then | Tok::Else)
            });
        let is_value = self.in_expression && (is_compared || !self.declaration.is_none_or(Tok::is_claim));
        let (message, ours, tok) = if is_value || self.declaration == Some(Tok::Import) {
            ("a string is written in double quotes", quote_string(&line[..length]), Tok::String)
        } else {
            ("a name goes in backticks, not in quotes", quote_name(&line[..length]), Tok::Error)
        };
        let error = Diagnostic::error("foreign-spelling", message).at(span);
        let error = error.help(format!("write {}", show(&ours))).fix(span, ours);
        self.report(error);
        self.push(tok, span.range());
        true
    }
}

impl<'a> Lexer<'a> {
    fn ahead(&self) -> &'a str {
        &self.rest()[..self.rest().floor_char_boundary(LOOK_AHEAD_BYTES)]
    }
}
