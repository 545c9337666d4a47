//! `ddsac sound --safe --first` on IBM's process models: the folder on one thread, and each net as a process of its own.
//!
//! It fails on a wrong verdict, and past the limits below.

#[path = "../tests/support/workflows.rs"]
mod workflows;

use std::io;
use std::path::Path;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

const REPEATS: usize = 3;
const MOST_FOR_ALL: Duration = Duration::from_secs(5);
const MOST_FOR_ONE: Duration = Duration::from_millis(100);

/// The median time of the whole process, and its output.
fn measure(path: &Path, flags: &[&str], repeats: usize) -> io::Result<(Duration, Output)> {
    let run = |_| {
        let started = Instant::now();
        let output =
            Command::new(env!("CARGO_BIN_EXE_ddsac")).args(["sound", "--jobs", "1"]).args(flags).arg(path).output()?;
        Ok((started.elapsed(), output))
    };
    let mut runs = (0..repeats).map(run).collect::<io::Result<Vec<_>>>()?;
    runs.sort_by_key(|(time, _)| *time);
    Ok(runs.swap_remove(repeats / 2))
}

fn main() -> io::Result<()> {
    let (suite, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/suite"), tempfile::tempdir()?);
    let mut times = Vec::new();
    for (file, verdict) in workflows::unpack(&suite, folder.path())? {
        let (time, output) = measure(&folder.path().join(&file), &["--safe", "--first"], REPEATS)?;
        if output.status.code() != Some(i32::from(verdict == "unsound")) {
            return Err(io::Error::other(format!("{file} is {verdict}, but ended with {}", output.status)));
        }
        times.push((time, file));
    }
    times.sort();
    let (Some((slowest, file)), Some((median, _))) = (times.last(), times.get(times.len() / 2)) else {
        return Err(io::Error::other("there are no nets"));
    };
    println!("{} nets, each with the right verdict: median {median:.1?}, slowest {slowest:.1?} ({file})", times.len());
    let (together, _) = measure(folder.path(), &["--safe", "--first"], REPEATS)?;
    println!("the folder with --safe --first: {together:.2?}");
    let (in_full, output) = measure(folder.path(), &["--safe"], 1)?;
    let open = String::from_utf8_lossy(&output.stdout).matches("there may be more problems").count();
    println!("the folder with --safe: {in_full:.2?}, and {open} lists of problems that may be incomplete");
    if together > MOST_FOR_ALL || *slowest > MOST_FOR_ONE {
        return Err(io::Error::other(format!("the limits are {MOST_FOR_ALL:?} for all and {MOST_FOR_ONE:?} for one")));
    }
    Ok(())
}
