//! The files that the command line names, and the exit status that their messages call for.

use super::pool::lock;
use super::{Status, guarded};
use crate::api::disk::{self, failure, load_from};
use crate::base::source::{Diagnostic, FileId};
use crate::base::text::count;
use crate::driver::{self, Loaded, Request, Rules};
use crate::frontend::check::Origin;
use crate::frontend::syntax::{self, tree::ItemKind};
use indexmap::IndexSet;
use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

const INTERNAL_ERROR: &str = "internal-error";

/// What was read ahead from pipes and standard input, which cannot be read again.
static READ_AHEAD: Mutex<BTreeMap<PathBuf, Vec<u8>>> = Mutex::new(BTreeMap::new());

/// A file named on the command line.
pub struct Opened {
    /// The path as it was given.
    pub name: String,
    pub loaded: Loaded,
}

/// Loads the file at `path`, or standard input for `-`.
pub fn open(path: &Path, request: Request, deny_warnings: bool) -> Opened {
    let name = path.to_string_lossy().into_owned();
    let work = || load_from(origin(path), read(path), request);
    let mut loaded =
        guarded(work).unwrap_or_else(|| failure(internal_error(format!("ddsac failed while reading `{name}`"))));
    if deny_warnings && let Some(denial) = denial(&name, &loaded.diagnostics) {
        loaded.diagnostics.push(denial);
        loaded.system = None;
    }
    Opened { name, loaded }
}

/// Loads the file of rules at `path`, or standard input for `-`.
pub fn open_rules(path: &Path) -> (Option<Rules>, Loaded) {
    disk::load_rules(origin(path), read(path))
}

fn origin(path: &Path) -> Origin {
    if path == "-" { Origin { key: PathBuf::new(), name: "<stdin>".into() } } else { disk::named(path) }
}

/// The bytes of the file at `path`, or of standard input for `-`.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let ahead = lock(&READ_AHEAD).remove(path);
    ahead.map_or_else(|| if path == "-" { disk::read(io::stdin()) } else { disk::read_file(path) }, Ok)
}

/// The paths, and those of the files that they import, directly or not. Nothing is checked, so this is quick.
pub fn with_imports<'a>(paths: impl Iterator<Item = &'a Path>) -> impl Iterator<Item = PathBuf> {
    let (mut all, mut done): (IndexSet<PathBuf>, _) = (paths.map(Path::to_owned).collect(), 0);
    while let Some(path) = all.get_index(done).cloned() {
        done += 1;
        let Ok(bytes) = read(&path) else { continue };
        let (text, importing) = (driver::decode("", &bytes).text, origin(&path).key);
        if path == Path::new("-") || !path.is_file() {
            lock(&READ_AHEAD).insert(path, bytes);
        }
        let items = text.contains("import").then(|| syntax::parse_module(FileId::new(0), &text).0.items);
        let imports = items.into_iter().flatten().filter_map(|item| match item.kind {
            ItemKind::Import(import) if !import.is_library => {
                fs::canonicalize(importing.parent().unwrap_or(Path::new("")).join(import.path)).ok()
            }
            _ => None,
        });
        all.extend(imports.filter(|path| path.is_file()));
    }
    all.into_iter()
}

/// The error that `--deny-warnings` makes of a file's warnings, unless it has errors anyway.
pub fn denial(name: &str, diagnostics: &[Diagnostic]) -> Option<Diagnostic> {
    (!diagnostics.is_empty() && status(diagnostics) == Status::Success).then(|| {
        let warnings = count(diagnostics.len(), "warning");
        Diagnostic::error("denied-warnings", format!("`{name}` has {warnings}, and `--deny-warnings` allows none"))
    })
}

pub fn internal_error(message: String) -> Diagnostic {
    Diagnostic::error(INTERNAL_ERROR, message).help(super::BUG)
}

pub(super) fn status(diagnostics: &[Diagnostic]) -> Status {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let status = |error: &Diagnostic| if error.code == INTERNAL_ERROR { Status::Internal } else { Status::BadInput };
    errors.map(status).max().unwrap_or(Status::Success)
}
