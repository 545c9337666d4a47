//! From the bytes of a file to a model and its claims.

use super::decode::{Decoded, decode};
use crate::base::source::{Diagnostic, FileId, Sources, Span};
use crate::frontend::check::{self, Origin, Request, Rules};
use crate::frontend::read::read;
use crate::model::{Claim, Model};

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
    let (mut sources, file, mut diagnostics) = decoded(&origin, bytes);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Loaded { sources, diagnostics, system: None };
    }

    let (module, faults) = read(&origin.name, file, &sources.get(file).text);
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
    checked.diagnostics.extend(sources.allowances.filter(guesses, None));
    Loaded { sources, diagnostics: checked.diagnostics, system: checked.system }
}

/// Reads a file of rules. Its mistakes come with their sources, and no system.
pub fn load_rules(origin: Origin, bytes: &[u8]) -> (Option<Rules>, Loaded) {
    let (sources, file, mut diagnostics) = decoded(&origin, bytes);
    let is_text = !diagnostics.iter().any(Diagnostic::is_error);
    let rules = is_text.then(|| Rules::new(origin, file, &sources.get(file).text));
    let rules = rules.and_then(|rules| rules.map_err(|errors| diagnostics.extend(errors)).ok());
    (rules, Loaded { sources, diagnostics, system: None })
}

/// The text of a file, and what is to be said of its encoding.
fn decoded(origin: &Origin, bytes: &[u8]) -> (Sources, FileId, Vec<Diagnostic>) {
    let mut sources = Sources::default();
    let Decoded { text, remark } = decode(&origin.name, bytes);
    let file = sources.add(&origin.name, text);
    let locate = |(remark, range): (Diagnostic, Option<_>)| match range {
        Some(range) => remark.at(Span::new(file, range)),
        None => remark,
    };
    (sources, file, remark.map(locate).into_iter().collect())
}
