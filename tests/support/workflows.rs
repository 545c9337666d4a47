//! IBM's process models, which lie in an archive beside the suite.

use std::io;
use std::path::Path;
use std::process::Command;

/// Unpacks the nets into the folder, and gives each file's name with its verdict under `sound --safe`.
pub fn unpack(suite: &Path, folder: &Path) -> io::Result<Vec<(String, String)>> {
    let samples = suite.join("../samples/workflows");
    if !Command::new("tar").arg("-xzf").arg(samples.join("nets.tar.gz")).arg("-C").arg(folder).status()?.success() {
        return Err(io::Error::other("the nets cannot be unpacked"));
    }
    let table = std::fs::read_to_string(samples.join("verdicts.tsv"))?;
    let rows = table.lines().skip(1).filter_map(|line| line.split_once('\t'));
    Ok(rows.map(|(file, verdict)| (file.to_owned(), verdict.to_owned())).collect())
}
