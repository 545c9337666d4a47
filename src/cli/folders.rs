//! Finds the models in the folders that the command line names.

use super::files::{self, Opened};
use crate::base::source::Diagnostic;
use crate::driver::{Loaded, Request};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// The bytes of an `.xml` file within which a model's root element is expected.
const XML_HEAD: u64 = 16 << 10;

/// Which files of a folder to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Models,
    OnlyDdsa,
}

/// A file to work on, or a place where none could be found.
pub struct Input {
    pub path: PathBuf,
    pub in_folder: bool,
    pub fault: Option<Diagnostic>,
}

impl Input {
    /// One that an argument names.
    pub fn named(path: &Path) -> Self {
        Self { path: path.to_owned(), in_folder: false, fault: None }
    }
}

pub fn stdin_twice() -> Diagnostic {
    Diagnostic::error("cannot-read", "cannot read standard input twice").help("give `-` once")
}

/// The arguments in their order, with each folder replaced by its files, which are sorted by name at each level.
pub fn expand(arguments: &[PathBuf], wanted: Wanted) -> Vec<Input> {
    let (mut inputs, mut has_read_stdin) = (Vec::new(), false);
    for path in arguments {
        let named = |fault| Input { fault, ..Input::named(path) };
        if path == Path::new("-") {
            inputs.push(named(std::mem::replace(&mut has_read_stdin, true).then(stdin_twice)));
        } else if path.is_dir() {
            let before = inputs.len();
            inputs.extend(walk(path, wanted));
            if inputs.len() == before {
                inputs.push(named(Some(no_files(path, wanted))));
            }
        } else {
            inputs.push(named(None));
        }
    }
    inputs
}

fn walk(folder: &Path, wanted: Wanted) -> impl Iterator<Item = Input> {
    let is_shown = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let found = |path, fault| Input { path, in_folder: true, fault };
    WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_shown).filter_map(move |entry| match entry {
        Ok(entry) => is_taken(&entry, wanted).then(|| found(entry.into_path(), None)),
        Err(error) => {
            let path = error.path().unwrap_or(folder).to_owned();
            let message = format!("cannot look into `{}`: {}", path.display(), io::Error::from(error).kind());
            Some(found(path, Some(Diagnostic::error("cannot-read", message))))
        }
    })
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether the name alone says that the file is a model.
pub fn is_named_as_model(path: &Path) -> bool {
    matches!(&*extension(path), "ddsa" | "pnml" | "pnmlx" | "apnml" | "tapn" | "bpmn" | "dmn" | "decl")
}

fn is_taken(entry: &DirEntry, wanted: Wanted) -> bool {
    let path = entry.path();
    // A pipe could keep us waiting for ever. A link that leads nowhere is taken, and so gets its error.
    let is_ordinary = || entry.file_type().is_file() || path.metadata().map_or(true, |target| target.is_file());
    match (wanted, &*extension(path)) {
        (Wanted::OnlyDdsa, extension) => extension == "ddsa" && is_ordinary(),
        (Wanted::Models, "xml") => is_ordinary() && may_be_model(path),
        (Wanted::Models, _) => is_named_as_model(path) && is_ordinary(),
    }
}

/// Most `.xml` files are something else, such as event logs or test reports.
fn may_be_model(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(XML_HEAD).read_to_end(&mut head));
    // Without its zeros, UTF-16 spells these letters as ASCII does.
    head.retain(|&byte| byte != 0);
    let has = |mark: &str| head.windows(mark.len()).any(|word| word == mark.as_bytes());
    read.is_err() || ["<pnml", ":pnml", "omg.org/spec/BPMN/", "omg.org/spec/DMN/"].into_iter().any(has)
}

fn no_files(folder: &Path, wanted: Wanted) -> Diagnostic {
    let (what, endings) = match wanted {
        Wanted::Models => (
            "models",
            "`.ddsa`, `.pnml`, `.pnmlx`, `.apnml`, `.tapn`, `.bpmn`, `.dmn` or `.decl`, and models that end in `.xml`",
        ),
        Wanted::OnlyDdsa => ("`.ddsa` files", "`.ddsa`"),
    };
    Diagnostic::error("cannot-read", format!("there are no {what} in the folder `{}`", folder.display()))
        .help(format!("a folder stands for the files below it that end in {endings}; hidden ones are left out"))
}

pub fn only_libraries() -> Diagnostic {
    Diagnostic::error("cannot-read", "there are no models among these files, only libraries")
        .help("a model has `states`, `initial` and `final`; `ddsac check` reads libraries too")
}

impl Input {
    /// Loads the file. `None` for a library in a folder, which is there for its neighbours to import. Likewise for a
    /// file of rules, if the request allows those or has its own.
    pub fn open(&self, request: Request, deny_warnings: bool) -> Option<Opened> {
        if let Some(fault) = &self.fault {
            let loaded = Loaded { diagnostics: vec![fault.clone()], ..Loaded::default() };
            return Some(Opened { name: self.path.to_string_lossy().into_owned(), loaded });
        }
        let opened = files::open(&self.path, Request { allow_rules: false, ..request }, deny_warnings);
        if !(self.in_folder && opened.loaded.diagnostics.iter().any(|error| error.code == "no-system")) {
            return Some(opened);
        }
        let allow_rules = request.allow_rules || request.rules.is_some();
        let library =
            files::open(&self.path, Request { allow_library: true, allow_rules, ..Request::default() }, false);
        library.loaded.diagnostics.iter().any(Diagnostic::is_error).then_some(library)
    }
}
