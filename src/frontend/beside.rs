//! Finds what a diagram refers to among the files beside it.

use super::importer::{Importer, Origin};
use crate::base::source::{FileId, Sources};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::path::Path;

/// Among more files of one kind than this, only the one that is named after the id is looked at. Else a large folder would
/// be read once for each of its diagrams.
const MOST_SEARCHED: usize = 200;

pub struct Beside<'a> {
    sources: &'a mut Sources,
    origin: &'a Origin,
    importer: &'a mut dyn Importer,
    names: Option<Vec<String>>,
    /// By name, each with its id once it is in the sources.
    texts: FxHashMap<String, Option<(Origin, String, Option<FileId>)>>,
}

/// Why no file is found.
pub enum Missing {
    Nowhere,
    /// The names of the files that have it.
    InSeveral(Vec<String>),
}

impl<'a> Beside<'a> {
    pub fn new(sources: &'a mut Sources, origin: &'a Origin, importer: &'a mut dyn Importer) -> Self {
        Self { sources, origin, importer, names: None, texts: FxHashMap::default() }
    }

    /// The one file with the extension whose text `declares` the id. One that is named after the id comes before the others.
    pub fn find(
        &mut self,
        extension: &str,
        id: &str,
        declares: impl Fn(&str) -> bool,
    ) -> Result<(FileId, String), Missing> {
        let names = self.names.get_or_insert_with(|| self.importer.folder(self.origin));
        let is_of_kind =
            |name: &&String| Path::new(name).extension().is_some_and(|it| it.eq_ignore_ascii_case(extension));
        let is_namesake = |name: &String| Path::new(name).file_stem().is_some_and(|stem| stem == id);
        let mut names = names.iter().filter(is_of_kind).sorted().cloned().collect_vec();
        if names.len() > MOST_SEARCHED {
            names.retain(is_namesake);
        }
        names.retain(|name| {
            let read = || self.importer.import(self.origin, name).ok().map(|(origin, text)| (origin, text, None));
            let file = self.texts.entry(name.clone()).or_insert_with(read);
            file.as_ref().is_some_and(|(_, text, _)| text.contains(id) && declares(text))
        });
        if names.iter().any(is_namesake) {
            names.retain(is_namesake);
        }
        if names.len() > 1 {
            return Err(Missing::InSeveral(names));
        }
        let (origin, text, file) =
            names.first().and_then(|name| self.texts.get_mut(name)?.as_mut()).ok_or(Missing::Nowhere)?;
        Ok((*file.get_or_insert_with(|| self.sources.add(&origin.name, text.as_str())), text.clone()))
    }
}
