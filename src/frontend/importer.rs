//! The way to other files than the one that is read. The caller of the core provides it.

use std::path::PathBuf;

/// Which file a text came from.
#[derive(Debug, Clone, Default)]
pub struct Origin {
    /// Equal for two paths to one file, such as the canonical path. It is only compared.
    pub key: PathBuf,
    /// What messages call the file.
    pub name: String,
}

/// `Content` is text, or the bytes that are yet to be decoded.
pub trait Importer<Content = String> {
    /// The file at a path that is relative to another, or the reason why it cannot be read ("no such file").
    fn import(&mut self, from: &Origin, path: &str) -> Result<(Origin, Content), String>;

    /// The names of the files in the folder of one, among which a diagram finds its tables and the processes that it calls.
    fn folder(&mut self, of: &Origin) -> Vec<String>;
}

/// A function imports by path, and knows no folders.
impl<Content, F: FnMut(&Origin, &str) -> Result<(Origin, Content), String>> Importer<Content> for F {
    fn import(&mut self, from: &Origin, path: &str) -> Result<(Origin, Content), String> {
        self(from, path)
    }

    fn folder(&mut self, _: &Origin) -> Vec<String> {
        Vec::new()
    }
}
