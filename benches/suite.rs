//! Time and peak memory of `ddsac` as a whole process, for each of the suite's claims and for its soundness rows.
//!
//! `cargo bench --bench suite` takes the claims of the folders `models` and `nets`, and then `sound`. Name others after
//! `--`.

#[path = "../tests/support/rows.rs"]
pub mod rows;

use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use wait4::Wait4;

const REPEATS: usize = 5;
const TIMEOUT: &str = "10";

/// The suite has no soundness verdicts for these.
const WIDE_NETS: [&str; 3] = ["hospital_billing", "road_fines", "sepsis"];

struct Case {
    label: String,
    arguments: Vec<String>,
    /// The verdicts for the exit statuses 0 and 1.
    verdicts: [&'static str; 2],
    expected: Option<String>,
    time_limit: Duration,
}

fn claims(suite: &Path, folder: &str) -> io::Result<Vec<Case>> {
    let case = |row: rows::Row| Case {
        label: format!("{:>4}  {}  {}", row.steps.map_or("-".into(), |steps| steps.to_string()), row.file, row.claim),
        arguments: ["verify".into()].into_iter().chain(row.arguments()).collect(),
        verdicts: ["holds", "fails"],
        expected: Some(row.verdict),
        time_limit: Duration::MAX,
    };
    Ok(rows::rows(suite, folder)?.into_iter().map(case).collect())
}

fn soundness(suite: &Path) -> io::Result<Vec<Case>> {
    let known = rows::soundness_rows(suite)?.into_iter().map(|row| (row.file, Some(row.verdict), 200));
    let wide = WIDE_NETS.map(|net| (format!("nets/{net}_variables9.pnml"), None, 2000));
    let case = |(file, expected, milliseconds): (String, _, _)| Case {
        arguments: vec!["sound".into(), suite.join(&file).display().to_string()],
        label: file,
        verdicts: ["sound", "unsound"],
        expected,
        time_limit: Duration::from_millis(milliseconds),
    };
    Ok(known.chain(wide).map(case).collect())
}

/// The median time, the most memory in bytes, and the verdict.
fn measure(case: &Case) -> io::Result<(Duration, u64, &'static str)> {
    let (mut times, mut memory, mut verdict) = (Vec::new(), 0, "unknown");
    for _ in 0..REPEATS {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ddsac"));
        command.args(&case.arguments).args(["--timeout", TIMEOUT]).stdout(Stdio::null()).stderr(Stdio::null());
        let started = Instant::now();
        let ended = command.spawn()?.wait4()?;
        times.push(started.elapsed());
        memory = memory.max(ended.rusage.maxrss);
        verdict = match ended.status.code() {
            Some(0) => case.verdicts[0],
            Some(1) => case.verdicts[1],
            Some(3) => break,
            _ => return Err(io::Error::other(format!("{} ended with {}", case.label, ended.status))),
        };
    }
    times.sort();
    Ok((times[times.len() / 2], memory, verdict))
}

fn main() -> io::Result<()> {
    let suite = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/suite");
    let mut groups: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if groups.is_empty() {
        groups = vec!["models".into(), "nets".into(), "sound".into()];
    }
    for group in groups {
        let mut measured = Vec::new();
        for case in if group == "sound" { soundness(&suite)? } else { claims(&suite, &group)? } {
            let (time, memory, verdict) = measure(&case)?;
            if verdict != "unknown" && case.expected.is_some_and(|expected| verdict != expected) {
                return Err(io::Error::other(format!("{} has the wrong verdict", case.label)));
            }
            println!("{time:>9.1?} {:>5} MB  {verdict:7} {}", memory >> 20, case.label);
            if time > case.time_limit {
                return Err(io::Error::other(format!("{} took more than {:?}", case.label, case.time_limit)));
            }
            measured.push((time, memory));
        }
        measured.sort();
        if let (Some((slowest, _)), Some(most)) = (measured.last(), measured.iter().map(|(_, memory)| memory).max()) {
            let (count, median) = (measured.len(), measured[measured.len() / 2].0);
            println!("{group}: {count} rows, median {median:.1?}, slowest {slowest:.1?}, at most {} MB\n", most >> 20);
        }
    }
    Ok(())
}
