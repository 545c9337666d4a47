//! Chooses the reader for a file.

use super::beside::Beside;
use super::importer::{Importer, Origin};
use super::syntax::tree::Module;
use super::{bpmn, declare, dmn, pnml, syntax, xml};
use crate::base::source::{Diagnostic, FileId, Sources, Span};
use std::path::Path;

/// The codes of a reader's messages that an initial marking from elsewhere answers, and of those that a final one does.
pub const INITIAL_CODES: [&str; 1] = ["no-initial-marking"];
pub const FINAL_CODES: [&str; 1] = ["assumed-final-marking"];

/// The tree of the file of this name, if it has one, and its errors. No other file is looked at.
pub fn read(name: &str, file: FileId, text: &str) -> (Option<Module>, Vec<Diagnostic>) {
    let mut none = |_: &Origin, _: &str| Err(String::new());
    read_text(name, file, text, &mut Beside::new(&mut Sources::default(), &Origin::default(), &mut none))
}

/// The same for a file in the sources, to which those are added that a diagram finds beside it.
pub fn read_among(
    sources: &mut Sources,
    file: FileId,
    origin: &Origin,
    importer: &mut dyn Importer,
) -> (Option<Module>, Vec<Diagnostic>) {
    let text = sources.get(file).text.clone();
    read_text(&origin.name, file, &text, &mut Beside::new(sources, origin, importer))
}

/// The root element tells the format.
fn read_xml(file: FileId, text: &str, is_pnmlx: bool, beside: &mut Beside) -> (Option<Module>, Vec<Diagnostic>) {
    let (text, dashes) = xml::without_dashes_in_comments(file, text);
    let document = match xml::parse(file, &text) {
        Ok(document) => document,
        Err(error) => return (None, vec![error]),
    };
    let root = xml::Element::root(&document, file);
    let is_dmn = root.namespace().contains("/DMN/") || root.children_named("decision").next().is_some();
    let (module, diagnostics) = match root.is("definitions") {
        true if is_dmn => dmn::read(file, root, &text),
        true => bpmn::read(root, &text, beside),
        false => pnml::read(root, &text, is_pnmlx),
    };
    (module, dashes.into_iter().chain(diagnostics).collect())
}

fn read_text(name: &str, file: FileId, text: &str, beside: &mut Beside) -> (Option<Module>, Vec<Diagnostic>) {
    let extension = Path::new(name).extension().map(|extension| extension.to_string_lossy().to_lowercase());
    // No declaration of a `.ddsa` file starts with `<`.
    let start = text.len() - text.trim_start().len();
    let is_xml = text[start..].starts_with('<');
    let not_a_model = |what: &str| {
        let first = Span::new(file, start..text.ceil_char_boundary(start + 1));
        let error = Diagnostic::error("not-a-model", format!("this is {what}, not a model")).at(first);
        (None, vec![error.help("a model is a `.ddsa` file, a Petri net in PNML, a BPMN diagram or a DMN table")])
    };
    match (extension.as_deref(), is_xml) {
        // Nor does one start with a bracket.
        _ if text[start..].starts_with(['{', '[']) => not_a_model("JSON"),
        (_, false) if declare::is_declare(name, text) => declare::read(file, text),
        (Some("csv" | "tsv"), false) => not_a_model("a table"),
        (Some("ddsa"), true) if text[start..].starts_with("<?xml") || text[start..].starts_with("<pnml") => {
            let error = Diagnostic::error("wrong-extension", "this is XML, but the file's name ends in `.ddsa`")
                .at(Span::new(file, start..start + "<?xml".len()))
                .help("rename the file to end in `.pnml` if it is a Petri net, or else in `.bpmn` or `.dmn`");
            (None, vec![error])
        }
        (Some(known @ ("pnml" | "pnmlx" | "apnml" | "tapn" | "xml" | "bpmn" | "dmn")), _) => {
            read_xml(file, text, known == "pnmlx", beside)
        }
        (extension, true) if extension != Some("ddsa") => read_xml(file, text, false, beside),
        _ => {
            let (module, faults) = syntax::parse_module(file, text);
            (Some(module), faults)
        }
    }
}
