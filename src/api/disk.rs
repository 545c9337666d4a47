//! Reads models, and what they import, from files.

use crate::base::source::Diagnostic;
use crate::driver::{self, Loaded, MAX_FILE_SIZE, Request, Rules};
use crate::frontend::check::{Importer, Origin};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

/// Loads the file at `path`, whatever its name.
pub fn load(path: &Path, request: Request) -> Loaded {
    load_from(named(path), read_file(path), request)
}

pub fn load_from(origin: Origin, bytes: io::Result<Vec<u8>>, request: Request) -> Loaded {
    match bytes {
        Ok(bytes) => driver::load(origin, &bytes, request, &mut Disk),
        Err(error) => failure(unreadable(Path::new(&origin.name), &error)),
    }
}

/// Like [`load_from`], for a file of rules.
pub fn load_rules(origin: Origin, bytes: io::Result<Vec<u8>>) -> (Option<Rules>, Loaded) {
    match bytes {
        Ok(bytes) => driver::load_rules(origin, &bytes),
        Err(error) => (None, failure(unreadable(Path::new(&origin.name), &error))),
    }
}

pub fn failure(error: Diagnostic) -> Loaded {
    Loaded { diagnostics: vec![error], ..Loaded::default() }
}

/// The file that messages call by this path.
pub fn named(path: &Path) -> Origin {
    origin(path, path.to_string_lossy().into_owned())
}

fn origin(path: &Path, name: String) -> Origin {
    Origin { key: fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), name }
}

/// Reads one byte more than the limit at most, which is enough to refuse the file.
pub fn read(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    File::open(path).and_then(read)
}

/// Imports from files.
struct Disk;

impl Importer<Vec<u8>> for Disk {
    fn import(&mut self, importing: &Origin, relative: &str) -> Result<(Origin, Vec<u8>), String> {
        let beside = |file: &Path| file.parent().unwrap_or(Path::new("")).join(relative);
        let path = beside(&importing.key);
        let bytes = read_ordinary(&path)?;
        Ok((origin(&path, beside(Path::new(&importing.name)).to_string_lossy().into_owned()), bytes))
    }

    fn folder(&mut self, of: &Origin) -> Vec<String> {
        of.key.parent().map(names_in).unwrap_or_default()
    }
}

/// Content that was handed over in memory has no folder to import from.
pub struct UnlessInMemory;

impl Importer<Vec<u8>> for UnlessInMemory {
    fn import(&mut self, importing: &Origin, relative: &str) -> Result<(Origin, Vec<u8>), String> {
        if importing.key.as_os_str().is_empty() {
            return Err("a model that is loaded from memory reads no files".to_owned());
        }
        Disk.import(importing, relative)
    }

    fn folder(&mut self, of: &Origin) -> Vec<String> {
        Disk.folder(of)
    }
}

/// The names of the entries in a folder, if it can be listed.
pub fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten();
    entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect()
}

pub fn read_ordinary(path: &Path) -> Result<Vec<u8>, String> {
    let kind = fs::metadata(path).map_err(|error| reason(&error))?;
    // A pipe or a device could keep us waiting for ever.
    if !kind.is_file() {
        return Err(if kind.is_dir() { "it is a folder" } else { "it is not an ordinary file" }.into());
    }
    read_file(path).map_err(|error| reason(&error))
}

fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file".into(),
        ErrorKind::IsADirectory => "it is a folder".into(),
        ErrorKind::PermissionDenied => "permission denied".into(),
        // A web page has no disk.
        ErrorKind::Unsupported if cfg!(target_family = "wasm") => {
            "it is not open; open it together with this file".into()
        }
        _ => error.to_string(),
    }
}

pub fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    let diagnostic = Diagnostic::error("cannot-read", format!("cannot read `{}`: {}", path.display(), reason(error)));
    if path.is_dir() {
        return diagnostic.help(format!("name the files in it, as in `{}`", path.join("*.ddsa").display()));
    }
    match similar_file(path).filter(|_| error.kind() == ErrorKind::NotFound) {
        Some(similar) => diagnostic.help(format!("did you mean `{}`?", similar.display())),
        None => diagnostic,
    }
}

pub fn unreadable_log(path: &Path, error: &io::Error) -> Diagnostic {
    match unreadable(path, error) {
        error if path.is_dir() => Diagnostic { help: vec!["name one log in it".into()], ..error },
        error => error,
    }
}

/// A file in the same folder whose name is nearly that of `path`, or is that name with an extension.
fn similar_file(path: &Path) -> Option<PathBuf> {
    let wanted = path.file_name()?.to_str()?;
    let names = BTreeSet::from_iter(names_in(path.parent()?));
    let names = || names.iter().map(String::as_str).filter(|&name| name != wanted);
    let extended = names().find(|name| Path::new(name).file_stem() == Path::new(wanted).file_stem());
    extended.or_else(|| crate::base::text::closest(wanted, names())).map(|name| path.with_file_name(name))
}
