//! Declare models (`.decl`), as RuM and Declare4Py write them.
//!
//! `lines`, `rule` and `condition` read the text into a [`Specification`]. For a file that is a model of its own, `attributes`
//! and `system` make the variables and the actions. `claims` turns the rules into properties once the checker knows the
//! model that they apply to, be it that one or another, and tells them in a [`Vocabulary`].

mod attributes;
mod claims;
mod comparisons;
mod condition;
mod lines;
mod rule;
mod specification;
mod system;
mod template;
mod text;
mod vocabulary;

pub use claims::claims;
pub use specification::Specification;
pub use vocabulary::Vocabulary;

use super::syntax::tree::Module;
use crate::base::source::{Diagnostic, FileId, Span};
use std::path::Path;

/// The name of the file tells, or else its first declaration.
pub fn is_declare(name: &str, text: &str) -> bool {
    match Path::new(name).extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("decl") => true,
        Some("ddsa" | "csv" | "tsv") => false,
        _ => text::lines(FileId::new(0), text).next().is_some_and(|line| line.after_word("activity").is_some()),
    }
}

/// The file as a model of its own.
pub fn read(file: FileId, text: &str) -> (Option<Module>, Vec<Diagnostic>) {
    let (specification, diagnostics) = lines::read(file, text);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return (None, diagnostics);
    }
    if specification.activities.is_empty() {
        let error = Diagnostic::error("no-system", "this Declare model has no activities and no rules");
        return (None, vec![error.at(Span::new(file, 0..0)).help("a small one is the line `Response[order, pay]`")]);
    }

    (Some(system::module(file, specification)), diagnostics)
}

/// The file as rules for other models, which have their own activities; or its errors.
pub fn read_rules(file: FileId, text: &str) -> Result<Specification, Vec<Diagnostic>> {
    let (specification, mut diagnostics) = lines::read(file, text);
    diagnostics.retain(Diagnostic::is_error);
    if diagnostics.is_empty() { Ok(specification) } else { Err(diagnostics) }
}
