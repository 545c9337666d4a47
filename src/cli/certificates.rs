//! `--certificate DIR`: where each certificate goes.

use super::folders::Input;
use super::output::{Inputs, Output};
use crate::base::source::Diagnostic;
use crate::driver::Proof;
use crate::model::Claim;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

/// The bytes of a file's stem, and of a claim's name, that go into a file name, which may have 255.
const MAX_PART_BYTES: usize = 100;

pub struct Folder<'a> {
    path: PathBuf,
    inputs: Inputs<'a>,
    /// The names given out so far, in lower case, since some file systems ignore it.
    taken: FxHashSet<String>,
}

/// For each claim of one file, by its name.
pub struct Paths(FxHashMap<String, (PathBuf, Output)>);

impl<'a> Folder<'a> {
    pub fn create(path: &Path, inputs: &'a [Input]) -> Result<Self, Diagnostic> {
        fs::create_dir_all(path).map_err(|error| {
            let reason = if path.exists() { "it is not a folder".into() } else { error.to_string() };
            Diagnostic::error("cannot-write", format!("cannot put certificates in `{}`: {reason}", path.display()))
                .help("`--certificate` takes a folder, and makes it if it is not there")
        })?;
        Ok(Self { path: path.to_owned(), inputs: Inputs::new(inputs), taken: FxHashSet::default() })
    }

    /// Every claim gets a name, so that none depends on the verdicts or on `--only`.
    pub fn paths(&mut self, file: &str, claims: &[Claim]) -> Result<Paths, Diagnostic> {
        let stem = Path::new(if file == "-" { "stdin" } else { file }).file_stem().unwrap_or_default();
        let stem = safe(&stem.to_string_lossy());
        let mut paths = FxHashMap::default();
        for claim in claims {
            let plain = format!("{stem}.{}", safe(&claim.name));
            let (mut name, mut number) = (plain.clone(), 1);
            while !self.taken.insert(name.to_lowercase()) {
                number += 1;
                name = format!("{plain}-{number}");
            }
            let path = self.path.join(name + ".smt2");
            let output = Output::new(&path, &self.inputs)
                .map_err(|why| cannot_write(&path, why).help("give `--certificate` another folder"))?;
            paths.insert(claim.name.clone(), (path, output));
        }
        Ok(Paths(paths))
    }
}

impl Paths {
    /// Moves the proof's certificate, if it has one, to its file.
    pub fn save(&self, claim: &Claim, proof: &mut Proof) -> Result<(), Diagnostic> {
        let Some(script) = proof.script.take() else { return Ok(()) };
        let (path, output) = &self.0[&claim.name];
        output.write(&script).map_err(|error| cannot_write(path, error))?;
        proof.file = Some(path.to_string_lossy().into_owned());
        Ok(())
    }
}

fn cannot_write(path: &Path, why: impl Display) -> Diagnostic {
    Diagnostic::error("cannot-write", format!("cannot write `{}`: {why}", path.display()))
}

/// Letters, digits, `_`, and `-` or `.` other than first.
fn safe(name: &str) -> String {
    let kept = |(at, c): (usize, char)| if c.is_alphanumeric() || (matches!(c, '-' | '.') && at > 0) { c } else { '_' };
    let safe: String = name.nfc().enumerate().map(kept).collect();
    if safe.is_empty() { "_".into() } else { safe[..safe.ceil_char_boundary(MAX_PART_BYTES)].to_owned() }
}
