//! The files that the editor does not have open.

use crate::api::disk::read_ordinary;
use std::path::{Path, PathBuf};
use std::{fs, io};
use walkdir::{DirEntry, WalkDir};

/// The most files and folders that a search for models looks at.
const MAX_ENTRIES: usize = 200_000;
/// The most folders that are tried for a copy of a library.
const MAX_COPIES: usize = 100;
/// The most parts at the end of a path that may be missing for it to be made canonical.
const MAX_MISSING_PARTS: usize = 16;

/// Equal for two paths to one file.
pub fn canonical(path: &Path) -> PathBuf {
    // A file that does not exist yet lies below a folder that does.
    let by = |part: &Path| Some(dunce::canonicalize(part).ok()?.join(path.strip_prefix(part).ok()?));
    let found = path.ancestors().take(MAX_MISSING_PARTS).find_map(by);
    found.as_deref().unwrap_or(path).components().collect()
}

/// The `.ddsa` files in a folder and below it.
pub fn models(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let is_entered = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_skipped = name.starts_with('.') || name == "node_modules" || name == "target";
        !(is_skipped && entry.depth() > 0 && entry.file_type().is_dir())
    };
    let mut entries = WalkDir::new(folder).into_iter().filter_entry(is_entered).flatten();
    let is_model = |it: &DirEntry| !it.file_type().is_dir() && it.path().extension().is_some_and(|it| it == "ddsa");
    let models = entries.by_ref().take(MAX_ENTRIES).filter(is_model).map(|entry| canonical(entry.path())).collect();
    match entries.next() {
        Some(_) => Err(format!("`{}` has too many files to search; open a smaller folder", folder.display())),
        None => Ok(models),
    }
}

/// Copies of the standard library, for the editor to open.
pub struct Libraries {
    pub folder: Option<PathBuf>,
    /// Writes a file, unless anything has its name.
    pub create: fn(&Path, &str) -> io::Result<()>,
}

impl Default for Libraries {
    /// Makes no copies.
    fn default() -> Self {
        Self { folder: None, create: |_, _| Err(io::ErrorKind::Unsupported.into()) }
    }
}

impl Libraries {
    pub(super) fn copy(&self, name: &str, text: &str) -> Option<PathBuf> {
        let first = self.folder.as_ref()?;
        // A copy that differs may hold the user's edits, so it stays, and the next folder is tried.
        let mut folders = [first.clone()].into_iter().chain((2..=MAX_COPIES).map(|it| first.join(it.to_string())));
        folders.find_map(|folder| {
            let path = folder.join(format!("{name}.ddsa"));
            let is_copy = read_ordinary(&path).is_ok_and(|copy| copy == text.as_bytes());
            let create = || fs::create_dir_all(&folder).and_then(|()| (self.create)(&path, text));
            (is_copy || create().is_ok()).then(|| canonical(&path))
        })
    }

    pub(super) fn contains(&self, path: &Path) -> bool {
        self.folder.as_ref().is_some_and(|folder| path.starts_with(canonical(folder)))
    }
}
