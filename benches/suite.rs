//! Time and peak memory of `ddsac verify` as a whole process, for each of the suite's claims.
//!
//! `cargo bench --bench suite` takes the folders `models` and `nets`; name others after `--`.

#[path = "../tests/support/rows.rs"]
mod rows;

use rows::Row;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use wait4::Wait4;

const REPEATS: usize = 5;
const TIMEOUT: &str = "10";

/// The median time, and the most memory in bytes.
fn measure(row: &Row) -> io::Result<(Duration, u64, &'static str)> {
    let (mut times, mut memory, mut verdict) = (Vec::new(), 0, "unknown");
    for _ in 0..REPEATS {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ddsac"));
        command
            .args(["verify", "--timeout", TIMEOUT])
            .args(row.arguments())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let started = Instant::now();
        let ended = command.spawn()?.wait4()?;
        times.push(started.elapsed());
        memory = memory.max(ended.rusage.maxrss);
        verdict = match ended.status.code() {
            Some(0) => "holds",
            Some(1) => "fails",
            Some(3) => break,
            _ => return Err(io::Error::other(format!("{}: {} ended with {}", row.file, row.claim, ended.status))),
        };
    }
    times.sort();
    Ok((times[times.len() / 2], memory, verdict))
}

fn main() -> io::Result<()> {
    let suite = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/suite");
    let mut folders: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if folders.is_empty() {
        folders = vec!["models".into(), "nets".into()];
    }
    for folder in folders {
        let mut measured = Vec::new();
        for row in rows::rows(&suite, &folder)? {
            let (time, memory, verdict) = measure(&row)?;
            if verdict != row.verdict && verdict != "unknown" {
                return Err(io::Error::other(format!("{}: {} has the wrong verdict", row.file, row.claim)));
            }
            let steps = row.steps.map_or("-".to_owned(), |steps| steps.to_string());
            println!("{time:>9.1?} {:>5} MB  {verdict:7} {steps:>4}  {}  {}", memory >> 20, row.file, row.claim);
            measured.push((time, memory));
        }
        measured.sort();
        if let (Some((slowest, _)), Some(most)) = (measured.last(), measured.iter().map(|(_, memory)| memory).max()) {
            let (count, median) = (measured.len(), measured[measured.len() / 2].0);
            println!(
                "{folder}: {count} claims, median {median:.1?}, slowest {slowest:.1?}, at most {} MB\n",
                most >> 20
            );
        }
    }
    Ok(())
}
