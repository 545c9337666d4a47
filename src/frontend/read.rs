//! Chooses the reader for a file.

use super::syntax::tree::Module;
use super::{pnml, syntax};
use crate::base::source::{Diagnostic, FileId, Span};
use std::path::Path;

/// The codes of a reader's messages that an initial marking from elsewhere answers, and of those that a final one does.
pub const INITIAL_CODES: [&str; 1] = ["no-initial-marking"];
pub const FINAL_CODES: [&str; 1] = ["assumed-final-marking"];

/// The tree of the file of this name, if it has one, and its errors.
pub fn read(name: &str, file: FileId, text: &str) -> (Option<Module>, Vec<Diagnostic>) {
    let extension = Path::new(name).extension().map(|extension| extension.to_string_lossy().to_lowercase());
    // No declaration of a `.ddsa` file starts with `<`.
    let start = text.len() - text.trim_start().len();
    let is_xml = text[start..].starts_with('<');
    let not_a_model = |what: &str| {
        let first = Span::new(file, start..text.ceil_char_boundary(start + 1));
        let error = Diagnostic::error("not-a-model", format!("this is {what}, not a model")).at(first);
        (None, vec![error.help("a model is a `.ddsa` file, or a Petri net that is saved as PNML")])
    };
    match (extension.as_deref(), is_xml) {
        // Nor does one start with a bracket.
        _ if text[start..].starts_with(['{', '[']) => not_a_model("JSON"),
        (Some("csv" | "tsv"), false) => not_a_model("a table"),
        (Some("ddsa"), true) if text[start..].starts_with("<?xml") || text[start..].starts_with("<pnml") => {
            let error = Diagnostic::error("wrong-extension", "this is XML, but the file's name ends in `.ddsa`")
                .at(Span::new(file, start..start + "<?xml".len()))
                .help("if it is a Petri net, rename the file to end in `.pnml`");
            (None, vec![error])
        }
        (Some(known @ ("pnml" | "pnmlx" | "apnml" | "tapn" | "xml")), _) => pnml::read(file, text, known == "pnmlx"),
        (extension, true) if extension != Some("ddsa") => pnml::read(file, text, false),
        _ => {
            let (module, faults) = syntax::parse_module(file, text);
            (Some(module), faults)
        }
    }
}
