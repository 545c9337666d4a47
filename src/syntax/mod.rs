//! Text to a tree. Parsing always gives a tree, together with its errors.

mod quote;
mod token;
pub mod tree;

pub use quote::{quote_name, quote_string};

use crate::source::{Diagnostic, FileId, Span};
use tree::{Expr, ExprKind, Module};

/// Reads a `.ddsa` file.
pub fn parse_module(file: FileId, text: &str) -> (Module, Vec<Diagnostic>) {
    (Module { file, items: Vec::new(), is_net: false }, parse_formula(file, text).1)
}

/// Reads a text that is one expression, such as a claim given on the command line.
pub fn parse_formula(file: FileId, text: &str) -> (Expr, Vec<Diagnostic>) {
    let span = Span::new(file, 0..text.len());
    (Expr::new(ExprKind::Error, span), vec![Diagnostic::error("no-parser", "the parser is not built yet").at(span)])
}
