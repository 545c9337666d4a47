//! Reading and checking take linear time below the limits, and refuse a file past them within a second and 1 GB.
//!
//! Times are the processor's, so that a busy machine matters less.

#[path = "../tests/support/large.rs"]
pub mod large;

use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use wait4::Wait4;

const REPEATS: usize = 3;
/// For ten times the size. Quadratic time would give 100, and caches that no longer fit give a little more than 10.
const MOST_GROWTH: u32 = 20;
const LONGEST_REFUSAL: Duration = Duration::from_secs(1);
const MOST_MEMORY: u64 = 1 << 30;

/// The least time and peak memory of `ddsac check`, which must end with this status.
fn check(path: &Path, status: i32) -> io::Result<(Duration, u64)> {
    let mut least = (Duration::MAX, u64::MAX);
    for _ in 0..REPEATS {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ddsac"));
        let ended = command.arg("check").arg(path).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.wait4()?;
        if ended.status.code() != Some(status) {
            return Err(io::Error::other(format!("`check` ended with {}", ended.status)));
        }
        least = (least.0.min(ended.rusage.utime + ended.rusage.stime), least.1.min(ended.rusage.maxrss));
    }
    Ok(least)
}

fn main() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    let measure = |(name, text): large::File, status| {
        let path = folder.path().join(name);
        std::fs::write(&path, text)?;
        check(&path, status)
    };
    let mut misses = Vec::new();
    println!("| Model | Size | A tenth of it | All of it | Memory |\n|---|--:|--:|--:|--:|");
    for (name, size, file) in large::FAMILIES {
        let ((tenth, _), (time, memory)) = (measure(file(size / 10), 0)?, measure(file(size), 0)?);
        println!("| {name} | {size} | {} ms | {} ms | {} MB |", tenth.as_millis(), time.as_millis(), memory >> 20);
        misses.extend((time > tenth * MOST_GROWTH).then_some(name));
    }
    println!("\n| Refused for | Time | Memory |\n|---|--:|--:|");
    for (name, _, file) in large::REFUSALS {
        let (time, memory) = measure(file(), 2)?;
        println!("| {name} | {} ms | {} MB |", time.as_millis(), memory >> 20);
        misses.extend((time > LONGEST_REFUSAL || memory > MOST_MEMORY).then_some(name));
    }
    if misses.is_empty() { Ok(()) } else { Err(io::Error::other(format!("too slow or too large: {misses:?}"))) }
}
