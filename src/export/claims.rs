//! Claims.

use super::expression::Printer;
use super::wrap::{self, WIDTH};
use crate::model::{Claim, Model};
use crate::source::Sources;
use crate::syntax::quote_name;
use unicode_width::UnicodeWidthStr;

/// The imports that the claims need, and the claims.
pub fn print(model: &Model, claims: &[Claim], _sources: &Sources) -> (Vec<String>, Vec<String>) {
    let printer = Printer::new(model);
    let line = |claim: &Claim| {
        let head = format!("{} {}:", claim.kind.keyword(), quote_name(&claim.name));
        let text = printer.formula(&claim.formula);
        if head.width() + 1 + text.width() <= WIDTH {
            return format!("{head} {text}");
        }
        format!("{head}\n     {}", wrap::formula(printer, &claim.formula, 5))
    };
    (Vec::new(), claims.iter().map(line).collect())
}
