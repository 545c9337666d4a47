//! `--only`: choosing claims by name.

use super::args::ModelArgs;
use super::files::{self, Opened};
use crate::base::source::Diagnostic;
use crate::base::text::{closest, few};
use crate::frontend::syntax::tree::canonical;
use crate::model::Claim;
use clap::Args;
use indexmap::IndexSet;
use std::path::PathBuf;

const MOST_LISTED: usize = 12;

// What the commands on a single file share. As a doc comment, this would become the description of each.
#[derive(Args)]
pub struct OneFile {
    /// A `.ddsa`, PNML, BPMN, DMN or Declare file; `-` is standard input
    pub file: PathBuf,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    pub model: ModelArgs,
}

impl OneFile {
    /// Loads the file, with only the claims that are chosen. A name that no claim has is one of its errors.
    pub fn open(&self) -> Opened {
        let mut file = files::open(&self.file, self.model.request(), self.model.deny_warnings);
        let unknown = self.selection.unknown_names([&file]);
        file.loaded.system.take_if(|_| !unknown.is_empty());
        file.loaded.diagnostics.extend(unknown);
        file.loaded.system.iter_mut().for_each(|(_, claims)| claims.retain(|claim| self.selection.includes(claim)));
        file
    }
}

#[derive(Args)]
pub struct Selection {
    /// Take only the claim of this name; may be given several times
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
}

impl Selection {
    pub fn is_everything(&self) -> bool {
        self.only.is_empty()
    }

    pub fn includes(&self, claim: &Claim) -> bool {
        self.is_everything() || self.only.iter().any(|name| names(name, &claim.name))
    }

    /// An error for each name that no claim of any file has. There are none while a file has errors, since the name
    /// may be there.
    pub fn unknown_names<'a>(&self, files: impl IntoIterator<Item = &'a Opened>) -> Vec<Diagnostic> {
        let systems: Option<Vec<_>> = files.into_iter().map(|file| file.loaded.system.as_ref()).collect();
        let Some(systems) = systems else { return Vec::new() };
        let known: IndexSet<&str> = systems.iter().flat_map(|(_, claims)| claims).map(|claim| &*claim.name).collect();
        let unknown = self.only.iter().filter(|name| !known.iter().any(|claim| names(name, claim)));
        let error = |name: &String| {
            let message = format!("`--only` asks for `{name}`, but no claim has that name");
            Diagnostic::error("unknown-claim", message).help(help(name, &known))
        };
        unknown.map(error).collect()
    }
}

/// Whether `given` is the claim's name, with or without the backticks that it has in the source.
fn names(given: &str, claim: &str) -> bool {
    let bare = given.strip_prefix('`').and_then(|rest| rest.strip_suffix('`'));
    [Some(given), bare].into_iter().flatten().any(|given| canonical(given) == canonical(claim))
}

fn help(name: &str, known: &IndexSet<&str>) -> String {
    if name.contains(',') && name.split(',').all(|part| known.contains(part.trim())) {
        return "give `--only` once for each name".into();
    }
    if let Some(similar) = closest(name, known.iter().copied()) {
        return format!("did you mean `{similar}`?");
    }
    let listed = few(known.iter().map(|name| format!("`{name}`")), MOST_LISTED, "and");
    match known.len() {
        0 => "there are no claims".into(),
        1 => format!("the only claim is {listed}"),
        _ => format!("the claims are {listed}"),
    }
}
