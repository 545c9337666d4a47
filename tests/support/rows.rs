//! The rows of the suite's `claims.tsv` and `soundness.tsv`. The benchmarks read them with this too.

use std::path::{Path, PathBuf};

pub struct Row {
    /// Relative to the suite.
    pub file: String,
    pub path: PathBuf,
    pub kind: String,
    /// The name of a claim in the file, or a formula.
    pub claim: String,
    pub verdict: String,
    /// The length of a shortest run that shows the verdict, where there is one and it is known.
    pub steps: Option<usize>,
}

impl Row {
    /// The file and the flags that select the claim.
    pub fn arguments(&self) -> [String; 3] {
        let flag = if self.file.ends_with(".ddsa") { "only" } else { &self.kind };
        [self.path.display().to_string(), format!("--{flag}"), self.claim.clone()]
    }
}

/// The rows whose files are in one of the suite's folders.
pub fn rows(suite: &Path, folder: &str) -> std::io::Result<Vec<Row>> {
    let table = std::fs::read_to_string(suite.join("claims.tsv"))?;
    let row = |line: &str| {
        let cells: Vec<String> = line.split('\t').map(String::from).collect();
        let [file, kind, claim, verdict, steps] = cells.try_into().map_err(|_| std::io::Error::other(line))?;
        Ok(Row { path: suite.join(&file), file, kind, claim, verdict, steps: steps.parse().ok() })
    };
    table.lines().filter(|line| line.split('/').next() == Some(folder)).map(row).collect()
}

pub struct SoundnessRow {
    /// Relative to the suite.
    pub file: String,
    pub verdict: String,
    /// The kinds of problem and the dead actions, each sorted.
    pub kinds: Vec<String>,
    pub dead: Vec<String>,
}

pub fn soundness_rows(suite: &Path) -> std::io::Result<Vec<SoundnessRow>> {
    let table = std::fs::read_to_string(suite.join("soundness.tsv"))?;
    let list = |cell: String| {
        let mut items: Vec<_> = cell.split(',').filter(|&item| item != "-").map(String::from).collect();
        items.sort();
        items
    };
    let row = |line: &str| {
        let cells: Vec<String> = line.split('\t').map(String::from).collect();
        let [file, verdict, kinds, dead] = cells.try_into().map_err(|_| std::io::Error::other(line))?;
        Ok(SoundnessRow { file, verdict, kinds: list(kinds), dead: list(dead) })
    };
    table.lines().skip(1).map(row).collect()
}
