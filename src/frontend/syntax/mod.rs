//! Text to a tree. Parsing always gives a tree, together with its errors.
//!
//! The grammar is LALRPOP's, but recovery does not use its `!` token, which can only drop input. Instead `split` cuts
//! the tokens into declarations, and the grammar reads one at a time. Where it refuses one, `recover` reports the
//! error, mends the tokens and parses that declaration again.

mod builder;
mod format;
mod lexer;
mod nesting;
mod quote;
mod recover;
mod repair;
mod split;
mod stuck;
mod token;
pub mod tree;
mod words;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used, clippy::panic)]
    grammar,
    "/ddsa.rs"
);

pub use format::{Unformatted, format};
pub use quote::{excerpt, show};
pub use stuck::form;
pub use token::{Tok, Token};
pub use words::{prefix_word, spaced_operators};

use crate::base::source::{Diagnostic, FileId, Span};
use lexer::{Lexed, MAX_ERRORS, Quotes};
use recover::Parser;
use tree::{Broken, BrokenKind, Expr, ExprKind, Item, ItemKind, Module, Name};

/// Reads a `.ddsa` file.
pub fn parse_module(file: FileId, text: &str) -> (Module, Vec<Diagnostic>) {
    parse(file, text, |parser, lexed| {
        if lexed.is_refused {
            return unread(file);
        }
        let (mut items, mut read, mut allowed) = (Vec::new(), 0, lexed.allowed.drain(..).peekable());
        for tokens in split::declarations(text, &lexed.tokens) {
            let span = Span::new(file, tokens[0].start..tokens[tokens.len() - 1].end);
            read += tokens.len();
            let allowed =
                std::iter::from_fn(|| allowed.next_if(|&(token, _)| token < read)).map(|(_, code)| code).collect();
            items.push(Item { doc: lexed.docs.remove(&span.start), allowed, kind: parser.declaration(tokens), span });
            if parser.diagnostics.len() > MAX_ERRORS {
                return unread(file);
            }
        }
        let names = std::mem::take(&mut parser.guessed_names);
        if let Some(span) = names.first().map(|name| name.span) {
            items.push(Item::new(ItemKind::Broken(Broken { kind: BrokenKind::Other, names }), span));
        }
        Module::new(file, items)
    })
}

/// Stands for a file that was given up on. It may have declared anything, so nothing is reported as missing.
fn unread(file: FileId) -> Module {
    let broken = |kind| Item::new(ItemKind::Broken(Broken { kind, names: Vec::new() }), Span::new(file, 0..0));
    Module::new(file, vec![broken(BrokenKind::AnyName), broken(BrokenKind::Unknown)])
}

/// Reads a text that is one expression, such as a claim given on the command line.
pub fn parse_formula(file: FileId, text: &str) -> (Expr, Vec<Diagnostic>) {
    let unread = || Expr::new(ExprKind::Error, Span::new(file, 0..text.len()));
    parse(file, text, |parser, lexed| if lexed.is_refused { unread() } else { parser.formula(&lexed.tokens) })
}

/// The tokens of a text that may be half-written. A quote that is left open ends with its line.
pub fn tokens(file: FileId, text: &str) -> Vec<Token> {
    let lexed = lexer::lex(file, text, Quotes::SpanLines);
    let is_in_doubt = lexed.has_multiline_quote && !parse_module(file, text).1.is_empty();
    if is_in_doubt { lexer::lex(file, text, Quotes::EndWithLine).tokens } else { lexed.tokens }
}

/// The name that a `Name` token stands for.
pub fn name_at(span: Span, text: &str) -> Name {
    builder::Builder::new(span.file, text).name(span.start, span.end)
}

fn parse<T>(file: FileId, text: &str, read: impl Fn(&mut Parser<'_>, &mut Lexed) -> T) -> (T, Vec<Diagnostic>) {
    let attempt = |quotes| {
        let mut lexed = lexer::lex(file, text, quotes);
        let mut parser = Parser::new(file, text, std::mem::take(&mut lexed.diagnostics));
        let tree = read(&mut parser, &mut lexed);
        parser.diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|label| label.span));
        ((tree, parser.diagnostics), lexed.has_multiline_quote)
    };
    // A quote may span lines, but in a file with errors it was more likely left open.
    let (first, has_multiline_quote) = attempt(Quotes::SpanLines);
    if !has_multiline_quote || first.1.is_empty() {
        return first;
    }
    let (second, _) = attempt(Quotes::EndWithLine);
    if second.1.len() <= first.1.len() { second } else { first }
}
