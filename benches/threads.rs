//! One `ddsac verify` on a folder of 1,000 nets, with one thread and with more.
//!
//! `cargo bench --bench threads` copies the suite's nets in turn, and asks three claims of each that fit any net.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

const NETS: usize = 1000;
const REPEATS: usize = 5;
const CLAIMS: [&str; 6] = ["--witness", "true", "--witness", "X X X X X true", "--property", "WX WX WX false"];

fn verify(folder: &Path, jobs: usize) -> io::Result<(Duration, Output)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ddsac"));
    command.arg("verify").arg(folder).args(CLAIMS).arg(format!("--jobs={jobs}"));
    let started = Instant::now();
    let output = command.output()?;
    if !matches!(output.status.code(), Some(0 | 1)) || String::from_utf8_lossy(&output.stdout).contains("is unknown") {
        return Err(io::Error::other(format!("not every claim was settled; ddsac ended with {}", output.status)));
    }
    Ok((started.elapsed(), output))
}

fn main() -> io::Result<()> {
    let suite = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/suite/nets");
    let mut nets: Vec<PathBuf> = fs::read_dir(suite)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    nets.sort();
    let folder = tempfile::tempdir()?;
    for (number, net) in nets.iter().cycle().take(NETS).enumerate() {
        fs::copy(net, folder.path().join(format!("{number:04}.pnml")))?;
    }
    let mut counts = vec![1, 2];
    counts.extend(Some(thread::available_parallelism()?.get()).filter(|&cores| cores > 2));

    let (_, expected) = verify(folder.path(), 1)?;
    let mut times = vec![Vec::new(); counts.len()];
    // Interleaved, so that a change in the machine's load falls on all alike.
    for _ in 0..REPEATS {
        for (&jobs, times) in counts.iter().zip(&mut times) {
            let (time, output) = verify(folder.path(), jobs)?;
            if output != expected {
                return Err(io::Error::other(format!("the output differs with {jobs} jobs")));
            }
            times.push(time);
        }
    }
    times.iter_mut().for_each(|times| times.sort());
    for (jobs, own) in counts.iter().zip(&times) {
        let (median, gain) = (own[REPEATS / 2], times[0][REPEATS / 2].div_duration_f64(own[REPEATS / 2]));
        println!("--jobs {jobs}: median {median:.2?} ({:.2?} to {:.2?}), {gain:.2}× one job", own[0], own[REPEATS - 1]);
    }
    Ok(())
}
