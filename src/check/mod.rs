//! Tree to IR: imports, names, types and defs.

use crate::model::{Claim, ClaimKind, Model};
use crate::source::{Diagnostic, Sources};
use crate::syntax::tree::Module;
use std::path::PathBuf;

/// Which file a text came from.
#[derive(Debug, Clone, Default)]
pub struct Origin {
    /// Equal for two paths to one file, such as the canonical path. It is only compared.
    pub key: PathBuf,
    /// What messages call the file.
    pub name: String,
}

/// Given the importing file and the path in its `import "path"`, returns that file and its text, or the reason why
/// it cannot be read ("no such file").
pub type Importer<'a> = dyn FnMut(&Origin, &str) -> Result<(Origin, String), String> + 'a;

/// A file that has been read, and what the command line says about it.
#[derive(Debug)]
pub struct Input<'a> {
    pub module: Module,
    /// The reader's errors and warnings. They come back among the checker's.
    pub diagnostics: Vec<Diagnostic>,
    pub origin: Origin,
    /// Formulas that replace the file's claims, unless there are none.
    pub claims: &'a [(ClaimKind, String)],
    /// Each `--const` as typed: `NAME=VALUE`.
    pub consts: &'a [String],
    /// Whether a file of only imports, constants, enums and defs passes. It gives no system.
    pub allow_library: bool,
}

#[derive(Debug)]
pub struct Checked {
    /// In source order, file by file.
    pub diagnostics: Vec<Diagnostic>,
    /// There unless some diagnostic is an error, or the file is an allowed library.
    pub system: Option<(Model, Vec<Claim>)>,
}

/// Checks a module and everything that it imports. Imported files, libraries and flags are added to `sources`.
pub fn check(_sources: &mut Sources, input: Input<'_>, _importer: &mut Importer<'_>) -> Checked {
    let mut diagnostics = input.diagnostics;
    diagnostics.push(Diagnostic::error("no-checker", "the checker is not built yet"));
    Checked { diagnostics, system: None }
}
