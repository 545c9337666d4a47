//! From the bytes of a file to a model and its claims.

use super::decode::{Decoded, decode};
use crate::base::source::{Diagnostic, Sources, Span};
use crate::frontend::check::{self, Origin, Request};
use crate::frontend::{pnml, syntax};
use crate::model::{Claim, Model};
use std::path::Path;

/// Given the importing file and the path in its `import "path"`, returns that file and its bytes, or the reason why
/// it cannot be read.
pub type Importer<'a> = dyn FnMut(&Origin, &str) -> Result<(Origin, Vec<u8>), String> + 'a;

#[derive(Debug, Default)]
pub struct Loaded {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// There unless some diagnostic is an error, or the file is an allowed library.
    pub system: Option<(Model, Vec<Claim>)>,
}

/// Reads and checks a `.ddsa` or PNML file.
pub fn load(origin: Origin, bytes: &[u8], request: Request, importer: &mut Importer) -> Loaded {
    let mut sources = Sources::default();
    let Decoded { text, remark } = decode(&origin.name, bytes);
    let file = sources.add(&origin.name, text);
    let locate = |(remark, range): (Diagnostic, Option<_>)| match range {
        Some(range) => remark.at(Span::new(file, range)),
        None => remark,
    };
    let mut diagnostics: Vec<_> = remark.map(locate).into_iter().collect();
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Loaded { sources, diagnostics, system: None };
    }

    let text = &sources.get(file).text;
    let extension = Path::new(&origin.name).extension().map(|extension| extension.to_string_lossy().to_lowercase());
    // No declaration of a `.ddsa` file starts with `<`.
    let start = text.len() - text.trim_start().len();
    let is_xml = text[start..].starts_with('<');
    let (module, faults) = match (extension.as_deref(), is_xml) {
        (Some("ddsa"), true) if text[start..].starts_with("<?xml") || text[start..].starts_with("<pnml") => {
            let error = Diagnostic::error("wrong-extension", "this is XML, but the file's name ends in `.ddsa`")
                .at(Span::new(file, start..start + "<?xml".len()))
                .help("if it is a Petri net, rename the file to end in `.pnml`");
            (None, vec![error])
        }
        (Some("pnml" | "pnmlx" | "apnml" | "xml"), _) => pnml::read(file, text),
        (extension, true) if extension != Some("ddsa") => pnml::read(file, text),
        _ => {
            let (module, faults) = syntax::parse_module(file, text);
            (Some(module), faults)
        }
    };
    diagnostics.extend(faults);
    let Some(module) = module else {
        return Loaded { sources, diagnostics, system: None };
    };

    let mut guesses = Vec::new();
    let mut import_text = |importing: &Origin, path: &str| {
        let (origin, bytes) = importer(importing, path)?;
        let Decoded { text, remark } = decode(&origin.name, &bytes);
        if let Some((mut remark, range)) = remark {
            if let Some(range) = range {
                remark.message += &format!(" (see line {})", text[..range.start].matches('\n').count() + 1);
            }
            if remark.is_error() {
                return Err(remark.message);
            }
            if !guesses.contains(&remark) {
                guesses.push(remark);
            }
        }
        Ok((origin, text))
    };
    let input = check::Input { module, diagnostics, origin, request };
    let mut checked = check::check(&mut sources, input, &mut import_text);
    checked.diagnostics.append(&mut guesses);
    Loaded { sources, diagnostics: checked.diagnostics, system: checked.system }
}
