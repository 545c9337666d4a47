//! `ddsac verify` on the protocols among the examples, at sizes that only `--const` sets, without and with the planted bug.
//!
//! It fails on a verdict that the file does not expect, and past the limits below.

use std::io;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use wait4::Wait4;

const REPEATS: usize = 3;
const MOST_TIME: Duration = Duration::from_secs(5);
const MOST_MEGABYTES: u64 = 1_000;

const PROTOCOLS: [(&str, &[&str]); 6] = [
    ("two_phase", &["N=20"]),
    ("fischer", &["N=8"]),
    ("paxos", &["A=3", "B=3"]),
    ("token", &["N=10"]),
    ("leader_election", &["N=5"]),
    ("bounded_queue", &["N=5"]),
];

/// The median time for all claims of a file, and the most memory in megabytes.
fn measure(name: &str, constants: &[&str], has_bug: bool) -> io::Result<(Duration, u64)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ddsac"));
    command.arg("verify").arg(format!("{}/examples/protocols/{name}.ddsa", env!("CARGO_MANIFEST_DIR")));
    command.args(constants.iter().flat_map(|constant| ["--const", constant]));
    command.arg(format!("--const=bug={has_bug}")).stdout(Stdio::null());
    let (mut times, mut memory) = (Vec::new(), 0);
    for _ in 0..REPEATS {
        let started = Instant::now();
        let ended = command.spawn()?.wait4()?;
        if !ended.status.success() {
            return Err(io::Error::other(format!("{command:?} ended with {}", ended.status)));
        }
        times.push(started.elapsed());
        memory = memory.max(ended.rusage.maxrss);
    }
    times.sort();
    Ok((times[REPEATS / 2], memory / 1_000_000))
}

fn main() -> io::Result<()> {
    let mut is_within = true;
    println!("{:28}{:>20}{:>20}", "protocol", "without the bug", "with the bug");
    for (name, constants) in PROTOCOLS {
        let laps = [measure(name, constants, false)?, measure(name, constants, true)?];
        let cells = laps.map(|(time, memory)| format!("{time:>12.2?} {memory:>4} MB"));
        println!("{:28}{}", format!("{name} {}", constants.join(" ")), cells.concat());
        is_within &= laps.iter().all(|&(time, memory)| time <= MOST_TIME && memory <= MOST_MEGABYTES);
    }
    if !is_within {
        return Err(io::Error::other(format!("the limits are {MOST_TIME:?} and {MOST_MEGABYTES} MB")));
    }
    Ok(())
}
