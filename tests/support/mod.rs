//! Runs the `ddsac` binary, and finds the suite of models with known answers.
//!
//! A test file declares it as `pub mod support;`, so that what only other test files use does not count as dead.
#![cfg(test)]

pub mod classics;
pub mod families;
pub mod large;
pub mod manual;
pub mod rows;
pub mod solvers;
pub mod workflows;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What a finished `ddsac` printed, and its exit status.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// The lines of standard output, each of which must be JSON.
    pub fn json_lines(&self) -> Vec<serde_json::Value> {
        let parse = |line| serde_json::from_str(line).unwrap_or_else(|error| panic!("{error} in {self:#?}"));
        self.stdout.lines().map(parse).collect()
    }

    /// The codes of the messages on standard error, in order.
    pub fn codes(&self) -> Vec<&str> {
        let heads =
            self.stderr.lines().filter_map(|line| line.strip_prefix("error[").or(line.strip_prefix("warning[")));
        heads.filter_map(|rest| rest.split(']').next()).collect()
    }

    /// The only line of standard output, as JSON.
    pub fn json(&self) -> serde_json::Value {
        let mut lines = self.json_lines();
        assert_eq!(lines.len(), 1, "{self:#?}");
        lines.remove(0)
    }
}

/// The binary, started in the root of the repository, with no setting for colours inherited.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ddsac"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    for setting in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "COLUMNS"] {
        command.env_remove(setting);
    }
    command
}

/// Runs a command to its end.
pub fn finish(command: &mut Command) -> Output {
    collect(command.output().expect("ddsac starts"))
}

pub fn collect(output: std::process::Output) -> Output {
    let text = |bytes| String::from_utf8(bytes).expect("ddsac prints UTF-8");
    let (stdout, stderr) = (text(output.stdout), text(output.stderr));
    let status = output.status.code().unwrap_or_else(|| panic!("ddsac ended with {}: {stderr}", output.status));
    Output { status, stdout, stderr }
}

/// Runs `ddsac` in the root of the repository.
pub fn ddsac(args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Output {
    finish(command().args(args))
}

/// A temporary folder in which to run `ddsac`, so that messages show short file names.
pub struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder with these files, each a name and its content.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().expect("a temporary folder"));
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().expect("a file has a folder")).expect("the folder is made");
        std::fs::write(path, content).expect("the file is written");
    }

    pub fn ddsac(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Output {
        finish(command().current_dir(self.path()).args(args))
    }
}

/// The suite's folder. Where it is absent this says that the test is skipped, and in CI it fails.
pub fn suite() -> Option<PathBuf> {
    let suite = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/suite");
    if suite.is_dir() {
        return Some(suite);
    }
    assert!(std::env::var_os("CI").is_none(), "the suite is not at {}", suite.display());
    // Unlike `eprintln!`, this is not hidden when the test passes.
    let notice = format!("skipped: the suite is not at {}\n", suite.display());
    std::io::Write::write_all(&mut std::io::stderr(), notice.as_bytes()).expect("standard error is open");
    None
}
